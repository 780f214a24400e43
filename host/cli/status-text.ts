/** The controller's status and faults in words. */
import { findChip } from "../../definitions/registers/catalogue.ts"
import type { FaultInfo } from "../../definitions/protocol/faults.ts"
import { eepromCondition, type Status } from "../../definitions/protocol/reports.ts"
import { describeTuning, type ChannelPlan } from "../channels.ts"
import { UNGUARDED_WARNING } from "../chassis/warnings.ts"
import type { Timing } from "../link/examiner.ts"
import type { Part } from "../records/parts.ts"
import { hex } from "../wording.ts"

export const STORAGE_WARNINGS = {
  good: undefined,
  damaged:
    "a copy of the stored data is damaged, so the last save may be missing; compare with a backup (`sandcastle diff`), then save or restore",
  newer: "the stored data comes from newer firmware and is not used; run `sandcastle update`",
}

export const NO_GUARD =
  "none, so a hang leaves the supply to an external watchdog; a Pico gets one from `sandcastle image`"

const HAS_MEND = "yes: a power cut during a save leaves the old data or the new"
const NO_MEND =
  "none, so a power cut during a save can erase the controller; a Pico gets it from `sandcastle image`, an ESP32 cannot"

const EEPROM_TEXTS = {
  none: undefined,
  ours: "in use",
  foreign: "holds someone else's data and is left alone; see `sandcastle eeprom adopt`",
  newer: "written by newer firmware and left alone",
  failed: "does not answer",
  "out of reach": "out of reach while the bus is stuck",
}

export const VG2_TEXTS = {
  unknown: "no reading",
  correct: "correct",
  lower: "too high: turn it down",
  higher: "too low: turn it up",
}

export function describeFault({ code, name, advice }: FaultInfo): string {
  return `${code} ${name}. ${advice}`
}

/** "1:02:03" */
export function clockTime(seconds: number): string {
  const twoDigits = (n: number): string => String(Math.floor(n) % 60).padStart(2, "0")
  return `${Math.floor(seconds / 3600)}:${twoDigits(seconds / 60)}:${twoDigits(seconds)}`
}

function describeSignal({ locked, fieldRate, standard }: Status["signal"]): string {
  if (locked === undefined) return `${fieldRate} Hz assumed; the chip cannot tell`
  return locked ? `locked, ${fieldRate} Hz${standard ? `, colour ${standard}` : ""}` : "none"
}

function describeParts({ silentParts = [] }: Status, parts: readonly Part[]): string {
  const describe = ({ name, address }: Part, i: number): string =>
    `${name} at ${hex(address)}${silentParts.includes(i) ? " does not answer" : ""}`
  return parts.map(describe).join(", ")
}

/** Each thing worth saying, by its heading. The clocks are left out, as they always change. */
export function statusLines(
  status: Status,
  plan?: ChannelPlan,
  parts: readonly Part[] = [],
): Map<string, string> {
  const { bits, serviceModes, tuning } = status
  const raised = Object.entries(bits ?? {}).filter(([, value]) => value)
  const lines: Record<string, string | false | undefined> = {
    state: status.chip ? `${status.state} (${status.reason})` : status.state,
    chip: findChip(status.chip ?? "")?.part ?? "none yet; see `sandcastle provision`",
    parts: describeParts(status, parts),
    fault: status.fault && describeFault(status.fault),
    warning: status.unguarded && UNGUARDED_WARNING,
    signal: bits && describeSignal(status.signal),
    picture: bits && (status.blanked ? "blanked" : "shown"),
    ...status.choices,
    tuning: status.searching ? "searching" : tuning && describeTuning(tuning, plan),
    menu: status.menu !== "closed" && status.menu,
    service: serviceModes.join(", "),
    vg2: serviceModes.includes("vg2") && VG2_TEXTS[status.vg2],
    bits: bits && (raised.map(([name, value]) => `${name}=${value}`).join(" ") || "all 0"),
    "fault log": status.faultCount > 0 && `${status.faultCount}; see \`sandcastle faults\``,
    changes: status.unsaved && "not saved; `sandcastle save` keeps them, `discard` drops them",
    storage: status.needsImage
      ? "the stored chassis needs a pin that this board lacks, and is not used; `sandcastle provision` names the pin"
      : STORAGE_WARNINGS[status.storage],
    eeprom: status.eepromCopyDiffers
      ? "its copy of the alignment differs from flash; see `sandcastle eeprom restore`"
      : EEPROM_TEXTS[eepromCondition(status)],
    guard: !status.guard && NO_GUARD,
    mend: status.mend ? HAS_MEND : NO_MEND,
    firmware: status.firmware,
  }
  return new Map(Object.entries(lines).filter((line): line is [string, string] => Boolean(line[1])))
}

export function timingLines({ startMs, longestGapMs, heapBytes }: Timing): string[][] {
  const heap = heapBytes && `reaches about ${Math.round(heapBytes / 1024)} KiB of 64`
  return [
    ["last start", startMs ? `${startMs} ms from the first status read to line drive` : "none yet"],
    ...(startMs ? [["longest gap", `${longestGapMs} ms between status reads since then`]] : []),
    [
      "heap",
      heap || "unknown: it is measured only in standby, with room to spare, and comes in the log",
    ],
  ]
}
