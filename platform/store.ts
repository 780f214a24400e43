/**
 * The DeviceScript runtime's flash store, which holds the program and its settings.
 *
 * It begins with two header areas, of which the valid one with the higher generation is in use.
 * In that area an index grows upwards and small values grow downwards; the last entry for a key
 * counts. The program lies in the pages after both areas.
 */

export interface StoreGeometry {
  /** The flash's erase size. */
  pageSize: number
  totalSize: number
}

/** As each board's runtime is built. */
export const STORE_GEOMETRY = {
  pico: { pageSize: 4096, totalSize: 128 * 1024 },
  esp32: { pageSize: 4096, totalSize: 256 * 1024 },
  esp32c3: { pageSize: 4096, totalSize: 256 * 1024 },
} satisfies Record<string, StoreGeometry>

export interface StoreContents {
  geometry: StoreGeometry
  /** Bytecode. */
  program?: Uint8Array
  /** By the key that a program passes to the settings service. */
  settings: Map<string, Uint8Array>
}

const ERASED = 0xff
const STORE_MAGIC = [0x52545346, 0x6becea0a]
const HEADER_SIZE = 24
const ENTRY_SIZE = 24
const KEY_SIZE = 16
const VALUE_ALIGNMENT = 8

const SETTING_PREFIX = ":"
const MAX_KEY_BYTES = 13
/** The runtime stores more than this, and then panics when it is read. */
const MAX_SETTING_BYTES = 231

/**
 * An RP2040 writes a page of flash at a time. In a compaction of fewer than 10 keys the last entry
 * shares its page, and so its write, with the header that declares the copy complete. A power cut
 * could then leave the header without the entry. A compaction drops no key, not even an empty one,
 * so a store is given these from the start. Our records use the same names, so they waste no room.
 */
export const MINIMUM_KEYS = ["a", "b"].flatMap(slot => [0, 1, 2, 3, 4].map(i => `${slot}${i}`))

const PROGRAM_KEY = "*prog"
const PROGRAM_MAGIC = [0x8d8abd53, 0xb27c4b2b]
const PROGRAM_HEADER_SIZE = 128
const PROGRAM_ALIGNMENT = 32

const utf8 = new TextEncoder()
const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

function headerPages({ pageSize, totalSize }: StoreGeometry): number {
  return Math.min(Math.max(Math.floor(totalSize / pageSize / 16), 1), 0xf0)
}

/** The largest bytecode that the runtime accepts in an update: it never uses the last page. */
export function maxProgramSize(geometry: StoreGeometry): number {
  const reservedPages = 2 * headerPages(geometry) + 1
  return geometry.totalSize - reservedPages * geometry.pageSize - PROGRAM_HEADER_SIZE
}

function fnv1a(bytes: Uint8Array): number {
  return bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5) >>> 0
}

function checkSetting(key: string, value: Uint8Array): void {
  const keyBytes = utf8.encode(key).length
  if (keyBytes < 1 || keyBytes > MAX_KEY_BYTES || key.includes("\0"))
    throw new RangeError(`setting "${key}": a key takes 1 to ${MAX_KEY_BYTES} bytes, none zero`)
  if (keyBytes + value.length > MAX_SETTING_BYTES)
    throw new RangeError(
      `setting "${key}": key and value take ${keyBytes + value.length} bytes; ` +
        `at most ${MAX_SETTING_BYTES} can be read back`,
    )
}

function checkProgram({ length }: Uint8Array, geometry: StoreGeometry): void {
  if (length > maxProgramSize(geometry))
    throw new RangeError(`the program has ${length} bytes; ${maxProgramSize(geometry)} fit`)
  if (length % PROGRAM_ALIGNMENT !== 0)
    throw new RangeError(
      `the program has ${length} bytes; bytecode comes in multiples of ${PROGRAM_ALIGNMENT}`,
    )
}

/** Returns the whole store as the runtime would have written it, with the minimum of keys. */
export function buildStore({ geometry, program, settings }: StoreContents): Uint8Array {
  const image = new Uint8Array(geometry.totalSize).fill(ERASED)
  const view = viewOf(image)
  const putWords = (offset: number, ...words: number[]) =>
    words.forEach((word, index) => view.setUint32(offset + 4 * index, word, true))

  const areaSize = headerPages(geometry) * geometry.pageSize
  const pageCounts = (geometry.totalSize / geometry.pageSize) | (headerPages(geometry) << 16)
  const generation = 1
  putWords(0, ...STORE_MAGIC, generation, geometry.pageSize, pageCounts, 0)

  let indexEnd = HEADER_SIZE
  const putEntry = (key: string, offset: number, size: number) => {
    image.fill(0, indexEnd, indexEnd + KEY_SIZE).set(utf8.encode(key), indexEnd)
    putWords(indexEnd + KEY_SIZE, offset, size)
    indexEnd += ENTRY_SIZE
  }

  if (program) {
    checkProgram(program, geometry)
    const start = 2 * areaSize
    image.fill(0, start, start + PROGRAM_HEADER_SIZE).set(program, start + PROGRAM_HEADER_SIZE)
    putWords(start, PROGRAM_MAGIC[0], program.length, PROGRAM_MAGIC[1], fnv1a(program))
    putEntry(PROGRAM_KEY, start, PROGRAM_HEADER_SIZE + program.length)
  }

  let valueStart = areaSize
  const empty = MINIMUM_KEYS.map(key => [key, new Uint8Array()] as const)
  for (const [key, value] of new Map([...empty, ...settings])) {
    checkSetting(key, value)
    valueStart -= Math.max(Math.ceil(value.length / VALUE_ALIGNMENT), 1) * VALUE_ALIGNMENT
    // One erased entry must remain, to end the index.
    if (valueStart < indexEnd + 2 * ENTRY_SIZE)
      throw new RangeError(`setting "${key}" does not fit: the store has ${areaSize} bytes for all`)
    image.set(value, valueStart)
    putEntry(SETTING_PREFIX + key, valueStart, value.length)
  }
  return image
}

/** Where the header area in use begins. */
function findArea(image: Uint8Array, geometry: StoreGeometry): number | undefined {
  const view = viewOf(image)
  const word = (offset: number) => view.getUint32(offset, true)
  const pageCounts = (image.length / geometry.pageSize) | (headerPages(geometry) << 16)
  return [headerPages(geometry) * geometry.pageSize, 0]
    .filter(area => area + HEADER_SIZE <= image.length)
    .filter(area => word(area) === STORE_MAGIC[0] && word(area + 4) === STORE_MAGIC[1])
    .filter(area => word(area + 12) === geometry.pageSize && word(area + 16) === pageCounts)
    .sort((a, b) => word(b + 8) - word(a + 8))[0]
}

/** An update writes the second magic word last, so one that was interrupted leaves no program. */
function unwrapProgram(stored: Uint8Array | undefined): Uint8Array | undefined {
  if (!stored || stored.length < PROGRAM_HEADER_SIZE) return undefined
  const word = (index: number) => viewOf(stored).getUint32(4 * index, true)
  if (word(0) !== PROGRAM_MAGIC[0] || word(2) !== PROGRAM_MAGIC[1]) return undefined
  return stored.slice(PROGRAM_HEADER_SIZE, PROGRAM_HEADER_SIZE + word(1))
}

/** Returns what the runtime would find in `image`, or nothing if it would format it instead. */
export function readStore(image: Uint8Array, pageSize = 4096): StoreContents | undefined {
  const geometry = { pageSize, totalSize: image.length }
  const area = findArea(image, geometry)
  if (area === undefined) return undefined

  const view = viewOf(image)
  const values = new Map<string, Uint8Array>()
  let valueStart = area + headerPages(geometry) * pageSize
  let entry = area + HEADER_SIZE
  for (; view.getInt32(entry + KEY_SIZE, true) !== -1; entry += ENTRY_SIZE) {
    const key = new TextDecoder().decode(image.subarray(entry, entry + KEY_SIZE)).split("\0")[0]
    const offset = view.getUint32(entry + KEY_SIZE, true)
    const size = view.getUint32(entry + KEY_SIZE + 4, true)
    values.set(key, new Uint8Array(image.subarray(offset, offset + size)))
    valueStart = Math.min(valueStart, offset)
    if (entry + ENTRY_SIZE > valueStart) return undefined
  }
  // A value without its entry, as a power cut leaves it.
  if (image.subarray(entry, valueStart).some(byte => byte !== ERASED)) return undefined

  const settings = new Map<string, Uint8Array>()
  for (const [key, value] of values)
    if (key.startsWith(SETTING_PREFIX) && value.length > 0) settings.set(key.slice(1), value)
  return { geometry, program: unwrapProgram(values.get(PROGRAM_KEY)), settings }
}
