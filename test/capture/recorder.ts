/** Writes transfers out as the instruments would, with nothing shared with the readers. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { crc32, deflateRawSync } from "node:zlib"
import { afterAll } from "vitest"
import { readRecording } from "../../host/capture/read/recording.ts"

const folder = mkdtempSync(join(tmpdir(), "capture-"))
afterAll(() => rmSync(folder, { recursive: true }))
let files = 0

export const scratch = (extension = "dat") => join(folder, `${++files}.${extension}`)

export function saved(content, extension?) {
  const path = scratch(extension)
  writeFileSync(path, content)
  return path
}

export async function read(path, options = {}) {
  const transfers = []
  const recording = await readRecording(path, options, transfer => transfers.push(transfer))
  return { ...recording, transfers }
}

/** What two recordings of one bus must agree on. */
export const untimed = transfers =>
  transfers.map(({ address, write, read, ack }) => ({ address, write, read, ack }))

export const transfer = (t, address, write = [], read = [], ack = true) => {
  return { t, end: t + 0.09 * (1 + write.length + read.length), address, write, read, ack }
}

/** The bus events of a transfer: [type, byte, ack]. */
function events({ address, write, read, ack }) {
  const all = []
  if (write.length > 0 || read.length === 0) {
    all.push(["start"], ["address", address * 2, ack], ...write.map(byte => ["data", byte, ack]))
  }
  if (read.length > 0) {
    all.push(["start"], ["address", address * 2 + 1, ack])
    all.push(...read.map((byte, i) => ["data", byte, i < read.length - 1]))
  }
  return [...all, ["stop"]]
}

const hex = byte => `0x${byte.toString(16).toUpperCase().padStart(2, "0")}`

export function table(transfers, { number = hex, address = byte => byte >> 1, name = "I2C" } = {}) {
  const rows = ['name,type,start_time,duration,"ack","address","read","data"']
  for (const one of transfers) {
    const all = events(one)
    const step = (one.end - one.t) / 1000 / (all.length - 1)
    all.forEach(([type, byte, ack], i) => {
      const head = `"${name}","${type}",${(one.t / 1000 + i * step).toFixed(9)}`
      if (type === "data") rows.push(`${head},0.00002,${ack},,,${number(byte)}`)
      else if (type !== "address") rows.push(`${head},0.000000125,,,,`)
      else rows.push(`${head},0.00002,${ack},${number(address(byte))},${byte % 2 === 1},`)
    })
  }
  return rows.join("\n") + "\n"
}

export function trace(transfers) {
  const text = bytes => Buffer.from(bytes).toString("hex")
  const event = one => ({ ...one, type: "i2c", write: text(one.write), read: text(one.read) })
  return transfers.map(one => JSON.stringify(event(one)) + "\n").join("")
}

/** [µs, SCL, SDA] at about 100 kHz. */
export function levels(transfers) {
  const steps = [[0, 1, 1]]
  let us = 0
  const put = (scl, sda, after = 3) => steps.push([(us += after), scl, sda])
  const clock = sda => {
    put(0, steps.at(-1)[2], 4)
    put(0, sda)
    put(1, sda)
  }
  for (const one of transfers) {
    us = Math.max(us, Math.round(one.t * 1000) - 3)
    events(one).forEach(([type, byte, ack], i) => {
      if (type === "start") {
        if (i > 0) clock(1)
        put(1, 0)
      } else if (type === "stop") {
        clock(0)
        put(1, 1)
      } else {
        for (let bit = 7; bit >= 0; bit--) clock((byte >> bit) & 1)
        clock(ack ? 0 : 1)
      }
    })
  }
  return steps
}

/** Each step holds a level for each name. */
export function vcd(steps, names = ["SCL", "SDA"], timescale = "1 us") {
  const id = i => String.fromCharCode(33 + i)
  return [
    `$timescale ${timescale} $end`,
    ...names.map((name, i) => `$var wire 1 ${id(i)} ${name} $end`),
    "$enddefinitions $end",
    ...steps.map(([t, ...bits]) => `#${t} ${bits.map((bit, i) => bit + id(i)).join(" ")}`),
    "",
  ].join("\n")
}

/** Entries are [name, content], or [name, content, the size to declare]. */
export function zip(entries) {
  const packed = new Map()
  const body = []
  const directory = []
  let offset = 0
  for (const [name, content, size = content.length] of entries) {
    if (!packed.has(content)) packed.set(content, [deflateRawSync(content), crc32(content)])
    const [data, crc] = packed.get(content)
    const fields = Buffer.alloc(26)
    fields.writeUInt16LE(20, 0)
    fields.writeUInt16LE(8, 4)
    fields.writeUInt32LE(crc, 10)
    fields.writeUInt32LE(data.length, 14)
    fields.writeUInt32LE(size, 18)
    fields.writeUInt16LE(name.length, 22)
    const place = Buffer.alloc(14)
    place.writeUInt32LE(offset, 10)
    body.push(Buffer.from("PK\x03\x04"), fields, Buffer.from(name), data)
    directory.push(Buffer.from("PK\x01\x02\x14\x00"), fields, place, Buffer.from(name))
    offset += 30 + name.length + data.length
  }
  const listing = Buffer.concat(directory)
  const end = Buffer.alloc(22)
  end.write("PK\x05\x06")
  end.writeUInt16LE(entries.length, 8)
  end.writeUInt16LE(entries.length, 10)
  end.writeUInt32LE(listing.length, 12)
  end.writeUInt32LE(offset, 16)
  return Buffer.concat([...body, listing, end])
}

export function metadata(probes = { 1: "SCL", 2: "SDA" }, unitsize = 1, samplerate = "1 MHz") {
  const names = Object.entries(probes).map(([n, name]) => `probe${n}=${name}\n`)
  return `[device 1]\ncapturefile=logic-1\nsamplerate=${samplerate}\n${names.join("")}unitsize=${unitsize}\n`
}

/** A sigrok session at 1 MHz, with its entries in the wrong order as a sort by name leaves them. */
export function session(steps, { scl = 1, sda = 2, unitsize = 1, entryBytes = 4e6 } = {}) {
  const samples = Buffer.alloc((steps.at(-1)[0] + 10) * unitsize)
  steps.forEach(([us, clock, data], i) => {
    const sample = Buffer.alloc(unitsize)
    sample.writeUIntLE(clock * 2 ** (scl - 1) + data * 2 ** (sda - 1), 0, unitsize)
    samples.fill(sample, us * unitsize, (steps[i + 1]?.[0] ?? us + 10) * unitsize)
  })
  const entries = Array.from({ length: Math.ceil(samples.length / entryBytes) }, (_, i) => [
    `logic-1-${i + 1}`,
    samples.subarray(i * entryBytes, (i + 1) * entryBytes),
  ])
  const probes = { [scl]: "SCL", [sda]: "SDA" }
  return zip([["version", "2"], ["metadata", metadata(probes, unitsize)], ...entries.sort()])
}
