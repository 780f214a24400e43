/** Picks out the one register that a recording's control moved, from all that changed in it. */
import { whoHas } from "../../chassis/read-address.ts"
import { FailedError } from "../../errors.ts"
import type { Configuration } from "../../records/configuration.ts"
import { hex, printable } from "../../wording.ts"
import { displayTypeOf } from "../import/displays.ts"
import { Neighbours } from "../import/neighbours.ts"
import { PictureWatch, type Course } from "../import/picture.ts"
import { Pace } from "../import/pace.ts"
import { openRecording, type ReadOptions } from "../read/recording.ts"
import { RegisterLog } from "../register-log.ts"
import { acceptedBytes } from "../transfer.ts"
import { findSweep, SWEEP_STEPS, type Sweep } from "./sweep.ts"

/** A controller has faded the picture in, or out, within this time. Our choice. */
const FADE_MS = 2000
/** Enough to show what went wrong. */
const MAX_LISTED = 6

export interface Movement extends Sweep {
  address: number
  register: number
  /** What the register held before the control was touched. */
  initial: number
}

export const describePlace = ({ address, register }: Movement): string =>
  `register ${hex(register)} of ${hex(address)}`

function listed(movements: Movement[]): string {
  const places = movements.map(one => `${describePlace(one)} (mask ${hex(one.mask)})`)
  return places.slice(0, MAX_LISTED).join(", ") + (places.length > MAX_LISTED ? ", …" : "")
}

function movementsIn(address: number, log: RegisterLog): Movement[] {
  return [...log.registers].flatMap(([register, { changes }]) => {
    const sweep = findSweep(changes)
    return sweep ? [{ ...sweep, address, register, initial: changes[0].byte }] : []
  })
}

/** Those that pass, unless none does. */
function preferring(all: Movement[], passes: (one: Movement) => boolean): Movement[] {
  return all.some(passes) ? all.filter(passes) : all
}

/** Whether it was the set's own doing as the picture came or went, apart from every other movement. */
function isFade(one: Movement, all: Movement[], course: Course): boolean {
  const { pictureAt = -Infinity, stopAt = Infinity } = course
  const others = all.filter(other => other !== one)
  if (others.some(other => other.from <= one.to && one.from <= other.to)) return false
  return one.to < pictureAt + FADE_MS || one.from > stopAt - FADE_MS
}

/** `notes` are for the user. @throws FailedError unless just one register moved. */
export async function findMovement(
  path: string,
  c: Configuration,
  options: ReadOptions,
): Promise<{ movement: Movement; notes: string[] }> {
  const neighbours = new Neighbours(c.chip, c.parts)
  const own = new RegisterLog()
  const watch = new PictureWatch(c.chip)
  const { timed, read } = await openRecording(path)
  const pace = timed ? undefined : new Pace(c.chip.address)
  const { notes } = await read(options, transfer => {
    pace?.stamp(transfer)
    neighbours.add(transfer)
    watch.add(transfer)
    if (transfer.address === c.chip.address)
      own.add(transfer.t, transfer.end, acceptedBytes(transfer))
  })

  // A display shows the control's value, so its bytes move too.
  const chips = neighbours
    .finish()
    .filter(one => one.address !== c.display?.address && !displayTypeOf(one))
    .filter(one => one.log.isRegisterFile || whoHas(c, one.address))
  const all = [
    ...movementsIn(c.chip.address, own),
    ...chips.flatMap(({ address, log }) => movementsIn(address, log)),
  ]
  const swept = preferring(all, one => one.steps >= SWEEP_STEPS)
  const moved = preferring(swept, one => !timed || !isFade(one, swept, watch.course))

  const fail = (problem: string): never => {
    throw new FailedError([`${printable(path)}: ${problem}.`, ...notes].join("\n"))
  }
  const advice = "Record again, moving one control from its lowest to its highest"
  if (moved.length === 0) fail(`no register moved. ${advice}`)
  if (moved.length > 1) fail(`${moved.length} registers moved: ${listed(moved)}. ${advice}`)
  const [movement] = moved
  if (movement.problem) fail(`${describePlace(movement)} moved, but ${movement.problem}`)
  const fades = swept.filter(one => one !== movement)
  if (fades.length > 0) notes.push(`Taken for the picture coming or going: ${listed(fades)}.`)
  return { movement, notes }
}
