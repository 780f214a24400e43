/** Everything that a viewer, a technician and a failing set can do. A new move is a line in a list. */
import { CHOICES, SEARCH_MODES, SERVICE_MODES } from "../../definitions/protocol/numbers.ts"
import { optionsOf } from "../../definitions/protocol/reports.ts"
import { findChip } from "../../definitions/registers/catalogue.ts"
import type { Field } from "../../definitions/registers/field.ts"
import type { Random } from "../random.ts"
import { fieldsIn } from "../scenario/fields.ts"
import { defaultStations } from "../set/aerial.ts"
import type { SetDescription } from "../set/description.ts"
import { frontKeys } from "../set/role-pins.ts"
import { faultsOf } from "./systematic.ts"
import type { Line } from "./trial.ts"

const SIGNALS = ["50", "60", "none", "50 secam", "60 progressive", "50 s-video", "50 rgb", "60 vga"]
/** A little longer than the firmware waits before it stores a viewer's change. */
const STORED_MS = 2500

/** A step, or steps at times counted from the first. */
export type Move = string | Line[]

/** How often a kind of move comes, which is 0 where the set cannot have it, and how to draw one. */
export type Moves = [weight: number, draw: () => Move][]

/** What the moves of one run are drawn from. */
export interface Table {
  set: SetDescription
  random: Random
  holdUpMs: number
  hasGuard: boolean
}

/** Steps, with a number between two for the milliseconds that part them. */
export function inTurn(...parts: (string | number)[]): Line[] {
  let t = 0
  return parts.flatMap((part): Line[] =>
    typeof part === "string" ? [[t, part]] : ((t += part), []),
  )
}

export function repeated(random: Random, ...parts: (string | number)[]): Line[] {
  return inTurn(...Array.from({ length: random.integer(2, 6) }, () => parts).flat())
}

export function change(random: Random, fields: readonly Field[]): string {
  const { name, min, max } = random.pick(fields)
  return `set ${name} ${random.integer(min, max)}`
}

function viewerChange({ set, random }: Table): string {
  const chip = findChip(set.chip)!
  const controls = fieldsIn(set).filter(f => f.class === "viewer" && f.max > 1)
  return change(random, controls.length > 0 ? controls : chip.fields)
}

/** Long enough for the controller to go too. */
function mainsCut({ random, holdUpMs }: Table): (string | number)[] {
  return ["mains off", holdUpMs + random.duration(1, 2000), "mains on"]
}

/** What happens to a healthy set. */
export function everydayMoves(table: Table): Moves {
  const { set, random } = table
  const chip = findChip(set.chip)!
  const choices = CHOICES.filter(choice => optionsOf(chip, choice).length > 0)
  const mhz = (): number => random.pick(defaultStations()).mhz
  const keys = frontKeys(set.pins)
  const keyed = keys.length > 0 ? 1 : 0
  const remote = set.remote ? 1 : 0
  const remoteKey = (): string => random.pick(set.remote!).key
  const tuning = set.tuner ? 3 : 0.2
  const storing = set.eeprom ? 1 : 0.2
  const choose = (choice = random.pick(choices)): Move =>
    `${choice} ${random.pick(optionsOf(chip, choice).slice(0, 8))}`
  return [
    [6, () => "power on"],
    [2, () => "power standby"],
    [5, () => change(random, chip.fields)],
    [3, () => choose()],
    [2, () => choose(choices.includes("source") && random.chance(0.5) ? "source" : "format")],
    [2, () => `signal ${random.pick(SIGNALS)}`],
    [keyed * 4, () => `key ${random.pick(keys)}`],
    [keyed, () => `key ${random.pick(keys)} hold ${Math.ceil(random.duration(5, 2000))}ms`],
    [+keys.includes("menu"), () => repeated(random, "key menu", random.duration(5, 1000))],
    [remote * 4, () => `remote ${remoteKey()}`],
    [remote, () => `remote ${remoteKey()} hold ${Math.ceil(random.duration(100, 3000))}ms`],
    [remote, () => repeated(random, `remote ${remoteKey()}`, random.duration(100, 1500))],
    [remote, () => inTurn("fault lamp on", random.duration(50, 10_000), "fault lamp off")],
    [1.5, () => "save"],
    [1, () => "discard"],
    [
      1,
      () =>
        `service ${random.pick([...SERVICE_MODES.filter(mode => mode !== "line-test"), "off"])}`,
    ],
    // A set cannot come to rest in a line test, so that is ended.
    [
      0.3,
      () =>
        inTurn("power standby", 500, "service line-test", random.duration(1, 9000), "service off"),
    ],
    [0.5, () => `link ${random.pick(["on", "off"])}`],
    [tuning, () => random.pick([`tune ${mhz()}`, `store ${random.integer(1, 8)} ${mhz()}`])],
    [tuning, () => `search ${random.pick(SEARCH_MODES)}`],
    [1, () => inTurn(...mainsCut(table))],
    [0.3, () => inTurn("save", random.duration(1, 500), ...mainsCut(table))],
    [storing, () => inTurn(viewerChange(table), random.duration(1500, 3000), ...mainsCut(table))],
  ]
}

/** What happens to a failing one. */
export function faultyMoves(table: Table): Moves {
  const { set, random } = table
  const { lasting, events } = faultsOf(set)
  const fault = (ms: number, name = random.pick(lasting)) => [
    `fault ${name} on`,
    ms,
    `fault ${name} off`,
  ]
  const moment = (): number => random.duration(1, 500)
  const aWhile = (): number => random.duration(1, 4000)
  const blownFuse = () => [...fault(random.duration(20, 200), "xray"), moment(), ...mainsCut(table)]
  const missAtBoot = () => [...mainsCut(table), ...fault(random.duration(1000, 4000), "eeprom")]
  const eeprom = set.eeprom ? 1 : 0
  const loop = lasting.includes("black-current") ? 0.3 : 0
  return [
    [3, () => "clear faults"],
    [3, () => inTurn(...fault(aWhile()))],
    [1, () => repeated(random, ...fault(random.duration(5, 2000)), moment())],
    [3, () => random.pick(events)],
    [0.5, () => repeated(random, random.pick(events), random.duration(5, 1000))],
    [table.hasGuard ? 1 : 0, () => "hang"],
    [1.5, () => `lose transfer ${random.integer(1, 8)}`],
    [0.5, () => inTurn("mains off", aWhile(), "mains on")],
    [eeprom, () => inTurn(viewerChange(table), STORED_MS, ...missAtBoot())],
    [
      eeprom,
      () => inTurn(viewerChange(table), 1900, ...fault(700, "eeprom"), moment(), ...blownFuse()),
    ],
    [eeprom, () => inTurn("save", moment(), ...blownFuse())],
    [eeprom, () => inTurn(...fault(aWhile()), moment(), ...mainsCut(table))],
    [set.tuner ? 1 : 0, () => inTurn("search all", aWhile(), ...fault(moment(), "tuner"))],
    [loop, () => inTurn("service vg2", `vg2 ${random.pick([-3, 1.5])}`, aWhile(), "vg2 0")],
  ]
}
