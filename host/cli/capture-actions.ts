/** What the `capture` commands do. `check` is where a recording meets the simulator's models. */
import type { Chip } from "../../definitions/registers/field.ts"
import { Replay, type Violation } from "../../sim/chips/replay.ts"
import type { ChipName } from "../../sim/chips/sheet.ts"
import { Census } from "../capture/census.ts"
import { describeWholePart, parsePartFlags } from "../capture/described-parts.ts"
import { findMovement } from "../capture/field/movement.ts"
import { nameField } from "../capture/field/name-field.ts"
import { describeBus, isPresent, misfit } from "../capture/identify.ts"
import { adopt, type AdoptOptions } from "../capture/import/adopt.ts"
import { counted } from "../capture/notation.ts"
import { Output } from "../capture/output.ts"
import { RecordingError } from "../capture/read/recording-error.ts"
import { openRecording, type OpenRecording } from "../capture/read/recording.ts"
import { formatEntry, rawEntry, Timeline, type Entry } from "../capture/timeline.ts"
import { acceptedBytes, answeredBytes, type TransferSink } from "../capture/transfer.ts"
import { PART_NAME } from "../chassis/keys.ts"
import { loadChassis, MAX_CHASSIS_FILE_BYTES, parseChassis } from "../chassis/load.ts"
import { BadInputError } from "../errors.ts"
import { readTextFile } from "../text-file.ts"
import { printable, quote } from "../wording.ts"

export interface CaptureOptions extends Omit<AdoptOptions, "clockMHz"> {
  chip?: Chip
  output?: string
  json?: boolean
  raw?: boolean
  clock?: number
  part?: string[]
  chassis?: string
}

type WithChip = CaptureOptions & { chip: Chip }

/** A fault that comes with every refresh would otherwise bury the others. */
const SHOWN_PER_RULE = 20

/** Beside the result, so that it stays out of a pipe. */
function remark(lines: string[]): void {
  for (const line of lines) console.error(line)
}

/** For JSON. In a log with no times `t` and `end` are null, and `line` says where it is. */
function placed<Item extends { t: number }>(item: Item, { timed }: OpenRecording): object {
  return timed ? item : { ...item, t: null, ...("end" in item && { end: null }), line: item.t }
}

/** Reads it all, and refuses a recording in which the chip never answers. */
async function survey(
  { path, read }: OpenRecording,
  options: CaptureOptions,
  sink: TransferSink,
): Promise<{ census: Census; wrongChip?: string }> {
  const { chip } = options
  const census = new Census()
  const { notes } = await read(options, transfer => {
    census.add(transfer)
    sink(transfer)
  })
  remark(notes)
  if (census.all().length === 0) throw new RecordingError(path, "it holds no I²C transfer")
  const wrongChip = chip && misfit(chip, census)
  if (wrongChip && !isPresent(chip, census)) throw new RecordingError(path, wrongChip)
  return { census, wrongChip }
}

async function decode(path: string, options: CaptureOptions, output: Output): Promise<void> {
  const chassis = options.chassis === undefined ? undefined : loadChassis(options.chassis)
  const chip = options.raw ? undefined : (options.chip ?? chassis?.chip)
  const parts = [...parsePartFlags(options.part).map(describeWholePart), ...(chassis?.parts ?? [])]
  if (options.part && !chip && !options.raw)
    throw new BadInputError("--part needs --chip or --chassis beside it")
  const recording = await openRecording(path)
  let entries = 0
  const emit = (entry: Entry): void => {
    if (!options.json) return output.write(`${formatEntry(entry, chip, recording.moment)}\n`)
    output.write(`${entries++ === 0 ? "[" : ","}\n${JSON.stringify(placed(entry, recording))}`)
  }
  const timeline = chip && new Timeline(chip, emit, parts)
  const { census, wrongChip } = await survey(recording, { ...options, chip }, transfer =>
    timeline ? timeline.add(transfer) : emit(rawEntry(transfer)),
  )
  timeline?.finish()
  if (options.json) output.write("\n]\n")
  output.flush()
  remark(
    wrongChip
      ? [`Beware: ${wrongChip}`]
      : ["On the bus:", ...describeBus(census).map(l => `  ${l}`)],
  )
}

async function check(path: string, options: WithChip, output: Output): Promise<void> {
  const { chip } = options
  const recording = await openRecording(path)
  const replay = new Replay(chip.name as ChipName, {}, recording)
  const violations: Violation[] = []
  const counts: Record<string, number> = {}
  const note = (violation: Violation): void => {
    counts[violation.rule] = (counts[violation.rule] ?? 0) + 1
    if (counts[violation.rule] <= SHOWN_PER_RULE) violations.push(violation)
  }
  const { census, wrongChip } = await survey(recording, options, transfer => {
    const { t, end, address, ack } = transfer
    const taken = {
      t,
      end,
      address,
      ack,
      write: acceptedBytes(transfer),
      read: answeredBytes(transfer),
    }
    replay.feed(taken).forEach(note)
  })
  replay.finish().forEach(note)

  const ok = violations.length === 0 && !wrongChip
  if (!ok) process.exitCode = 1
  const { unjudged } = replay
  if (options.json) {
    const listed = violations.map(violation => placed(violation, recording))
    const result = {
      ok,
      wrongChip,
      counts,
      violations: listed,
      ...(!recording.timed && { unjudged }),
    }
    return output.write(`${JSON.stringify(result)}\n`)
  }
  for (const { t, rule, text } of violations)
    output.write(`${recording.moment(t).padStart(11)}  ${rule}: ${text}\n`)
  if (wrongChip) output.write(`Beware: ${wrongChip}\n`)
  const broken = Object.entries(counts).map(
    ([rule, n]) =>
      `${rule} (${counted(n, "time")}${n > SHOWN_PER_RULE ? `, ${SHOWN_PER_RULE} shown` : ""})`,
  )
  const transfers = counted(census.at(chip.address)?.answered ?? 0, "transfer")
  const verdict = broken.length > 0 ? `break ${broken.join(", ")}` : "break no rule"
  output.write(`The ${chip.part}'s ${transfers} ${verdict}.\n`)
  if (unjudged.length > 0) output.write("The log has no times, so it cannot judge:\n")
  for (const { rule, text } of unjudged) output.write(`  ${rule}: ${text}\n`)
}

async function importChassis(path: string, options: WithChip, output: Output): Promise<void> {
  const { text, findings } = await adopt(path, options.chip, {
    ...options,
    clockMHz: options.clock,
    described: parsePartFlags(options.part),
  })
  deliver(text, findings, options, output)
}

/** Hands over a chassis file, and what the user must know of it. */
function deliver(text: string, findings: string[], options: CaptureOptions, output: Output): void {
  const toFile = options.output !== undefined
  if (toFile || !options.json) output.write(text)
  keep(output)
  if (options.json)
    console.log(JSON.stringify({ findings, ...(toFile ? { file: options.output } : { text }) }))
  else if (!toFile) remark(findings)
  else console.log([`Wrote ${printable(options.output ?? "")}.`, ...findings].join("\n- "))
}

function keep(output: Output): void {
  const earlier = output.commit()
  if (earlier) remark([`The file that was there is now ${printable(earlier)}.`])
}

/** Commander has made sure that `check` and `import` have their chip. */
export async function runCapture(
  command: "decode" | "check" | "import",
  path: string,
  options: WithChip,
): Promise<void> {
  const output = new Output(options.output, path)
  try {
    if (command === "import") return await importChassis(path, options, output)
    await (command === "decode" ? decode : check)(path, options, output)
    keep(output)
  } finally {
    output.discard()
  }
}

/** `capture field`. The new file is read once more, so that none is written that would be refused. */
export async function runField(
  typed: string,
  path: string,
  options: CaptureOptions & { chassis: string },
): Promise<void> {
  const name = typed.toLowerCase()
  if (!PART_NAME.test(name))
    throw new BadInputError(
      `${quote(typed)} cannot name a field; use a letter, then up to 23 letters, digits, "-" or "_"`,
    )
  const output = new Output(options.output, path)
  try {
    const original = readTextFile(options.chassis, MAX_CHASSIS_FILE_BYTES)
    const chassis = parseChassis(original, options.chassis)
    const { movement, notes } = await findMovement(path, chassis, options)
    const { text, findings } = nameField(original, chassis, name, movement)
    parseChassis(text, options.output ?? options.chassis)
    deliver(text, [...findings, ...notes], options, output)
  } finally {
    output.discard()
  }
}
