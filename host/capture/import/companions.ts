/** Turns the writes to devices that have no driver, and are no parts, into companion writes. */
import { COMPANION } from "../../../definitions/layouts/flash.ts"
import { BUS_ADDRESSES } from "../../chassis/keys.ts"
import { couldStartDeflection } from "../../chassis/read-parts.ts"
import { MAX_COMPANION_BYTES, MAX_COMPANION_DELAY_MS } from "../../records/configuration.ts"
import { MOMENTS, VIDEO_SWITCH_ADDRESS, type CompanionWrite } from "../../records/configuration.ts"
import { hex } from "../../wording.ts"
import { counted } from "../notation.ts"
import type { Draft } from "./draft.ts"
import type { Neighbour, Write } from "./neighbours.ts"
import type { Occasions } from "./occasions.ts"

/** A shorter gap is the old controller being busy, not waiting for a device. Our choice. */
const DELIBERATE_DELAY_MS = 20

type Placed = Write & Pick<CompanionWrite, "when" | "source">

const sizeOf = (writes: { bytes: number[] }[]): number =>
  writes.reduce((sum, write) => sum + COMPANION.bytes + write.bytes.length, 0)

function byRegister(writes: Write[]): Write[][] {
  const registers = new Set(writes.map(write => write.register))
  return [...registers].map(register => writes.filter(write => write.register === register))
}

/** A register that follows the source is written for each source, and so not at the start. */
function place(writes: Write[], occasions: Occasions): { placed: Placed[]; unexplained: number } {
  const placed: Placed[] = []
  let unexplained = 0
  for (const register of byRegister(writes)) {
    const held = occasions.bySource(register)
    const values = new Set([...held.values()].map(write => `${write.bytes}`))
    const follows = values.size > 1
    if (follows)
      for (const [source, write] of held) placed.push({ ...write, when: "source", source })
    for (const write of register) {
      const when = occasions.of(write)
      if (follows && when && when !== "standby") continue
      if (when && when !== "source") placed.push({ ...write, when })
      else unexplained++
    }
  }
  return { placed, unexplained }
}

/** In the order of sending, with the waits that the old controller left between them. */
function toCompanions(placed: Placed[], sources: string[], timed: boolean): CompanionWrite[] {
  const group = ({ when, source = "" }: Placed): number =>
    MOMENTS.indexOf(when) + sources.indexOf(source) + 1
  const sorted = placed.toSorted((a, b) => group(a) - group(b) || a.t - b.t)
  return sorted.map((write, i) => {
    const { when, source, address, bytes } = write
    const waits = timed && when !== "source" && sorted[i - 1]?.when === when
    const gap = waits ? Math.round(write.t - sorted[i - 1].end) : 0
    const delayMs = gap < DELIBERATE_DELAY_MS ? 0 : Math.min(gap, MAX_COMPANION_DELAY_MS)
    return { when, ...(source && { source }), address, delayMs, bytes }
  })
}

/** Why it would be rash to repeat this device's writes unread. */
function objection(
  { address, leftOut, log }: Neighbour,
  placed: Placed[],
  room: number,
): string | undefined {
  if (couldStartDeflection(address, [...log.registers.keys()]))
    return "it may be a second deflection chip, which nothing would watch"
  if (leftOut > 0 && placed.length > 0)
    return "some of its writes were too long or too many to keep"
  return sizeOf(placed) > room ? "they do not all fit in the controller" : undefined
}

function describeTaken(draft: Draft, sources: string[]): void {
  const c = draft.configuration
  if (c.companions.length === 0) return
  const addresses = [...new Set(c.companions.map(write => hex(write.address)))].sort().join(", ")
  draft.mark(
    "companions",
    "These repeat the old controller's. Remove any that the set should not get.",
  )
  draft.tell(`"companions" repeats ${counted(c.companions.length, "write")} to ${addresses}.`)
  const unseen = c.sources.filter(source => !sources.includes(source))
  if (unseen.length > 0 && c.companions.some(write => write.when === "source"))
    draft.tell(
      `Some writes follow the source, but none are known for ${unseen.join(", ")}, which the recording did not show.`,
    )
}

/** Fills in the companions. Returns those to show commented out, for a person to judge. */
export function takeCompanions(
  draft: Draft,
  neighbours: Neighbour[],
  occasions: Occasions,
  timed: boolean,
): CompanionWrite[] {
  const taken: Placed[] = []
  const doubted: Placed[] = []
  // The smallest go first, so that a talkative teletext decoder cannot crowd out a switch.
  for (const neighbour of neighbours.toSorted((a, b) => a.writes.length - b.writes.length)) {
    const { address, writes, reads, leftOut } = neighbour
    const usable =
      address === VIDEO_SWITCH_ADDRESS ||
      (address >= BUS_ADDRESSES[0] && address <= BUS_ADDRESSES[1])
    const { placed, unexplained } = usable
      ? place(writes, occasions)
      : { placed: [], unexplained: writes.length }
    const doubt =
      placed.length > 0 && objection(neighbour, placed, MAX_COMPANION_BYTES - sizeOf(taken))
    if (doubt) draft.tell(`The writes to ${hex(address)} are commented out: ${doubt}.`)
    const list = doubt ? doubted : taken
    list.push(...placed)

    const left = [
      unexplained + leftOut > 0 &&
        counted(unexplained + leftOut, placed.length > 0 ? "other write" : "write"),
      reads > 0 && counted(reads, "read"),
    ].filter(Boolean)
    if (left.length > 0 || writes.length === 0)
      draft.unexplained.set(address, left.join(" and ") || "its address alone")
  }

  const { sources } = draft.configuration
  draft.configuration.companions = toCompanions(taken, sources, timed)
  describeTaken(draft, occasions.sources)
  let room = MAX_COMPANION_BYTES - sizeOf(taken)
  const offered = toCompanions(doubted, sources, timed).filter(
    write => (room -= sizeOf([write])) >= 0,
  )
  if (offered.length < doubted.length)
    draft.tell(`There was no room for ${counted(doubted.length - offered.length, "more write")}.`)
  return offered
}
