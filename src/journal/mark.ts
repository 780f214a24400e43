/**
 * The mark is one byte of the EEPROM's header, which holds the code of a latched fault until that
 * is cleared, or the set is next switched on. It is written ahead of the fault log: whatever
 * tripped the set may be about to blow the mains fuse, and a whole slot takes ten times as long to
 * write. For the same reason it has a fiber of its own, which waits for no other.
 */
import { access } from "../devices/eeprom"
import { HeaderAt } from "../generated/layouts"
import { EepromState, Fault } from "../generated/numbers"
import { Eeprom } from "../hardware/chassis"
import { now } from "../runtime/clock"
import { exemptFromTurns, Wakeup } from "../runtime/scheduler"
import { startTask } from "../runtime/tasks"
import { lastingLatch, latchedFault, onIntent } from "../sequencer/intent"
import { ERASED, ownerOf } from "./ownership"

/**
 * Our choices. A failed write of a latch is retried at once, unless the try took this long, as on a
 * held bus. Then, and after any other failed write, the fiber backs off.
 */
const STALLED_MS = 1000
const BACK_OFF_MS = 5000

let eeprom: Eeprom | undefined
/** The mark in the EEPROM. Undefined until the header has been read, and while it is not ours. */
let stored: Fault | undefined
let found: Fault | undefined
let mayBeOurs = false
let isStarted = false
const wakeup = new Wakeup()
// Otherwise a timeout would put the fiber at the back of the queue, where a latch cannot wake it.
wakeup.goesFirst = true

/** The latch that the EEPROM held when it was first read. */
export function foundMark(): Fault {
  return found ?? Fault.None
}

/**
 * Call with each header that is read. The mark is taken only from the first, since after that only
 * this file changes it.
 */
export function noteHeader(header: Buffer): void {
  mayBeOurs = ownerOf(header) === EepromState.Ours
  if (!mayBeOurs) stored = undefined
  else if (stored === undefined)
    stored = header[HeaderAt.Mark] === ERASED ? Fault.None : header[HeaderAt.Mark]
  if (found === undefined) found = stored
  wakeup.now()
}

async function write(due: Fault): Promise<boolean> {
  const target = eeprom
  if (stored === undefined) {
    const header = await access(target, 0, undefined, HeaderAt.End, true)
    if (header && target === eeprom) noteHeader(header)
    return !!header
  }
  if (!(await access(target, HeaderAt.Mark, Buffer.from([due]), 0, true))) return false
  if (target === eeprom) stored = due
  return true
}

async function writeWhenDue(): Promise<void> {
  exemptFromTurns()
  const due = lastingLatch()
  const began = now
  if (!mayBeOurs || due === undefined || due === (stored ?? Fault.None)) {
    // A latch that losing the mains could have caused is stored only after `HOLD_UP_MS`. Nothing
    // signals the end of that time, so poll in every pass.
    await wakeup.wait(mayBeOurs && latchedFault() && !due ? 1 : Infinity)
  } else if (!(await write(due))) {
    // Retry a latch with no pause at all. After even the shortest, this fiber would queue behind
    // the others.
    if (due === lastingLatch() && !(due && now < began + STALLED_MS)) await wakeup.wait(BACK_OFF_MS)
  }
}

export function fitMark(fitted: Eeprom | undefined): void {
  eeprom = fitted
  stored = undefined
  mayBeOurs = !!fitted
  if (isStarted || !fitted) return
  isStarted = true
  onIntent(() => wakeup.now())
  startTask(writeWhenDue)
}
