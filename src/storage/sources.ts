/**
 * Works out the source in force. The viewer's register bits give the chip's input. If the chassis
 * file has put a source of its own on that input, the extras record names it.
 */
import { PRESET_BYTES } from "../generated/chips"
import { ExtrasAt } from "../generated/layouts"
import { Choice, FieldClass, NO_OPTION } from "../generated/numbers"
import { inputOf } from "../hardware/equipment"
import { Records } from "./records"

/** `NO_OPTION` if there is none to choose, or the bits match none. */
export function sourceInForce(records: Records): number {
  const rows = records.chassis.chip.presets
  const viewer = records.images[FieldClass.Viewer]
  let input = NO_OPTION
  for (let at = 0; rows[at] === Choice.Source; at += PRESET_BYTES) {
    if ((viewer[rows[at + 2]] & rows[at + 3]) !== rows[at + 4]) continue
    // If no source matches in both registers, take the first whose input matches. That happens with
    // RGB insertion on the tuner's picture, for example.
    const fits = (viewer[rows[at + 5]] & rows[at + 6]) === rows[at + 7]
    if (fits || input === NO_OPTION) input = rows[at + 1]
    if (fits) break
  }
  const own = records.extras[ExtrasAt.OwnSource]
  return own && inputOf(records.chassis, own) === input ? own : input
}
