/**
 * An FF OSD board, which draws text into the chip's OSD input.
 *
 * Its text cannot be split, it keeps only the last two transfers, and it cannot tell of a reset. So
 * each transfer is a whole screen with its set-up, and the box is never larger than the text: two
 * rows take 3.5 ms on the wire, where its largest screen would hold up the status poll for 11 ms.
 */
import { Driver } from "../drivers/driver"
import { force, RELEASE, SET } from "../drivers/shadow"
import { SCREEN_COLUMNS } from "../generated/menus"
import { Fault } from "../generated/numbers"
import { request } from "../hardware/bus"
import { Display } from "../hardware/equipment"
import { now } from "../runtime/clock"
import { Device, Lines, Power } from "./device"

const HIDE = 0x00
const SHOW = 0x01
const TEXT = 0x02
const ROWS = 0x10
const BOTH_ROWS_TALL = 0x23
const COLUMNS = 0x40
const SPACE = 0x20

// All of these are our choices.
const SHOWING_MS = 400
/** Unchanged text is sent again this often, in case the board has been reset. */
const RESEND_MS = 1000
/** With nothing to show, it is only asked whether it is still there. */
const HIDDEN_MS = 2500
const LONGEST_RETRY_MS = 2000

export function ffOsd(display: Display, lines: Lines, chip: Driver): Device {
  let sent: string[] | undefined
  let resendAt = 0
  const device: Device = {
    fault: Fault.Display,
    power: Power.Drive,
    idleMs: HIDDEN_MS,
    longestRetryMs: LONGEST_RETRY_MS,
    update: async () => {
      const text = lines(false)
      if (text === sent && now < resendAt) return true
      const rows = text.length
      const head = [COLUMNS + SCREEN_COLUMNS, ROWS + rows, BOTH_ROWS_TALL, rows ? SHOW : HIDE, TEXT]
      const cells = Buffer.alloc(rows * SCREEN_COLUMNS)
      cells.fillAt(0, cells.length, SPACE)
      for (let row = 0; row < rows; row++)
        cells.blitAt(row * SCREEN_COLUMNS, text[row], 0, SCREEN_COLUMNS)
      const answered = await request(display.address, Buffer.from(head).concat(cells), 0)
      // A board that does not answer cannot be told to hide its text.
      const inserts = answered && rows
      force(chip.osdInput, inserts ? SET : RELEASE)
      force(chip.osdBlending, inserts ? 0 : RELEASE)
      sent = answered && text
      resendAt = now + RESEND_MS
      device.idleMs = rows ? SHOWING_MS : HIDDEN_MS
      return !!answered
    },
  }
  return device
}
