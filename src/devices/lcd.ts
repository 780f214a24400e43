/** An HD44780 character LCD behind a PCF8574, on the standby supply. */
import { Fault } from "../generated/numbers"
import { NOTHING, request } from "../hardware/bus"
import { Display } from "../hardware/equipment"
import { now } from "../runtime/clock"
import { pause } from "../runtime/scheduler"
import { Device, Lines, Power } from "./device"

// The PCF8574's pins. The upper four carry a nibble, which is taken as E falls.
const RS = 0x01
const E = 0x04
const BACKLIGHT = 0x08

/**
 * One nibble of value 3, as in the data sheet's "Initializing by Instruction". Our transfers are
 * further apart than the waits that it asks for.
 */
const WAKE = hex`38 3c 38`
const POWER_UP_MS = 40
/**
 * Both send the last nibbles of the initialisation (3, 2), and select four bits and two lines. The
 * first then switches the display off and clears it; the second sets left-to-right entry and
 * switches it on.
 */
const START_CLEARED = hex`32 28 08 01`
const START_SHOWING = hex`32 28 06 0c`
/** The text goes in half rows, each 3.5 ms on the wire. These put the cursor at each. */
const CURSORS = hex`80 88 c0 c8`
const PIECE_COLUMNS = 8
const BLANKS = "                "

// All of these are our choices.
const LOOK_MS = 500
/** A step of the start takes up to 4.1 ms, and the pass after a late one may come sooner. */
const START_STEP_MS = 10
/**
 * A flash-over can upset the LCD undetectably, so it is initialised again this often, without
 * clearing it.
 */
const REFRESH_MS = 20000
const LONGEST_RETRY_MS = 2000

/**
 * The PCF8574 bytes that clock `bytes` into the LCD. The first only sets RS, which must be steady
 * before E rises.
 */
function onPins(bytes: Buffer, pins: number): Buffer {
  const out = Buffer.alloc(1 + 4 * bytes.length)
  out[0] = pins
  for (let i = 0; i < bytes.length; i++) {
    const high = (bytes[i] & 0xf0) | pins
    const low = (bytes[i] << 4) | pins
    out[4 * i + 1] = high | E
    out[4 * i + 2] = high
    out[4 * i + 3] = low | E
    out[4 * i + 4] = low
  }
  return out
}

export function lcd(display: Display, lines: Lines): Device {
  let shownText: string[] | undefined
  let shown: string[]
  let refreshAt = 0
  const send = async (bytes: Buffer): Promise<boolean> =>
    !!(await request(display.address, bytes, 0))
  const start = async (commands: Buffer): Promise<boolean> => {
    for (const bytes of [WAKE, WAKE, onPins(commands, BACKLIGHT)]) {
      if (!(await send(bytes))) return false
      await pause(START_STEP_MS)
    }
    return true
  }
  return {
    fault: Fault.Display,
    power: Power.Standby,
    idleMs: LOOK_MS,
    longestRetryMs: LONGEST_RETRY_MS,
    // A reset leaves every pin high, and we always leave E low.
    wasReset: async () => !!(((await request(display.address, NOTHING, 1))?.[0] ?? E) & E),
    setUp: async () => {
      refreshAt = 0
      await pause(POWER_UP_MS)
      return await start(START_CLEARED)
    },
    update: async () => {
      if (now >= refreshAt) {
        refreshAt = now + REFRESH_MS
        shownText = undefined
        shown = []
        if (!(await start(START_SHOWING))) return false
      }
      const text = lines(true)
      if (text === shownText) return true
      shownText = text
      const first = display.rows > 1 ? 0 : text.length - 1
      for (let i = 0; i < CURSORS.length; i++) {
        // Most displays of one row keep its right half where a second row would begin, and some
        // do not. So that half goes to both places.
        const half = i === 2 && display.rows === 1 ? 1 : i
        const column = (half & 1) * PIECE_COLUMNS
        const row = (text[first + (half >> 1)] ?? "") + BLANKS
        const piece = row.slice(column, column + PIECE_COLUMNS)
        if (piece === shown[i]) continue
        shown[i] = piece
        const cursor = onPins(CURSORS.slice(i, i + 1), BACKLIGHT)
        if (!(await send(cursor.concat(onPins(Buffer.from(piece), BACKLIGHT | RS))))) return false
      }
      return true
    },
  }
}
