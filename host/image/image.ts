/** Joins a runtime, our board file, the firmware and a chassis into one file for a bare board. */
import { bundleToSettings } from "../records/bundle.ts"
import { checkRunsOn, findRuntimeVersion } from "./bytecode.ts"
import { mergeBinary, readEspRuntime, stallsAfterNack } from "./esp.ts"
import { hex, type FlashLayout, type Region } from "./flash-layout.ts"
import { addGuard } from "./guard.ts"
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
  /** Leaves an RP2040 runtime's code as it is, and so without the guard. */
  withoutIdleFix?: boolean
}

export interface Image {
  bytes: Buffer
  /** Where in flash the guard went. */
  guardAddress?: number
  warnings: string[]
}

export const takesUf2 = (layout: FlashLayout): boolean => layout.arch === "rp2040"

const NO_GUARD =
  "the guard is left out: with no USB host the controller can then sleep for ever, " +
  "only an external watchdog removes the supply when it hangs, " +
  "and a power cut during a save can erase it"
const NACK_STALL =
  "is built on an ESP-IDF whose I²C driver can stall for 1 s after an unanswered address; " +
  "see the ESP32-C3's limits in docs/hardware.md"

/** @throws BadInputError if the file is not a whole runtime for this board's MCU. */
export function readRuntime(file: RuntimeFile, layout: FlashLayout): Region {
  return takesUf2(layout) ? readUf2Runtime(file, layout) : readEspRuntime(file, layout)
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
  const data = [
    { address: layout.boardFileAddress, bytes: parts.boardFile },
    { address: layout.storeAddress, bytes: store },
  ]
  if (!takesUf2(layout)) {
    if (stallsAfterNack(runtime, layout)) warnings.push(`${runtime.name} ${NACK_STALL}`)
    return { bytes: mergeBinary([code, ...data]), warnings }
  }
  if (parts.withoutIdleFix)
    return { bytes: writeUf2([code, ...data]), warnings: [...warnings, NO_GUARD] }
  const guard = addGuard(runtime.name, code, layout)
  return { bytes: writeUf2([code, guard, ...data]), guardAddress: guard.address, warnings }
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
