/** The ways in which a station sends its sound. */

export interface Broadcast {
  /** The television system, which fixes the first sound carrier. */
  system: "B/G" | "D/K" | "I" | "L" | "M"
  /** What it sends beside mono sound. */
  second?: "stereo" | "bilingual" | "NICAM"
  /** What the two NICAM channels carry, unless it is stereo. */
  nicam?: "mono" | "bilingual"
}

/** The sound in the IF. The same station always gives the same object. */
export type BroadcastAt = (t: number) => Broadcast | undefined

export const PLAIN_BROADCAST: Broadcast = { system: "B/G" }

/** More mixed than any real aerial, so that a standard left over from another programme shows. */
export const MIXED_BROADCASTS: readonly Broadcast[] = [
  { system: "B/G" },
  { system: "B/G", second: "stereo" },
  { system: "B/G", second: "NICAM" },
  { system: "D/K" },
  { system: "I", second: "NICAM" },
  { system: "B/G", second: "bilingual" },
  { system: "D/K", second: "NICAM", nicam: "bilingual" },
]
