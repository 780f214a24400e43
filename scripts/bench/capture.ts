/**
 * Times the built `sandcastle capture` on a large recording in each format, each run in a process of its own.
 * Arguments pick the formats whose names hold them.
 */
import { spawnSync } from "node:child_process"
import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync, writeSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { PACKAGE_ROOT } from "../../platform/package.ts"
import type { Transfer } from "../../host/capture/transfer.ts"
import { INSTRUMENTS, levels, type Instrument } from "../../test/capture/instruments.ts"
import { metadata, samplesOf, zip } from "../../test/capture/session-file.ts"

const JUDGED_MB = 50
const COMMANDS = ["decode", "check", "import"]
const SESSION = "sigrok session"
/** Every command reads through one reader, so all three run only on the usual and the densest format. */
const USUAL = "Logic 2"
const DENSEST = "sniffer, letters"
const MAX_SECONDS = 10
const MAX_MEMORY_MB = 300
/** Processor time per megabyte at 100 MB, over that at 25 MB. A quadratic reader would give 4. */
const MAX_GROWTH = 1.5

/** A TDA9332H with a picture on. */
const REGISTERS = Buffer.from(
  "004937140a1e1628211f1d1822072d1b1c1d1e1f241320191f0c000807071a06",
  "hex",
)
const CONTRAST = 0x07
const OTHER_DEVICES = [0x22, 0x40, 0x44, 0x50, 0x61]
/** One byte at 50 kHz. */
const BYTE_MS = 0.18
const FRAME_MS = 40

/** Makes the process report its own use of the machine on descriptor 3. */
const REPORTER = `data:text/javascript,import { writeSync } from "node:fs";
  process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())))`

/** A busy bus: every register rewritten singly, a contrast that never rests, five other devices. */
function frameOf(frame: number): Transfer[] {
  let end = frame * FRAME_MS
  const transfer = (address: number, write: number[], read: number[] = []): Transfer => {
    const t = end + BYTE_MS
    end = t + BYTE_MS * (2 + write.length + read.length)
    return { t, end, address, write, read, ack: true }
  }
  const registers = [...REGISTERS].with(CONTRAST, 30 + (frame % 20))
  return [
    transfer(0x46, [], [0x20, 0x10, 0x00]),
    ...registers.map((byte, subaddress) => transfer(0x46, [subaddress, byte])),
    ...OTHER_DEVICES.map(address => transfer(address, [frame % 16, frame % 251])),
  ]
}

function writeText(path: string, { heading, rows }: Instrument, megabytes: number): void {
  const file = openSync(path, "w")
  let size = writeSync(file, heading)
  for (let frame = 0; size < megabytes * 1e6; frame++)
    size += writeSync(file, rows(frameOf(frame), frame * FRAME_MS * 1000))
  closeSync(file)
}

/** Its size is that of its samples, unpacked. */
function writeSession(path: string, megabytes: number): void {
  const samples = samplesOf(levels(Array.from({ length: 20 }, (_, i) => frameOf(i)).flat()))
  const length = Math.ceil((megabytes * 1e6) / samples.length)
  const entries = Array.from({ length }, (_, i): [string, Buffer] => [`logic-1-${i + 1}`, samples])
  writeFileSync(path, zip([["metadata", metadata()], ...entries]))
}

interface Usage {
  wall: number
  cpu: number
  memory: number
}

function measure(command: string, path: string): Usage {
  const node = ["--import", REPORTER, join(PACKAGE_ROOT, "bin", "sandcastle.js")]
  const started = performance.now()
  const run = spawnSync(
    process.execPath,
    [...node, "capture", command, path, "--chip", "tda9332"],
    {
      stdio: ["ignore", "ignore", "pipe", "pipe"],
    },
  )
  if (run.status !== 0) throw new Error(`capture ${command} failed: ${run.stderr}`)
  const usage: NodeJS.ResourceUsage = JSON.parse(String(run.output[3]))
  return {
    wall: (performance.now() - started) / 1000,
    cpu: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    memory: (usage.maxRSS * 1024) / 1e6,
  }
}

const folder = mkdtempSync(join(tmpdir(), "sandcastle-bench-"))

function measureFormat(name: string, megabytes: number, commands: string[]): Usage[] {
  const path = join(folder, "recording")
  if (name === SESSION) writeSession(path, megabytes)
  else writeText(path, INSTRUMENTS[name], megabytes)
  return commands.map(command => measure(command, path))
}

function judge(name: string): [string, object][] {
  const commands = name === USUAL || name === DENSEST ? COMMANDS : ["import"]
  const sizes = name === USUAL ? [JUDGED_MB, 0.1, 25, 100] : [JUDGED_MB]
  const [judged, startUp, small, large] = sizes.map(size => measureFormat(name, size, commands))
  return commands.map((command, i) => {
    const { wall, cpu, memory } = judged[i]
    const growth =
      large && (large[i].cpu - startUp[i].cpu) / 100 / ((small[i].cpu - startUp[i].cpu) / 25)
    const ok = wall <= MAX_SECONDS && memory <= MAX_MEMORY_MB && (growth ?? 1) <= MAX_GROWTH
    if (!ok) process.exitCode = 1
    const row = {
      seconds: Number(wall.toFixed(1)),
      "processor seconds": Number(cpu.toFixed(1)),
      "peak MB": Math.round(memory),
      ...(large && {
        "peak MB at 100 MB": Math.round(large[i].memory),
        growth: Number(growth.toFixed(2)),
      }),
      ok,
    }
    return [`${name}: ${command}`, row]
  })
}

try {
  const wanted = process.argv.slice(2)
  const rows = [...Object.keys(INSTRUMENTS), SESSION]
    .filter(name => wanted.length === 0 || wanted.some(part => name.includes(part)))
    .flatMap(judge)
  console.log(
    `Recordings of ${JUDGED_MB} MB; limits ${MAX_SECONDS} s, ${MAX_MEMORY_MB} MB and a growth of ${MAX_GROWTH}`,
  )
  console.table(Object.fromEntries(rows))
} finally {
  rmSync(folder, { recursive: true })
}
