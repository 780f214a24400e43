/**
 * Writes `build/vm/`: DeviceScript's WebAssembly VM, patched for the simulator, and the compiled
 * board files. Does nothing when they are up to date.
 */
import { createHash } from "node:crypto"
import * as fs from "node:fs"
import { join } from "node:path"
import { PACKAGE_ROOT } from "../platform/package.ts"
import { BOARD_NAMES, boardFilePath, readBoardFile, type BoardName } from "../sim/mcu/boards.ts"
import { runIfStale } from "./build/cache.ts"
import { cliBundle, devs } from "./devs.ts"
import { patchVm } from "./prepare-vm/patch.ts"

/** The VM in @devicescript/cli 2.16.4. The patches and `sim/mcu/layout.ts` hold for no other. */
const STOCK_VM_SHA256 = "a56742b09dd4bfe278815676ac94231ed4f8995cee6260818f5d758d8ab6ee1d"

const OUTPUT = join("build", "vm")
const FILES = ["vm.wasm", "NOTICE.txt", ...BOARD_NAMES.map(board => `${board}.dcfg`)]

function extractStockVm(): Uint8Array {
  const bundle = fs.readFileSync(cliBundle, "latin1")
  const block = bundle.slice(bundle.indexOf("var require_devicescript_vm"))
  const wasm = Buffer.from(/base64,(AGFzbQ[\w+/=]+)/.exec(block)?.[1] ?? "", "base64")
  const sha256 = createHash("sha256").update(wasm).digest("hex")
  if (sha256 !== STOCK_VM_SHA256)
    throw new Error(`The VM in ${cliBundle} has SHA-256 ${sha256}; install version 2.16.4`)
  return wasm
}

/** `devs dcfg` wants the architecture's description beside the board file, as `arch.json`. */
function compileBoard(board: BoardName, workFolder: string): void {
  const file = `${board}.board.json`
  const arch = join(PACKAGE_ROOT, "boards", "arch", `${readBoardFile(board).archId}.json`)
  fs.copyFileSync(boardFilePath(board), join(workFolder, file))
  fs.copyFileSync(arch, join(workFolder, "arch.json"))
  devs(["dcfg", file, "--output", `${board}.dcfg`], workFolder)
}

/** Each file appears whole, since a simulator may be starting meanwhile. */
function prepare(): void {
  console.error("Preparing the DeviceScript VM for the simulator")
  const output = join(PACKAGE_ROOT, OUTPUT)
  fs.mkdirSync(output, { recursive: true })
  const workFolder = fs.mkdtempSync(join(output, "work-"))
  try {
    patchVm(extractStockVm(), join(workFolder, "vm.wasm"), workFolder)
    fs.copyFileSync(
      join(PACKAGE_ROOT, "scripts/prepare-vm/NOTICE.txt"),
      join(workFolder, "NOTICE.txt"),
    )
    for (const board of BOARD_NAMES) compileBoard(board, workFolder)
    for (const name of FILES) fs.renameSync(join(workFolder, name), join(output, name))
  } finally {
    fs.rmSync(workFolder, { recursive: true })
  }
}

await runIfStale({
  name: "vm",
  inputs: ["boards", "scripts/prepare-vm.ts", "scripts/prepare-vm", "sim/mcu/layout.ts"],
  outputs: FILES.map(name => join(OUTPUT, name)),
  run: prepare,
})
