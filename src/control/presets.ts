/** Choices that are named patterns of the viewer's bits: source, colour standard and the like. */
import { PRESET_BYTES } from "../generated/chips"
import { ExtrasAt, RecordType } from "../generated/layouts"
import { Choice, FieldClass, FIRST_OWN_SOURCE, NO_OPTION, Result } from "../generated/numbers"
import { hasSource } from "../hardware/chassis"
import { inputOf } from "../hardware/equipment"
import { valuesAreValid } from "../storage/check"
import { sourceInForce } from "../storage/sources"
import { live, noteChange } from "../storage/store"

/**
 * A row of the preset table that changes no bit. It serves for an own source on a TDA915x, which
 * has no input switch.
 */
const NO_BITS = hex`0000 000000 000000`

/** Puts the option in force for each choice into `options`, from `at` on. */
export function readPresets(options: Buffer, at: number): void {
  const rows = live().chassis.chip.presets
  const viewer = live().images[FieldClass.Viewer]
  for (let i = 0; i < rows.length; i += PRESET_BYTES) {
    if ((viewer[rows[i + 2]] & rows[i + 3]) !== rows[i + 4]) continue
    if ((viewer[rows[i + 5]] & rows[i + 6]) === rows[i + 7]) options[at + rows[i]] = rows[i + 1]
  }
  options[at + Choice.Source] = currentSource()
}

export function currentSource(): number {
  return sourceInForce(live())
}

export function showsTuner(): boolean {
  return !!live().chassis.tuner && currentSource() === live().chassis.tunerSource
}

function findRow(choice: Choice, option: number): Buffer | undefined {
  const chassis = live().chassis
  if (choice === Choice.Source) {
    if (!hasSource(chassis, option)) return undefined
    option = inputOf(chassis, option)
    if (option === NO_OPTION) return NO_BITS
  }
  const rows = chassis.chip.presets
  for (let i = 0; i < rows.length; i += PRESET_BYTES)
    if (rows[i] === choice && rows[i + 1] === option) return rows.slice(i, i + PRESET_BYTES)
  return undefined
}

function stamp(viewer: Buffer, row: Buffer): void {
  for (let i = 2; i < PRESET_BYTES; i += 3)
    viewer[row[i]] = (viewer[row[i]] & ~row[i + 1]) | row[i + 2]
}

/** Whether the chassis has this option, and its limits and crystals allow it. */
export function checkPreset(choice: Choice, option: number): Result {
  const row = findRow(choice, option)
  if (!row) return Result.Absent
  const images = live().images.slice()
  images[FieldClass.Viewer] = images[FieldClass.Viewer].slice()
  stamp(images[FieldClass.Viewer], row)
  const trial = { ...live(), images }
  return valuesAreValid(trial) ? Result.Ok : Result.Absent
}

/** Makes copies of the viewer and extras records select a source that the chassis has. */
export function stampSource(viewer: Buffer, extras: Buffer, source: number): void {
  stamp(viewer, findRow(Choice.Source, source) ?? NO_BITS)
  if (extras.length)
    extras[ExtrasAt.OwnSource] = source >= FIRST_OWN_SOURCE && source !== NO_OPTION ? source : 0
}

/** Only for an option that `checkPreset` has passed. */
export function usePreset(choice: Choice, option: number): void {
  stamp(live().images[FieldClass.Viewer], findRow(choice, option))
  if (choice !== Choice.Source || !live().chassis.ownSources.length) return
  live().extras[ExtrasAt.OwnSource] = option < FIRST_OWN_SOURCE ? 0 : option
  noteChange(RecordType.Extras)
}
