/**
 * The I²C bus. Only the supervisor's fiber calls `transfer`; any other queues a `request`, and
 * gets at most one transfer a pass, after the status poll.
 */
import * as ds from "@devicescript/core"
import { Fault } from "../generated/numbers"
import { now } from "../runtime/clock"
import { suspend, wake } from "../runtime/scheduler"
import { drivePin, releasePin, sclPin, sdaPin } from "./pins"

export const NOTHING = hex``

let lastFailure = Fault.NoAnswer

/** A device stopped in the middle of a byte lets go of SDA within nine clocks. */
const RECOVERY_CLOCKS = 9

type Runtime = typeof ds & {
  /**
   * The native call behind `@devicescript/i2c`, which returns 0 on success. The library's wrapper
   * would add a call frame to every transfer, and throw on a NACK.
   */
  _i2cTransaction(address: number, write: Buffer, read?: Buffer): Promise<number>
}

/**
 * Looked up once. That halves the time between our look at the lines and the transfer, in which the
 * bus could stick unnoticed.
 */
const transact = (ds as Runtime)._i2cTransaction

/**
 * Stands in for a line with no sense pin, which is taken to be free. A board with only one sense
 * pin has it on SDA.
 */
const UNSEEN = { value: 1 }
const scl = sclPin ?? UNSEEN
const sda = sdaPin ?? UNSEEN

/** Why the last failed transfer failed. */
export function busFault(): Fault {
  return lastFailure
}

export function busIsHeld(): boolean {
  return !(scl.value & sda.value)
}

/** Bus recovery: clocks SCL until the device that holds SDA lets go. True if the bus is free. */
function clockFree(): boolean {
  lastFailure = Fault.BusStuck
  if (!sclPin) return false
  for (let i = 0; i < RECOVERY_CLOCKS && !sdaPin.value; i++) {
    drivePin(sclPin, false)
    releasePin(sclPin)
  }
  if (!sclPin.value || !sdaPin.value) return false
  // A start and a stop condition put every device back in its idle state.
  drivePin(sdaPin, false)
  releasePin(sdaPin)
  return true
}

/** Writes, then reads. Returns what was read, or undefined if the transfer failed. */
export async function transfer(
  address: number,
  bytes: Buffer,
  readLength: number,
): Promise<Buffer | undefined> {
  const read = readLength ? Buffer.alloc(readLength) : undefined
  // A transfer waits on a held bus, for ever on an RP2040. SDA is the line that sticks, so it is
  // read last, and as few instructions as possible follow: `&&` would compile to several more.
  if (!(scl.value & sda.value)) if (!clockFree()) return undefined
  if (!(await transact(address, bytes, read))) return read ?? NOTHING
  lastFailure = Fault.NoAnswer
  return undefined
}

const pair = Buffer.alloc(2)

/** A write for each register in a span. Calling `transfer` for each would double the time. */
export async function writeSingly(
  address: number,
  image: Buffer,
  first: number,
  end: number,
): Promise<boolean> {
  for (let at = first; at < end; at++) {
    pair[0] = at
    pair[1] = image[at]
    if (!(scl.value & sda.value)) if (!clockFree()) return false
    if (await transact(address, pair)) {
      lastFailure = Fault.NoAnswer
      return false
    }
  }
  return true
}

interface Request {
  fiber: ds.Fiber
  address: number
  bytes: Buffer
  readLength: number
  urgent?: boolean
  /**
   * Further writes to the same address. Each is queued when the one before has succeeded, and the
   * fiber is woken only after the last, or after a failure.
   */
  following?: Buffer[]
  reply?: Buffer
}

const requests: Request[] = []

let quietUntil = 0

/**
 * Begins a quiet time (the chassis's `quietMs`), which holds back all requests but urgent ones and
 * plain reads. 0 ends it.
 */
export function keepQuiet(ms: number): void {
  quietUntil = now + ms
}

export function isQuiet(): boolean {
  return now < quietUntil
}

export function quietMsLeft(): number {
  return quietUntil - now
}

/**
 * Makes the queued requests urgent, so that a quiet time does not hold them back. A sound chip's
 * fiber cannot mute until the request that it is waiting for has been served.
 */
export function hurryRequests(): void {
  for (const waiting of requests) waiting.urgent = true
}

/** Our choice: a routine gives way to waiting requests for this long. */
const ROUTINE_DELAY_MS = 40
const ROUTINE = {} as Request
let routine: () => Promise<number>
let routineAt = Infinity

/**
 * For periodic writes, which must go out however busy the fibers are. The supervisor calls `work`
 * in place of a request. It makes one `transfer` at most, and returns when to call it again.
 */
export function startRoutine(work: () => Promise<number>): void {
  routine = work
  routineAt = now
}

/** What `serveRequest` should take now, if anything. */
export function nextRequest(): Request | undefined {
  const next = requests[0]
  if (next?.urgent) return next
  if (now < quietUntil) return undefined
  return now >= routineAt + (next ? ROUTINE_DELAY_MS : 0) ? ROUTINE : next
}

/** Our choice: several times an EEPROM's write cycle, during which it does not answer. */
const PATIENCE_MS = 50
/** A flash write can stall the program for all of `PATIENCE_MS`, so tries are counted too. */
const LEAST_TRIES = 3

/** An urgent request goes behind the other urgent ones, so one that keeps failing blocks none. */
function enqueue(waiting: Request): void {
  let at = waiting.urgent ? 0 : requests.length
  while (requests[at]?.urgent) at++
  requests.insert(at, 1)
  requests[at] = waiting
}

/** One try of `transfer`, for any fiber but the supervisor's. `urgent` jumps the queue. */
export async function requestOnce(
  address: number,
  bytes: Buffer,
  readLength: number,
  urgent?: boolean,
  following?: Buffer[],
): Promise<Buffer | undefined> {
  if (now < quietUntil && !bytes.length) urgent = true
  const own: Request = { fiber: ds.Fiber.self(), address, bytes, readLength, urgent, following }
  enqueue(own)
  await suspend()
  return own.reply
}

/** As `requestOnce`, but tried again for a while. */
export async function request(
  address: number,
  bytes: Buffer,
  readLength: number,
  urgent?: boolean,
): Promise<Buffer | undefined> {
  let firstTryAt = 0
  for (let tries = 1; ; tries++) {
    const reply = await requestOnce(address, bytes, readLength, urgent)
    if (tries === 1) firstTryAt = now
    if (reply || (tries >= LEAST_TRIES && now - firstTryAt > PATIENCE_MS)) return reply
  }
}

export async function serveRequest(next: Request): Promise<void> {
  if (next === ROUTINE) {
    routineAt = await routine()
    return
  }
  requests.insert(0, -1)
  next.reply = await transfer(next.address, next.bytes, next.readLength)
  if (!next.reply || !next.following?.length) return wake(next.fiber, next.urgent)
  next.bytes = next.following.shift()
  enqueue(next)
}
