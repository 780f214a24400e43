/** The records in memory, and as bytes. */
import { Driver } from "../drivers/driver"
import { driverFor } from "../drivers/families"
import {
  AlignmentAt,
  DifferenceAt,
  ExtrasAt,
  ProgrammeAt,
  RecordType,
  ViewerAt,
} from "../generated/layouts"
import {
  FieldClass,
  Format,
  IMAGE_BYTES,
  PROGRAMME_COUNT,
  RateOption,
  SoundSetting,
} from "../generated/numbers"
import { Chassis, readChassis } from "../hardware/chassis"
import { putNumber, u16At } from "../runtime/bytes"
import { emptyRecords } from "./bundle"

export { RecordType }

export interface Records {
  driver: Driver
  chassis: Chassis
  /**
   * By `FieldClass`, up to `Wiring`. Each holds only its own class's bits; geometry's is absent.
   */
  images: Buffer[]
  /** The normal format at 50 Hz and at 60 Hz. */
  geometry: Buffer[]
  /**
   * Where the other formats' geometry differs from the normal format's. A list of `DifferenceAt`.
   */
  differences: Buffer
  format: Format
  fieldRate: RateOption
  programme: number
  tuning: number
  /** A tuning word each; 0 if empty. */
  programmes: Buffer
  /**
   * The sound settings and the own source, by `ExtrasAt`, and then the parts' fields of the viewer
   * class. Empty on a chassis that has none of these.
   */
  extras: Buffer
  /** The sources' own values. A list of `DifferenceAt`, whose bank numbers include the source. */
  profiles: Buffer
  /** The parts' values that are saved with the alignment. */
  partValues: Buffer
}

/** A bit for each `RecordType` that a viewer's keys can change. */
export const VIEWERS_RECORDS =
  (1 << RecordType.Viewer) |
  (1 << RecordType.Programmes) |
  (1 << RecordType.Extras) |
  (1 << RecordType.Profiles)

/** Only on a chassis that has extras. */
export function soundSetting(records: Records, setting: SoundSetting): number {
  return records.extras[ExtrasAt.Sound + setting]
}

export function readViewerRecord(records: Records, record: Buffer): void {
  records.images[FieldClass.Viewer].blitAt(0, record, ViewerAt.Image, ViewerAt.ImageEnd)
  records.format = record[ViewerAt.Format]
  records.fieldRate = record[ViewerAt.FieldRate]
  records.programme = record[ViewerAt.Programme]
  records.tuning = u16At(record, ViewerAt.Tuning)
}

export function viewerRecord(records: Records): Buffer {
  const record = records.images[FieldClass.Viewer].slice(0, ViewerAt.End)
  record[ViewerAt.Format] = records.format
  record[ViewerAt.FieldRate] = records.fieldRate
  record[ViewerAt.Programme] = records.programme
  putNumber(record, ViewerAt.Tuning, 2, records.tuning)
  return record
}

/**
 * Takes apart a list by `RecordType`. Undefined if a record is malformed; `checkRecords` judges the
 * values. If `known` is given, its chassis and driver are reused, and the list needs none of the
 * fixed records.
 */
export function readRecords(list: Buffer[], known?: Records): Records | undefined {
  const alignment = list[RecordType.Alignment]
  if (alignment.length < AlignmentAt.End || alignment.length % DifferenceAt.End) return undefined
  if (list[RecordType.Viewer].length !== ViewerAt.End) return undefined
  if (list[RecordType.Programmes].length !== PROGRAMME_COUNT * ProgrammeAt.End) return undefined
  const chassis = known?.chassis ?? readChassis(list)
  const driver = known?.driver ?? (chassis && driverFor(chassis))
  if (!driver) return undefined

  const image = (at: AlignmentAt): Buffer => alignment.slice(at, at + IMAGE_BYTES)
  const blank = (): Buffer => Buffer.alloc(IMAGE_BYTES)
  const records = {
    driver,
    chassis,
    images: [blank(), image(AlignmentAt.Image), undefined, blank(), chassis.wiring],
    geometry: [image(AlignmentAt.Fifty), image(AlignmentAt.Sixty)],
    differences: alignment.slice(AlignmentAt.Differences),
    profiles: list[RecordType.Profiles],
    extras: list[RecordType.Extras],
    programmes: list[RecordType.Programmes],
    partValues: list[RecordType.PartValues],
  } as Records
  readViewerRecord(records, list[RecordType.Viewer])
  return records
}

/** The records that change, as bytes, by `RecordType`. Some are the live buffers themselves. */
export function writeRecords(records: Records): Buffer[] {
  const geometry = records.geometry
  const image = records.images[FieldClass.Alignment]
  const list = emptyRecords()
  list[RecordType.Alignment] = Buffer.concat(image, geometry[0], geometry[1], records.differences)
  list[RecordType.Viewer] = viewerRecord(records)
  list[RecordType.Programmes] = records.programmes
  list[RecordType.Extras] = records.extras
  list[RecordType.Profiles] = records.profiles
  list[RecordType.PartValues] = records.partValues
  return list
}
