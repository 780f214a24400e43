/** Joins a runtime, our board file, the firmware and a chassis into one file for a bare board. */
import { BadInputError } from "../errors.ts"
import { bundleToSettings } from "../records/bundle.ts"
import { checkRunsOn, findRuntimeVersion } from "./bytecode.ts"
import { mergeBinary, readEspRuntime } from "./esp.ts"
import { hex, type FlashLayout, type Region } from "./flash-layout.ts"
import { findIdleWaits, removeIdleWait } from "./idle-hang.ts"
import type { RuntimeFile } from "./runtime-file.ts"
import { buildStore } from "../../platform/store.ts"
import { readUf2Runtime, writeUf2 } from "./uf2.ts"

export interface ImageParts {
  layout: FlashLayout
  runtime: RuntimeFile
  /** Compiled by `devs dcfg`. */
  boardFile: Uint8Array
  firmware: Uint8Array
  /** The chassis's records. Without them the controller comes up unconfigured. */
  bundle?: Uint8Array
  /** Leaves an RP2040 runtime's code as it is. */
  withoutIdleFix?: boolean
}

export interface Image {
  bytes: Buffer
  /** Where in flash the idle-hang fix went. */
  idleFixAddress?: number
  warnings: string[]
}

export const takesUf2 = (layout: FlashLayout): boolean => layout.arch === "rp2040"

const HANG = "with no USB host the controller can then sleep for ever, leaving the set unsupervised"

/** @throws BadInputError if the file is not a whole runtime for this board's MCU. */
export function readRuntime(file: RuntimeFile, layout: FlashLayout): Region {
  return takesUf2(layout) ? readUf2Runtime(file, layout) : readEspRuntime(file, layout)
}

function fixIdleHang(name: string, code: Region): number {
  const waits = findIdleWaits(code.bytes)
  if (waits.length !== 1)
    throw new BadInputError(
      `${name}: the idle-hang fix needs the instructions 2800 D1xx BF20 E7xx exactly once, and ` +
        `this runtime has them ${waits.length} times. Use another runtime, or add ` +
        `--without-idle-fix to go on without the fix: ${HANG}`,
    )
  removeIdleWait(code.bytes, waits[0])
  return code.address + waits[0]
}

export function buildImage(parts: ImageParts): Image {
  const { layout, runtime, firmware, bundle } = parts
  const code = readRuntime(runtime, layout)
  const warnings: string[] = []

  const version = findRuntimeVersion(code.bytes)
  if (version) checkRunsOn(version, firmware)
  else warnings.push(`${runtime.name} shows no DeviceScript version; is it the right file?`)

  const settings = bundle ? bundleToSettings(bundle) : new Map()
  const store = buildStore({ geometry: layout.store, program: firmware, settings })
  // The erased part of the store is written too: old bytes there would make the runtime format it.
  const regions = [
    code,
    { address: layout.boardFileAddress, bytes: parts.boardFile },
    { address: layout.storeAddress, bytes: store },
  ]
  if (!takesUf2(layout)) return { bytes: mergeBinary(regions), warnings }

  if (parts.withoutIdleFix) warnings.push(`the idle-hang fix is left out: ${HANG}`)
  const idleFixAddress = parts.withoutIdleFix ? undefined : fixIdleHang(runtime.name, code)
  return { bytes: writeUf2(regions), idleFixAddress, warnings }
}

const shellWord = (text: string): string =>
  /^[\w./][\w./-]*$/.test(text) ? text : `'${text.replace(/^-/, "./-").replaceAll("'", `'\\''`)}'`

/** How to get the image in `path` onto its board. */
export function flashingAdvice(layout: FlashLayout, path: string): string {
  if (takesUf2(layout))
    return `Hold BOOTSEL while you plug the Pico in, then drag ${path} onto the drive RPI-RP2.`
  const address = hex(layout.imageAddress)
  return `Flash it with:\n  esptool --chip ${layout.arch} write_flash ${address} ${shellWord(path)}`
}
