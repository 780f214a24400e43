/** Times `sandcastle capture` on large Saleae tables, each run in a process of its own. */
import { spawnSync } from "node:child_process"
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { PACKAGE_ROOT } from "../../platform/package.ts"
import { hex } from "../../host/wording.ts"

const JUDGED_MB = 50
const SIZES_MB = [0.1, 25, JUDGED_MB, 100]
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
const BYTE_SECONDS = 0.00018

/** Makes the process report its own use of the machine on descriptor 3. */
const REPORTER = `data:text/javascript,import { writeSync } from "node:fs";
  process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())))`

/** A busy bus: every register rewritten singly, a contrast that never rests, five other devices. */
function writeTable(path: string, megabytes: number): void {
  let t = 0
  const row = (type: string, rest: string): string =>
    `"I2C","${type}",${(t += BYTE_SECONDS).toFixed(9)},0.000155,${rest}\n`
  const transfer = (address: number, reading: boolean, bytes: number[]): string =>
    row("start", ",,,") +
    row("address", `true,${hex(address)},${reading},`) +
    bytes
      .map((byte, i) => row("data", `${!reading || i < bytes.length - 1},,,${hex(byte)}`))
      .join("") +
    row("stop", ",,,")

  const file = openSync(path, "w")
  let size = writeSync(file, 'name,type,start_time,duration,"ack","address","read","data"\n')
  for (let frame = 0; size < megabytes * 1e6; frame++) {
    const registers = [...REGISTERS].with(CONTRAST, 30 + (frame % 20))
    const transfers = [
      transfer(0x46, true, [0x20, 0x10, 0x00]),
      ...registers.map((byte, subaddress) => transfer(0x46, false, [subaddress, byte])),
      ...OTHER_DEVICES.map(address => transfer(address, false, [frame % 16, frame % 251])),
    ]
    size += writeSync(file, transfers.join(""))
  }
  closeSync(file)
}

function measure(command: string, table: string): { wall: number; cpu: number; memory: number } {
  const node = [...process.execArgv, "--import", REPORTER, join(PACKAGE_ROOT, "host/cli/main.ts")]
  const started = performance.now()
  const run = spawnSync(
    process.execPath,
    [...node, "capture", command, table, "--chip", "tda9332"],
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
try {
  const tables = SIZES_MB.map(size => join(folder, `${size}.csv`))
  tables.forEach((table, i) => writeTable(table, SIZES_MB[i]))
  const rows = ["decode", "check", "import"].map(command => {
    const [startUp, small, judged, large] = tables.map(table => measure(command, table))
    const growth =
      (large.cpu - startUp.cpu) / SIZES_MB[3] / ((small.cpu - startUp.cpu) / SIZES_MB[1])
    const ok = judged.wall <= MAX_SECONDS && judged.memory <= MAX_MEMORY_MB && growth <= MAX_GROWTH
    if (!ok) process.exitCode = 1
    const row = {
      seconds: Number(judged.wall.toFixed(1)),
      "processor seconds": Number(judged.cpu.toFixed(1)),
      "peak MB": Math.round(judged.memory),
      "peak MB at 100 MB": Math.round(large.memory),
      growth: Number(growth.toFixed(2)),
      ok,
    }
    return [command, row]
  })
  console.log(
    `A ${JUDGED_MB} MB table; limits ${MAX_SECONDS} s, ${MAX_MEMORY_MB} MB and a growth of ${MAX_GROWTH}`,
  )
  console.table(Object.fromEntries(rows))
} finally {
  rmSync(folder, { recursive: true })
}
