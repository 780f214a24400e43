/** The words of each step, checked against the set that the scenario will run on. */
import { fieldId, findChip } from "../../definitions/registers/catalogue.ts"
import { FAULTS as LOGGED_FAULTS, faultsNamed } from "../../definitions/protocol/faults.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import * as protocol from "../../definitions/protocol/numbers.ts"
import type { CommandName } from "../../definitions/protocol/numbers.ts"
import { encodeTuning, u16 } from "../../definitions/protocol/reports.ts"
import type { Signal } from "../chips/surroundings.ts"
import type { SetDescription } from "../set/description.ts"
import { faultApplies, FAULTS, type Fault } from "../set/faults.ts"
import { MISWIRINGS } from "../set/miswiring.ts"
import {
  readFrontKey,
  readInput,
  readPinExpectation,
  readScreenExpectation,
  readSoundExpectation,
} from "./equipment-grammar.ts"
import { readChoose, readSet, readSettingExpectation } from "./setting-grammar.ts"
import { readRecordingName, readRemoteKey } from "./remote-grammar.ts"
import type { Action, Expectation, Setting } from "./step.ts"
import { StepError, unknown, type Words } from "./words.ts"

/** Outlasts the firmware's debouncing, and ends before a key repeats. */
const PRESS_MS = 100
const MAX_HOLD_MS = 60_000

const STANDARDS = ["pal", "secam", "ntsc", "ntsc-4.4", "pal-m", "pal-n"] as const
const SIGNAL_FLAGS = {
  progressive: "progressive",
  "s-video": "sVideo",
  rgb: "rgb",
  osd: "osd",
  vga: "vga",
} as const
const RESETS = { "sound-reset": "sound", "display-reset": "display" } as const

/** The steps that are not named after a choice. */
// prettier-ignore
const VERBS = [
  "power", "set", "save", "discard", "clear", "tune", "search", "store", "service", "link", "key",
  "signal", "fault", "lose", "vg2", "mains", "hold-up", "watchdog", "restart", "expect", "end",
  "press", "input", "hang", "miswire", "remote", "ir",
] as const

// prettier-ignore
const SUBJECTS = [
  "state", "reason", "fault", "refused", "register", "pin", "picture", "drive", "settled",
  "screen", "sound",
] as const

const keysOf = <Table extends object>(table: Table): (keyof Table & string)[] =>
  Object.keys(table) as (keyof Table & string)[]

const isReset = (fault: string): fault is keyof typeof RESETS => fault in RESETS

const request = (command: CommandName, ...args: number[]): Action => ({
  do: "request",
  request: [command, args],
})

/** The request that writes a whole field. */
export function setRequest({ field, here }: Setting, value: number): [CommandName, number[]] {
  return [here ? "set_here" : "set", [fieldId(field), ...u16(value)]]
}

/** Reads the step in `words`, which has lost its time. @throws StepError */
export function readAction(words: Words, set: SetDescription): Action {
  const chip = findChip(set.chip)!
  const choice = words.accept(...protocol.CHOICES)
  if (choice) return readChoose(words, set, choice)
  const verb = words.accept(...VERBS)
  switch (verb) {
    case undefined:
      throw unknown("step", words.take("a step"), [...VERBS, ...protocol.CHOICES])
    case "power":
      return request("power", +(words.oneOf("power state", ["on", "standby", "off"]) === "on"))
    case "set":
      return readSet(words, set)
    case "save":
    case "discard":
      return request(verb)
    case "clear":
      words.oneOf("thing to clear", ["faults"])
      return request("clear_faults")
    case "tune":
      return request("tune", ...readTuning(words))
    case "search": {
      const mode = protocol.SEARCH_MODES.indexOf(words.oneOf("search", protocol.SEARCH_MODES))
      return request("search", mode, words.accept("positive") ? 1 : 0)
    }
    case "store": {
      const programme = words.integer("the programme", 1, protocol.PROGRAMME_COUNT)
      const tuning = words.accept("none") ? u16(0) : readTuning(words)
      return request("store_programme", programme - 1, ...tuning)
    }
    case "service":
      return { do: "service", modes: readServiceModes(words) }
    case "key":
    case "press":
      return { do: "key", key: readFrontKey(words, set), holdMs: readHold(words) }
    case "remote":
      return { do: "remote", code: readRemoteKey(words, set), holdMs: readHold(words) }
    case "ir":
      return readRecordingName(words)
    case "input":
      return readInput(words, set)
    case "signal":
      return { do: "signal", signal: readSignal(words) }
    case "fault":
      return readFault(words, set, chip)
    case "miswire":
      return { do: verb, miswiring: words.oneOf("miswiring", MISWIRINGS), on: words.onOff() }
    case "lose":
      words.oneOf("thing to lose", ["transfer"])
      return { do: "lose-transfer", nth: words.empty ? 1 : words.integer("the transfer", 1, 1e6) }
    case "vg2":
      return { do: "vg2", volts: words.number("the Vg2 error in volts", -5, 5) }
    case "hold-up":
      return { do: verb, ms: readHoldUp(words) }
    case "mains":
    case "link":
    case "watchdog":
      return { do: verb, on: words.onOff() }
    case "restart":
    case "hang":
    case "end":
      return { do: verb }
    case "expect":
      return { do: "expect", expectation: readExpectation(words, set, chip) }
  }
}

function readTuning(words: Words): number[] {
  const mhz = words.number("the frequency in MHz", protocol.LOWEST_MHZ, protocol.HIGHEST_MHZ)
  words.accept("MHz")
  return u16(encodeTuning({ mhz, positive: !!words.accept("positive") }))
}

function readServiceModes(words: Words): number {
  let modes = 0
  do {
    const mode = words.oneOf("service mode", [...protocol.SERVICE_MODES, "off"])
    if (mode !== "off") modes |= 1 << protocol.SERVICE_MODES.indexOf(mode)
  } while (modes && !words.empty)
  return modes
}

function readHold(words: Words): number {
  if (!words.accept("hold")) return PRESS_MS
  const { ms } = words.time()
  if (ms > 0 && ms <= MAX_HOLD_MS) return ms
  throw new StepError(`the key is held for ${ms} ms; use more than 0 and at most ${MAX_HOLD_MS} ms`)
}

function readHoldUp(words: Words): number {
  const { ms } = words.time()
  if (ms <= MAX_HOLD_MS) return ms
  throw new StepError(`the hold-up is ${ms} ms; use at most ${MAX_HOLD_MS} ms`)
}

function readSignal(words: Words): Signal {
  const rate = words.oneOf("signal", ["50", "60", "none"])
  if (rate === "none") return { rate }
  const signal: Signal = { rate: rate === "50" ? 50 : 60 }
  words.accept("Hz")
  while (!words.empty) {
    const known = [...STANDARDS, "monochrome" as const, ...keysOf(SIGNAL_FLAGS)]
    const option = words.oneOf("signal option", known)
    const standard = option === "monochrome" ? "none" : STANDARDS.find(name => name === option)
    if (standard) signal.standard = standard
    else signal[SIGNAL_FLAGS[option as keyof typeof SIGNAL_FLAGS]] = true
  }
  return signal
}

function readFault(words: Words, set: SetDescription, chip: Chip): Action {
  const fault = words.oneOf("fault", [
    ...FAULTS,
    ...keysOf(RESETS),
    "dip",
    "flashover",
    "bus-glitch",
    "lamp",
    "part",
    "part-reset",
  ])
  if (fault === "part") return { do: "silence-part", name: readPart(words, set), on: words.onOff() }
  if (fault === "part-reset") return { do: "reset-part", name: readPart(words, set) }
  if (fault === "lamp") return { do: fault, on: words.onOff() }
  if (fault === "dip") return { do: fault }
  if (fault === "bus-glitch")
    return { do: fault, clocks: words.empty ? 9 : words.integer("the number of clocks", 1, 1000) }
  const applies = (name: Fault | "flashover" | keyof typeof RESETS): boolean =>
    faultApplies(set, isReset(name) ? RESETS[name] : name)
  if (!applies(fault)) {
    const possible = [...FAULTS, ...keysOf(RESETS), "flashover" as const].filter(applies)
    throw new StepError(
      `this ${chip.part} chassis cannot have the fault ${fault}; ` +
        `it can have: ${possible.join(", ")}, dip, bus-glitch, lamp` +
        (set.parts?.length ? ", part, part-reset" : ""),
    )
  }
  if (isReset(fault)) return { do: "reset-device", device: RESETS[fault] }
  return fault === "flashover" ? { do: fault } : { do: "fault", fault, on: words.onOff() }
}

function readPart(words: Words, { parts = [] }: SetDescription): string {
  if (parts.length === 0) throw new StepError(`this chassis has no parts; add "parts" to its file`)
  const names = parts.map(part => part.name)
  return words.oneOf("part", names)
}

function readExpectation(words: Words, set: SetDescription, chip: Chip): Expectation {
  const of = words.accept(...SUBJECTS)
  switch (of) {
    case undefined:
      return readSettingExpectation(words, set, SUBJECTS)
    case "state":
      return { of, state: words.oneOf(of, protocol.STATES) }
    case "reason":
      return { of, reason: words.oneOf(of, protocol.REASONS) }
    case "fault": {
      const names = LOGGED_FAULTS.flatMap(fault => [fault.name, ...fault.aliases])
      return { of, faults: faultsNamed(words.oneOf(of, [...names, "none"])) }
    }
    case "refused": {
      const results = [...protocol.RESULTS.slice(1), "no-reply" as const]
      return { of, result: words.empty ? undefined : words.oneOf("refusal", results) }
    }
    case "register": {
      const subaddress = words.integer("the subaddress", 0, 0xff)
      if (!chip.subaddresses.includes(subaddress))
        throw new StepError(`the ${chip.part} has no register 0x${subaddress.toString(16)}`)
      return { of, subaddress, value: words.integer("the register", 0, 0xff) }
    }
    case "pin":
      return readPinExpectation(words)
    case "screen":
      return readScreenExpectation(words, set)
    case "sound":
      return readSoundExpectation(words, set)
    case "settled":
      return { of }
    case "picture":
    case "drive":
      return { of, on: words.onOff() }
  }
}
