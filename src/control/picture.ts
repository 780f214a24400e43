/** Turns the live records into register bytes, for the field rate and picture format in force. */
import { wantPartValues } from "../devices/parts"
import { want, wanted } from "../drivers/shadow"
import { BANKS_A_SOURCE, DifferenceAt, SETTINGS_BANK } from "../generated/layouts"
import {
  FieldClass,
  IMAGE_BYTES,
  NO_OPTION,
  PART_FIELD_IDS,
  RateOption,
} from "../generated/numbers"
import { u16At } from "../runtime/bytes"
import { nextInBank, partValuesAt, writeField } from "../storage/fields"
import { profileInForce } from "../storage/profiles"
import { live } from "../storage/store"
import { prolongSwitch } from "./switching"

/** The index of the parts' values in the list of images, after those of the `FieldClass`es. */
const PART_VALUES = FieldClass.Wiring + 1

let signalIsSixty = false
let normalFormatHeld = false

/** The geometry in force: the picture format × 2, plus 1 at 60 Hz. */
export function bank(): number {
  const records = live()
  const sixty = records.fieldRate ? records.fieldRate === RateOption.Is60 : signalIsSixty
  return (normalFormatHeld ? 0 : records.format * 2) + (sixty ? 1 : 0)
}

/** Writes one bank of a list of differences into `images`. */
function overlay(images: Buffer[], list: Buffer, wantedBank: number): void {
  const chip = live().chassis.chip
  for (
    let at = nextInBank(list, wantedBank, 0);
    at >= 0;
    at = nextInBank(list, wantedBank, at + 1)
  ) {
    const id = list[at + DifferenceAt.Field]
    const index = chip.ids.indexOf(id)
    const value = u16At(list, at + DifferenceAt.Value)
    if (index < 0) images[PART_VALUES][PART_FIELD_IDS.indexOf(id)] = value
    else writeField(images[chip.classes[index]], id, chip.widths[index], value)
  }
}

/**
 * The register images to send. Each of these overrides the one before: the common values, the
 * source's own values, the format's differences, and the source's own values for that format.
 */
function imagesInForce(): Buffer[] {
  const current = bank()
  const records = live()
  const images = records.images.slice()
  images[FieldClass.Geometry] = records.geometry[current & 1].slice()
  if (records.chassis.parts) images[PART_VALUES] = partValuesAt(records, current)
  const own = records.profiles
  const source = own.length ? profileInForce(records) : NO_OPTION
  const first = source * BANKS_A_SOURCE
  if (source !== NO_OPTION) {
    images[FieldClass.Viewer] = images[FieldClass.Viewer].slice()
    images[FieldClass.Alignment] = images[FieldClass.Alignment].slice()
    overlay(images, own, first + SETTINGS_BANK)
    overlay(images, own, first + (current & 1))
  }
  if (current < 2) return images
  overlay(images, records.differences, current)
  if (source !== NO_OPTION) overlay(images, own, first + current)
  return images
}

/** Call after any change. The next pass writes the registers that differ. */
export function applySettings(): void {
  const images = imagesInForce()
  if (images[PART_VALUES]) wantPartValues(live().chassis.parts, images[PART_VALUES])
  const viewer = images[FieldClass.Viewer]
  const alignment = images[FieldClass.Alignment]
  const service = images[FieldClass.Service]
  const wiring = images[FieldClass.Wiring]
  const shape = images[FieldClass.Geometry]
  const merged = Buffer.alloc(IMAGE_BYTES)
  const differing: number[] = []
  // Past the chip's last register, every image is empty.
  const present = live().chassis.chip.registers
  for (let i = 0; i < IMAGE_BYTES && present >> i; i++) {
    merged[i] = viewer[i] | alignment[i] | service[i] | wiring[i] | shape[i]
    if (merged[i] !== wanted[i]) differing.push(i)
  }
  want(merged, differing)
  live().driver.followSettings?.()
}

export function followFieldRate(sixty: boolean): void {
  if (sixty === signalIsSixty) return
  signalIsSixty = sixty
  // The picture comes back only once it has its geometry.
  prolongSwitch()
  applySettings()
}

export function holdNormalFormat(hold: boolean): void {
  normalFormatHeld = hold
  applySettings()
}
