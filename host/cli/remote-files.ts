/** `sandcastle remote import` and `remote decode`. */
import { existsSync, statSync } from "node:fs"
import { formatCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import { counted, seconds } from "../capture/notation.ts"
import { setMember } from "../chassis/edit.ts"
import { codesByKey } from "../chassis/format-equipment.ts"
import { formatChassis } from "../chassis/format.ts"
import { json, list } from "../chassis/json-lines.ts"
import { loadChassis, MAX_CHASSIS_FILE_BYTES, parseChassis } from "../chassis/load.ts"
import { BadInputError, FailedError } from "../errors.ts"
import { addressAdvice } from "../remote/advice.ts"
import { decodePresses } from "../remote/decode.ts"
import { isCodeFile, MAX_CODE_FILE_BYTES, parseCodeFile } from "../remote/files/code-file.ts"
import { matchButtons, type ImportReport } from "../remote/import.ts"
import { readReceiverOutput } from "../remote/recording.ts"
import { storeMap } from "../remote/store.ts"
import { decodeText, readLimited, readTextFile } from "../text-file.ts"
import { printable } from "../wording.ts"
import { statusInStandby, writeKeepingOld } from "./replace-data.ts"
import { backUpBefore, note, show, table, tell } from "./session.ts"
import { withController, type SessionOptions } from "./session.ts"

export interface ImportOptions extends SessionOptions {
  chassis?: string
  output?: string
}

function reportText({ mapped, left, missing }: ImportReport): string {
  const rows = mapped.map(({ key, code, name }) => [`  ${key}`, code, `from ${printable(name)}`])
  const reasons = [...new Set(left.map(({ why }) => why))].map(why => {
    const names = left.filter(button => button.why === why).map(({ name }) => printable(name))
    return `Left, since ${why}: ${names.join(", ")}`
  })
  return [
    ...(rows.length > 0 ? [`Mapped ${counted(rows.length, "button")}:`, table(rows)] : []),
    ...reasons,
    ...(missing.length > 0 ? [`No code for: ${missing.join(", ")}`] : []),
  ].join("\n")
}

/** A user's file keeps its comments and its layout. */
function chassisWith(nameOrPath: string, remote: RemoteMap): string {
  const configuration = loadChassis(nameOrPath)
  if (!existsSync(nameOrPath)) return formatChassis({ ...configuration, remote })
  const members = codesByKey(remote).map(
    ([key, codes]) =>
      `    ${json(key)}: ${codes.length > 1 ? list(codes.map(code => json(code))) : json(codes[0])}`,
  )
  const text = readTextFile(nameOrPath, MAX_CHASSIS_FILE_BYTES)
  return setMember(text, ["remote"], `{\n${members.join(",\n")}\n  }`)
}

export async function runImport(file: string, options: ImportOptions): Promise<void> {
  const { chassis, output } = options
  if (!chassis !== !output)
    throw new BadInputError(
      "--chassis and -o go together: the chassis to read, and the file to write",
    )
  const { format, buttons } = parseCodeFile(readTextFile(file, MAX_CODE_FILE_BYTES), file)
  const { map, report } = matchButtons(buttons)
  tell(options, reportText(report))
  if (map.length === 0)
    throw new FailedError(`${file}: no key could be mapped, so nothing was changed`)
  if (chassis && output) {
    const text = chassisWith(chassis, map)
    parseChassis(text, output)
    writeKeepingOld(options, output, text)
    return show(
      options,
      { format, ...report, output },
      `Wrote ${output}, with this as its only remote.`,
    )
  }
  await withController(options, async controller => {
    await controller.chip()
    const { unsaved } = await statusInStandby(controller, "import a remote")
    if (unsaved) note("Warning: the set has unsaved changes, which will be saved with the keys.")
    const backups = await backUpBefore(options, controller, "import")
    await storeMap(controller, () => map)
    show(options, { format, ...report, backups }, "Stored, as the set's only remote.")
  })
}

/** Undefined if it is no file of codes, and so may be a recording. */
function codeFileText(file: string): string | undefined {
  try {
    if (!statSync(file).isFile()) return undefined
    const text = decodeText(readLimited(file, MAX_CODE_FILE_BYTES), file)
    return isCodeFile(text) ? text : undefined
  } catch (error) {
    if (error instanceof BadInputError && /\.(ir|conf)$/i.test(file)) throw error
    return undefined
  }
}

function listButtons(text: string, file: string, options: SessionOptions): void {
  const { format, buttons } = parseCodeFile(text, file)
  const codes = buttons.flatMap(({ name, code }) =>
    code ? { name, ...code, code: formatCode(code) } : [],
  )
  const left = buttons.flatMap(({ name, line, problem }) =>
    problem ? { name, line, why: problem } : [],
  )
  const rows = buttons.map(({ name, line, code, problem }) => [
    printable(name),
    code ? formatCode(code) : `no code: ${problem} (line ${line})`,
  ])
  show(options, { format, codes, left }, table(rows))
}

export async function runDecode(
  file: string,
  options: SessionOptions & { channel?: string },
): Promise<void> {
  const listed = codeFileText(file)
  if (listed) return listButtons(listed, file, options)
  const { channel, edges } = await readReceiverOutput(file, options.channel)
  const { presses, otherBursts } = decodePresses(edges)
  const codes = presses.map(press => ({ ...press, ...press.code, code: formatCode(press.code) }))
  const rows = codes.map(({ t, code, frames, repeats }) => [
    seconds(t),
    code,
    counted(frames, "frame") + (repeats ? `, ${counted(repeats, "repeat code")}` : ""),
  ])
  const text =
    rows.length > 0 ? table(rows) : `No code of a known protocol on ${printable(channel)}.`
  // Programs written for 0.2.0 read `rc6Frames`, the frames that were left out for being RC-6.
  show(options, { channel, codes, rc6Frames: 0, otherBursts }, text)
  if (otherBursts)
    note(`Left out: ${counted(otherBursts, "burst")}, damaged or of another protocol.`)
  const advice = presses.map(({ code }) => addressAdvice(code)).find(Boolean)
  if (advice) note(advice)
}
