/** From a recording of the old controller to a chassis file. */
import { basename } from "node:path"
import { fieldsOf, findField } from "../../../definitions/registers/catalogue.ts"
import type { Chip, Field, FieldRate } from "../../../definitions/registers/field.ts"
import { optionsOf } from "../../../definitions/protocol/reports.ts"
import { formatChassis } from "../../chassis/format.ts"
import { FailedError } from "../../errors.ts"
import { hex, printable, quote } from "../../wording.ts"
import { Census } from "../census.ts"
import { describeWholePart, type DescribedPart } from "../described-parts.ts"
import { isPresent, misfit, oddities } from "../identify.ts"
import { counted, hexRanges } from "../notation.ts"
import { RecordingError } from "../read/recording-error.ts"
import { openRecording, type ReadOptions } from "../read/recording.ts"
import { registersOf } from "../shadow.ts"
import { takeCompanions } from "./companions.ts"
import { leaveOutDisplays } from "./displays.ts"
import { Draft } from "./draft.ts"
import { takeEquipment } from "./equipment.ts"
import { takeGeometry } from "./geometry.ts"
import type { Held } from "./held.ts"
import { takeLineStage, type LineStage } from "./line-stage.ts"
import { Losses } from "./losses.ts"
import { Neighbours } from "./neighbours.ts"
import { Occasions } from "./occasions.ts"
import { Pace } from "./pace.ts"
import { takeParts } from "./parts.ts"
import { PictureWatch, type Picture } from "./picture.ts"

export interface AdoptOptions extends ReadOptions, LineStage {
  fieldRate?: FieldRate
  /** The user has read the package, and the old controller's habits are not to overrule that. */
  trustChip?: boolean
  /** The other chips whose names are known. */
  described?: DescribedPart[]
}

export interface Adoption {
  /** The chassis file. */
  text: string
  /** What the user must know of it. */
  findings: string[]
}

const RECORD_AGAIN =
  "Record again from before the set is switched on until the picture has stood for some seconds"

const NO_TIMES =
  "The log has no times. How long a value stood was judged by the polls and refreshes that it outlasted, and no delay between writes is known."

function listRegisters(fields: Field[]): string {
  const subaddresses = [...new Set(fields.flatMap(registersOf))].sort((a, b) => a - b)
  return `${hexRanges(subaddresses)} (${fields.map(field => field.name).join(", ")})`
}

/** Fails on a wiring bit, because a guess at one can damage the set. */
function checkWritten(path: string, draft: Draft, held: Held): void {
  const { fields } = draft.configuration.chip
  const unwritten = fields.filter(field => held.value(field) === undefined)
  if (unwritten.length === 0) return
  const finding = `Never written while there was a picture: ${listRegisters(unwritten)}.`
  const wiring = unwritten.filter(field => field.class === "wiring")
  if (wiring.length === 0) return draft.tell(`${finding} The file marks their values DEFAULT.`)
  const problem = `the recording never wrote the wiring bits in ${listRegisters(wiring)}, and they cannot be guessed`
  const lines = [`${printable(path)}: ${problem}.`, finding, ...draft.findings, `${RECORD_AGAIN}.`]
  throw new FailedError(lines.join("\n"))
}

function takeSettings(draft: Draft, { held, light }: Picture): void {
  const c = draft.configuration
  const value = (name: string): number | undefined => {
    const field = findField(c.chip, name)
    return field && held.value(field)
  }
  if (value("VGA") === 1) {
    c.sources = optionsOf(c.chip, "source")
    draft.tell('The old controller was in multi-sync (VGA = 1), so "sources" has "vga".')
  }
  c.wiring = draft.take(fieldsOf(c.chip, "wiring"), held)
  c.settings = draft.take(fieldsOf(c.chip, "viewer", "alignment"), held)

  for (const { name, label } of fieldsOf(c.chip, "protection")) {
    if (value(name) !== 0) continue
    draft.tell(
      `The old controller had the protection ${name} off (${label}). Ours is always on: if the set trips or stays dark, look at that circuit.`,
    )
  }
  if (value("POC") === 1)
    draft.tell(
      "Synchronisation was off (POC = 1), as for a menu with no signal. Make it 0 to lock to one.",
    )
  if (light === "dark")
    draft.tell("The contrast was 0 all the time that the picture was unblanked.")
  if (light === "presumed")
    draft.tell(
      "The recording never wrote some drive or blanking bits; the picture is taken to have been on.",
    )
}

function listUnexplained(draft: Draft, census: Census): void {
  const items = census.all().flatMap(({ address, answered }) => {
    const what = answered > 0 ? draft.unexplained.get(address) : "never acknowledged"
    return what ? [`${hex(address)} (${what})`] : []
  })
  if (items.length > 0)
    draft.tell(
      `Not explained, and not in the file: ${items.join(", ")}. \`capture decode --raw\` shows them.`,
    )
}

/**
 * @throws RecordingError if the recording is unreadable or not of this chip.
 * @throws FailedError if it is, but does not show enough.
 */
export async function adopt(
  path: string,
  chip: Chip,
  options: AdoptOptions = {},
): Promise<Adoption> {
  const census = new Census()
  const { described = [] } = options
  const watch = new PictureWatch(chip, described.map(describeWholePart))
  const neighbours = new Neighbours(chip, described)
  const losses = new Losses(chip)
  const { timed, read } = await openRecording(path)
  const pace = timed ? undefined : new Pace(chip.address)
  const recording = await read(options, transfer => {
    pace?.stamp(transfer)
    census.add(transfer)
    losses.add(transfer)
    watch.add(transfer)
    neighbours.add(transfer)
  })
  const problem = misfit(chip, census)
  const present = isPresent(chip, census)
  if (problem && !(present && options.trustChip)) {
    const advice = present ? [`If the package does say ${chip.part}, add --trust-chip.`] : []
    throw new RecordingError(path, [problem, ...recording.notes, ...advice].join("\n"))
  }
  const endMs = pace?.now ?? recording.endMs
  const picture = watch.finish(endMs)
  if (!picture) {
    const why =
      watch.course.driveAt === undefined ? "line drive never started" : "it stayed blanked"
    const failure = `${printable(path)}: the picture was never on: ${why}. ${RECORD_AGAIN}.`
    throw new FailedError([failure, ...recording.notes].join("\n"))
  }

  const draft = new Draft(chip)
  if (problem)
    draft.tell(`The traffic does not fit a ${chip.part}; it was read as one on your word.`)
  for (const finding of [...recording.notes, ...oddities(chip, census)]) draft.tell(finding)
  losses.tell(draft, recording.unaddressed)
  if (!timed) draft.tell(NO_TIMES)
  checkWritten(path, draft, picture.held)
  takeLineStage(draft, options, picture.held)
  takeSettings(draft, picture)
  takeGeometry(draft, picture, options.fieldRate)
  const occasions = new Occasions(watch.course, endMs, draft.configuration.sources)
  const all = neighbours.finish()
  const named = all.filter(one => described.some(({ address }) => address === one.address))
  const unnamed = leaveOutDisplays(
    draft,
    all.filter(one => !named.includes(one)),
  )
  const driverless = [...named, ...takeEquipment(draft, unnamed, occasions, census)]
  const others = takeParts(draft, driverless, { occasions, described, timed })
  const suggestedCompanions = takeCompanions(draft, others, occasions, timed)
  listUnexplained(draft, census)

  const { configuration, findings, notes } = draft
  configuration.name = `${chip.part} set, from a recording`
  const source = `Imported from ${quote(basename(path))}, a ${recording.format} of ${counted(recording.transfers, "transfer")}.`
  const header = [source, ...findings.map(finding => `- ${printable(finding)}`)].join("\n")
  const text = formatChassis(configuration, {
    header,
    notes,
    suggestedCompanions,
  })
  return { text, findings }
}
