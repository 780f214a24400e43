/** Checks on a DeviceScript bytecode file, made before it goes into an image or onto a controller. */
import { join } from "node:path"
import { BadInputError } from "../errors.ts"
import { PACKAGE_ROOT } from "../../platform/package.ts"
import { readLimited } from "../text-file.ts"
import { maxProgramSize, STORE_GEOMETRY } from "../../platform/store.ts"

/** One bytecode serves every board, so it must fit the smallest store. */
const MAX_BYTECODE_BYTES = Math.min(...Object.values(STORE_GEOMETRY).map(maxProgramSize))
/** Large enough that an image named by mistake is told apart from bytecode that is too long. */
const MAX_FILE_BYTES = 4 * 1024 * 1024

const MAGIC = Buffer.from("446576530a6e29f1", "hex")
const VERSION_AT = 8
const SECTION_TABLE_AT = 32
const SECTION_COUNT = 10
const HEADER_SIZE = SECTION_TABLE_AT + 8 * SECTION_COUNT
const BUFFER_SECTION = 6
const STRING_DATA_SECTION = 7
const ALIGNMENT = 32
const OLDEST_MINOR = 7

/** Of the bytecode format. The patch number makes no difference to a runtime. */
export interface FormatVersion {
  major: number
  minor: number
}

/** Reads the version word that bytecode carries and that a runtime reports. */
export const decodeVersion = (word: Uint8Array): FormatVersion => ({
  major: word[3],
  minor: word[2],
})

/** The format has no checksum, so this finds a file that is cut short but not a changed byte. */
function checkBytecode(name: string, bytes: Buffer): void {
  if (!bytes.subarray(0, MAGIC.length).equals(MAGIC))
    throw new BadInputError(
      `${name} is not DeviceScript bytecode; use a firmware file ending in .devs`,
    )
  if (bytes.length <= HEADER_SIZE)
    throw new BadInputError(`${name} is truncated: it has only ${bytes.length} bytes`)

  let end = HEADER_SIZE
  for (let at = SECTION_TABLE_AT; at < HEADER_SIZE; at += 8) {
    if (bytes.readUInt32LE(at) !== end)
      throw new BadInputError(`${name} is damaged: its sections do not follow each other`)
    end += bytes.readUInt32LE(at + 4)
  }
  const expected = Math.ceil(end / ALIGNMENT) * ALIGNMENT
  if (bytes.length !== expected)
    throw new BadInputError(
      `${name} is ${bytes.length < expected ? "truncated" : "damaged"}: ` +
        `it has ${bytes.length} bytes, and its header says ${expected}`,
    )
}

/** Reads a firmware file, or this package's own. @throws BadInputError unless it is whole. */
export function readFirmware(path: string = join(PACKAGE_ROOT, "build", "firmware.devs")): Buffer {
  const bytes = readLimited(path, MAX_FILE_BYTES)
  checkBytecode(path, bytes)
  if (bytes.length > MAX_BYTECODE_BYTES)
    throw new BadInputError(`${path} has ${bytes.length} bytes; at most ${MAX_BYTECODE_BYTES} fit`)
  return bytes
}

/** @throws BadInputError if a runtime of this version would refuse the bytecode. */
export function checkRunsOn(runtime: FormatVersion, bytecode: Uint8Array): void {
  const { major, minor } = decodeVersion(bytecode.subarray(VERSION_AT))
  if (major !== runtime.major || minor > runtime.minor || minor < OLDEST_MINOR)
    throw new BadInputError(
      `the firmware is bytecode of version ${major}.${minor}, and the runtime takes ` +
        `${runtime.major}.${OLDEST_MINOR} to ${runtime.major}.${runtime.minor}. ` +
        `Make an image with a runtime of version ${major}.${minor}`,
    )
}

/** The `hex` literals of a whole program. */
export function hexLiterals(bytecode: Uint8Array): Buffer[] {
  const bytes = Buffer.from(bytecode)
  /** `at` has an offset into `whole`, and then a length. */
  const partOf = (whole: Buffer, table: Buffer, at: number): Buffer =>
    whole.subarray(table.readUInt32LE(at)).subarray(0, table.readUInt32LE(at + 4))
  const [table, data] = [BUFFER_SECTION, STRING_DATA_SECTION].map(section =>
    partOf(bytes, bytes, SECTION_TABLE_AT + 8 * section),
  )
  return Array.from({ length: table.length >> 3 }, (_, i) => partOf(data, table, 8 * i))
}

/** A runtime holds an empty program of its own version, which it runs when it has no other. */
export function findRuntimeVersion(code: Uint8Array): FormatVersion | undefined {
  const bytes = Buffer.from(code.buffer, code.byteOffset, code.length)
  for (let at = bytes.indexOf(MAGIC); at >= 0; at = bytes.indexOf(MAGIC, at + 1)) {
    // The magic words also stand alone, as constants of the runtime's verifier.
    const header = bytes.subarray(at, at + HEADER_SIZE)
    if (header.length === HEADER_SIZE && header.readUInt32LE(SECTION_TABLE_AT) === HEADER_SIZE)
      return decodeVersion(header.subarray(VERSION_AT))
  }
  return undefined
}
