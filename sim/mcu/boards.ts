import { readFileSync } from "node:fs"
import { join } from "node:path"
import { PACKAGE_ROOT } from "../../platform/package.ts"
import type { PinLabel } from "../harness.ts"
import type { Board, Processor } from "./runtime.ts"

export const BOARD_NAMES = ["pico", "esp32", "esp32c3"] as const
export type BoardName = (typeof BOARD_NAMES)[number]

/** The part of a file in `boards/` that the simulator and the wiring diagrams read. */
export interface BoardFile {
  archId: string
  i2c: { pinSDA: number; pinSCL: number; kHz: number }
  pins: Partial<Record<PinLabel, number>>
  /** Boot levels. */
  sPin: Partial<Record<PinLabel, 0 | 1>>
  /** Tells the firmware that the guard which came with this board file mends the store. */
  guardMends?: string
}

/** `devs` takes a board's name from its file, and refuses one that it has already, like `pico`. */
export function boardFilePath(board: BoardName): string {
  return join(PACKAGE_ROOT, "boards", `sandcastle_${board}.board.json`)
}

export function readBoardFile(board: BoardName): BoardFile {
  return JSON.parse(readFileSync(boardFilePath(board), "utf8"))
}

/** What a first flash puts on a board, and an update leaves as it is. */
export interface BoardImage {
  file: BoardFile
  /** The same, as the runtime reads it from flash. */
  compiled: Uint8Array
  hasGuard: boolean
  /** The fault of the ESP32-C3's released runtime, at its worst; see `I2cMaster`. */
  stallsAfterNack?: boolean
  /**
   * Runs the image's own machine code at each reset, in place of the WebAssembly runtime and of the
   * model of the guard. A warm reset is one with the power still on.
   */
  emulate?(board: Board, isWarm: boolean): Processor
}

/** Where the boards' runtimes differ. docs/devicescript.md says where each figure comes from. */
export interface BoardTiming {
  /** Period of the main loop. A due fiber does not shorten it; a frame does. */
  tickMs: number
  /** How long a transfer waits for a held bus. */
  i2cTimeoutMs: number
  /** A pass of the main loop that lasts this long resets the board. */
  watchdogMs: number
  /** From a failed assertion in the runtime to the reset, with outputs held. */
  panicMs: number
  /** One byte on the serial link. */
  byteMs: number
  /** Whether the host must wait when the runtime has no room for a frame; if not, it is lost. */
  flowControl: boolean
  /** Whether writes to one page of flash go out together. */
  gathersWrites: boolean
}

/** Full-speed USB, at one 64-byte packet in each 125 µs. */
const USB_BYTE_MS = 0.125 / 64
/** Ten bits at 1,500,000 baud. */
const UART_BYTE_MS = 10 / 1500

const ESP32 = {
  tickMs: 10,
  i2cTimeoutMs: 1000,
  watchdogMs: 5000,
  panicMs: 0,
  flowControl: false,
  gathersWrites: false,
}

export const BOARD_TIMING: Record<BoardName, BoardTiming> = {
  pico: {
    tickMs: 1,
    i2cTimeoutMs: Infinity,
    watchdogMs: Infinity,
    panicMs: 8400,
    flowControl: true,
    gathersWrites: true,
    byteMs: USB_BYTE_MS,
  },
  esp32: { ...ESP32, byteMs: UART_BYTE_MS },
  esp32c3: { ...ESP32, byteMs: USB_BYTE_MS },
}
