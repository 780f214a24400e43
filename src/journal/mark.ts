/**
 * A latch is written ahead as one byte of the header, its fault's code, which stays until the set
 * is asked for again. What tripped the set may be about to blow the mains fuse, and whole slots
 * take ten times as long. So this has a fiber of its own, which waits for no other.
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

/** Our choices. A latch is tried without a break, unless each try stalls on a held bus. */
const STALLED_MS = 1000
const BACK_OFF_MS = 5000

let eeprom: Eeprom | undefined
/** Undefined until the header has been read, and while it is not ours. */
let stored: Fault | undefined
let found: Fault | undefined
let mayBeOurs = false
let isStarted = false
const wakeup = new Wakeup()

/** The latch that the EEPROM held when it was first read. */
export function foundMark(): Fault {
  return found ?? Fault.None
}

/** The caller has read this header. Only the first reading counts: the byte is ours from then on. */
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
    // A latch that may be only the mains going is not stored at first. Nothing announces the
    // moment at which it has outlasted that doubt, so look again in every pass.
    await wakeup.wait(mayBeOurs && latchedFault() && !due ? 1 : Infinity)
  } else if (!(await write(due))) {
    // Not even the shortest pause between tries, since that would end in turn with other fibers.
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
