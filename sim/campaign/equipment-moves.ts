/** The moves that need a set's sound, parts, switches, display or pins with roles. */
import { findChip } from "../../definitions/registers/catalogue.ts"
import { fieldsIn } from "../scenario/fields.ts"
import { faultApplies } from "../set/faults.ts"
import { frontKeys, PIN_VOLTS, type PinUse } from "../set/role-pins.ts"
import { change, inTurn, repeated, type Moves, type Table } from "./moves.ts"

/** SCART pin 8 through a 4:1 divider: off, 16:9 and 4:3. */
const SCART_VOLTS = [0, 1.5, 3]

type Pin = { label: string; active: string; inactive: string }

/** The set's pins of one role, with the steps that switch a digital one. */
function pinsOf({ set }: Table, role: PinUse["role"]): Pin[] {
  return Object.entries(set.pins ?? {}).flatMap(([label, use]) => {
    const level = Number("active" in use && use.active === "high")
    const steps = { active: `input ${label} ${level}`, inactive: `input ${label} ${1 - level}` }
    return use.role === role ? [{ label, ...steps }] : []
  })
}

const weightIf = (fitted: unknown, weight: number): number => (fitted ? weight : 0)

/** What happens to a healthy set. */
export function everydayEquipmentMoves(table: Table): Moves {
  const { set, random } = table
  const scarts = pinsOf(table, "scart")
  const keys = frontKeys(set.pins)
  const own = set.ownSources ?? []
  const beyondChip = fieldsIn(set).slice(findChip(set.chip)!.fields.length)
  const scart = (volts = random.pick(SCART_VOLTS)) => `input ${random.pick(scarts).label} ${volts}`
  const anyVolts = (): number => Number((random.fraction() * PIN_VOLTS).toFixed(2))
  const programme = (): string => `programme ${random.integer(1, 4)}`
  const moment = (): number => random.duration(1, 500)
  return [
    [weightIf(beyondChip.length, 4), () => change(random, beyondChip)],
    [weightIf(set.sound, 1), () => inTurn("set mute 1", random.duration(1, 3000), "set mute 0")],
    [weightIf(own.length, 2), () => `source ${random.pick(own)}`],
    [
      weightIf(set.sourceWrites?.length && keys.includes("source"), 1),
      () => repeated(random, "key source", moment()),
    ],
    [weightIf(set.tuner && set.sound, 1), () => inTurn(programme(), moment(), programme())],
    [weightIf(scarts.length, 3), () => scart()],
    [
      weightIf(scarts.length, 1),
      () => repeated(random, scart(anyVolts()), moment(), scart(), moment()),
    ],
  ]
}

/** What happens to a failing one. Its devices' lasting faults and resets are among `faultsOf`. */
export function faultyEquipmentMoves(table: Table): Moves {
  const { set, random } = table
  const [protections, mainsFails] = [pinsOf(table, "protection"), pinsOf(table, "mains-fail")]
  const keys = frontKeys(set.pins)
  const pulse = (pins: Pin[], longestMs: number): (string | number)[] => {
    const { active, inactive } = random.pick(pins)
    return [active, random.duration(1, longestMs), inactive]
  }
  const during = (fault: string, step: string) => {
    const [before, after] = [random.duration(1, 500), random.duration(1, 3000)]
    return inTurn(`fault ${fault} on`, before, step, after, `fault ${fault} off`)
  }
  const anyKey = (): string => `key ${random.pick(keys)}`
  const source = (): string => (keys.includes("source") ? "key source" : "power on")
  const switched = faultApplies(set, "switch")
  return [
    [weightIf(protections.length, 2), () => inTurn(...pulse(protections, 5000))],
    [weightIf(protections.length, 0.5), () => repeated(random, ...pulse(protections, 50), 20)],
    [weightIf(mainsFails.length, 1), () => inTurn(...pulse(mainsFails, 3000))],
    [weightIf(set.sound, 1), () => during("sound", random.pick([source(), "power standby"]))],
    [
      weightIf(set.parts?.length, 1),
      () =>
        during(`part ${random.pick(set.parts!).name}`, random.pick([source(), "power standby"])),
    ],
    [weightIf(switched, 1), () => during("switch", source())],
    [weightIf(set.display && keys.length, 1), () => during("display", anyKey())],
  ]
}
