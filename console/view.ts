/** What the server tells the page, and what the page may ask. It imports nothing but types. */
import type { Field } from "../definitions/registers/field.ts"
import type { Target } from "../host/align/marks.ts"
import type { Outcome } from "../host/align/ruler.ts"
import type { Difference } from "../host/chassis/diff.ts"
import type { Finding } from "../host/doctor/finding.ts"
import type { Setting } from "../host/link/settings.ts"
import type { ImportReport } from "../host/remote/import.ts"
import type { Key } from "../definitions/protocol/numbers.ts"
import type { LoggedFault, Status } from "../definitions/protocol/reports.ts"

export type Rgb = readonly [number, number, number]

/** A raster on a tube's face. Places are millimetres from its middle, rightward and downward. */
export interface Picture {
  glass: { width: number; height: number }
  /** Where evenly spaced points of the picture land, row by row from the top left. */
  mesh: [x: number, y: number][][]
  /** The part of the picture that is not blanked, from -1 to 1 each way. */
  lit: { left: number; right: number; top: number; bottom: number }
  /** The light for each colour of the palette. */
  light: Rgb[]
}

export interface SettingView extends Setting {
  /** What flash holds, if a save would change it. */
  saved?: Setting["value"]
  /** The source in force can be given a value of its own. */
  mayBeOwn?: boolean
  /** Given unless it is the deflection chip's, which the page has in the catalogue. */
  field?: Field
}

export type AlignmentView = {
  /** The page that began it. It ends when that page goes. */
  page: string
} & (
  | { kind: "guided"; procedure: string; step: number }
  | { kind: "ruler"; target: Target; outcomes: Outcome[] }
)

export interface LessonView {
  /** The page that began it. It ends when that page goes. */
  page: string
  keys: Key[]
  /** Those that have been learnt. */
  codes: Partial<Record<Key, string>>
  /** The key to press; absent once all have been asked for. */
  asked?: Key
  /** Until it is skipped. */
  secondsLeft?: number
  /** The keys that storing would leave without a code. */
  lost: Key[]
  /** Why a press did not count, or why the asking ended early. */
  remark?: string
}

export interface CheckupView {
  /** The page that began it. If that goes, the supply is not raised. */
  page: string
  running: boolean
  findings: Finding[]
  /** It waits for `consent`. */
  question?: string
  /** `at` is when it ended, as `Date.now` gives it. */
  outcome?: { summary: string; report: string; at: number }
  /** What has happened since, so that the findings may no longer be true. */
  outdated?: string
}

/** Only SCART's pin 8 has `wide`, for a 16:9 picture. */
export type InputLevel = "off" | "on" | "wide"

export interface ScreenView {
  onTube: boolean
  columns: number
  rows: number
  lines: string[]
}

/** One of a list of names. */
export interface Selection {
  options: string[]
  chosen: string
}

/** The simulated set's own state, which no link to a real one could give. */
export interface BenchView {
  mains: boolean
  cable: boolean
  led: boolean
  warmth: number
  signal: "50" | "60" | "none"
  vg2Volts: number
  /** The faults that this set can have. `on` is absent for one that only strikes. */
  faults: { name: string; on?: boolean }[]
  /** The controller's pins that the set drives. */
  inputs: { name: string; role: "protection" | "mains-fail" | "scart"; level: InputLevel }[]
  frontKeys: string[]
  /** The remote control in hand. */
  handset: Selection
  miswiring: Selection
  /** In words; null for silence, and absent if the set has no sound. */
  heard?: string | null
  screen?: ScreenView
  /** The chip model's, by subaddress. */
  registers: (number | null)[]
}

/** Times are simulated milliseconds. */
export interface BusEvent {
  t: number
  end: number
  kind: "read" | "write" | "other"
  /** The other device, if it is one that the bench knows. */
  who?: string
  bytes: string
  /** What it changed; empty for a refresh or an unchanged status. */
  text: string
}

export interface BusView {
  /** From the read that showed the chip's reset to the start of line drive. */
  start?: { events: BusEvent[]; driveAt?: number; windowMs?: number }
  /** The latest transfers. */
  recent: BusEvent[]
  /** The latest that changed something, newest first. */
  changes: BusEvent[]
}

/** A part is null while it is unknown or does not apply. */
export interface View {
  /** `problem` is absent while the link is up. */
  link: { name: string; problem?: string }
  status: Status | null
  chassis: string
  settings: SettingView[]
  unsaved: boolean
  /** From flash to what is in force, for every source, rate and format. */
  unsavedChanges: Difference[]
  /** Each key's codes, if the chassis has a remote. */
  remote: Partial<Record<Key, string[]>> | null
  warnings: string[]
  faults: LoggedFault[]
  /** What undo would take back. */
  undo: string | null
  alignment: AlignmentView | null
  /** What became of the last alignment, if nobody asked it to end. */
  interruption: string | null
  lesson: LessonView | null
  /** What became of the last lesson, unless its own page ended it. `by` is the page that did. */
  lessonEnding: { text: string; by: string } | null
  checkup: CheckupView | null
  bench: BenchView | null
  picture: Picture | null
  bus: BusView | null
}

/** What the page can do to a simulated set. */
export type BenchAction =
  | { do: "key" | "strike" | "handset" | "miswire"; name: string }
  | { do: "input"; name: string; level: InputLevel }
  | { do: "fault"; name: string; on: boolean }
  | { do: "mains" | "cable"; on: boolean }
  | { do: "signal"; name: BenchView["signal"] }
  | { do: "vg2"; volts: number }

/** A user's file, with its bytes in base 64. */
export interface Upload {
  name: string
  bytes: string
}

/** Each request's arguments. */
export interface Requests {
  power: { on: boolean }
  key: { name: string }
  set: { name: string; value: number | string }
  own: { name: string; on: boolean }
  /** A key of the remote goes down, until `release`. */
  press: { name: Key }
  release: object
  undo: object
  discard: object
  save: object
  backup: object
  inspect: Upload
  restore: Upload
  "clear-faults": object
  guide: { procedure: string }
  step: { step: number }
  ruler: { [Key in keyof Target]: string }
  readings: Record<string, string>
  keep: object
  leave: object
  learn: { keys: readonly Key[] }
  wish: { to: "skip" | "finish" }
  /** Each ends a lesson, with its codes stored or dropped. */
  remember: object
  forget: object
  "read-remote": Upload
  "import-remote": Upload
  doctor: object
  consent: { agreed: boolean }
  bench: BenchAction
}

export interface Answer {
  error?: string
  /** The paths of the automatic backups. */
  backups?: string[]
  /** A backup's text. */
  text?: string
  /** What the request has done, where the view does not show it. */
  said?: string
  /** What a restore would change in force, and what else it would change in flash. */
  differences?: Difference[]
  savedDifferences?: Difference[]
  /** What a file of codes gives. */
  imported?: ImportReport
}
