import type { CommandName, ResultName } from "../definitions/protocol/numbers.ts"
import { encodeRequest } from "../definitions/protocol/reports.ts"
import type { Agenda } from "./agenda.ts"
import type { Mcu } from "./mcu/mcu.ts"
import { reportsIn, requestFrame, serviceDeviceId } from "./service-frames.ts"

const RETRY_MS = 150
/** Outlasts a boot followed by a save. */
const GIVE_UP_MS = 5000
/** Outlasts both copies of the most data, and reading all of a 24C64 while the set starts. */
const LONG_MS = 15_000
const LONG_COMMANDS: readonly CommandName[] = ["commit_data", "adopt_eeprom"]

export type Request = readonly [command: CommandName, args?: Iterable<number>]

export interface Reply {
  /** `no-reply` when the controller has no power or stays silent. */
  result: ResultName | "no-reply"
  data: Uint8Array
}

/** Requests that belong together: it yields each one, and is resumed with its reply. */
export type Conversation<Result = void> = Generator<Request, Result, Reply>

const NO_REPLY: Reply = { result: "no-reply", data: new Uint8Array(0) }

/** A host on simulated time: it sends one request at a time, and repeats it until it is answered. */
export class ServiceClient {
  /** The Jacdac device id of the firmware's service. */
  readonly deviceId: Buffer
  private readonly queue: Conversation[] = []
  private awaited?: { command: CommandName; cancelRetry: () => void }
  private tag = 0x8000

  constructor(
    private readonly mcu: Mcu,
    private readonly agenda: Agenda,
  ) {
    this.deviceId = serviceDeviceId(mcu.deviceId)
    mcu.onFrame(frame => {
      for (const { command, tag, result, data } of reportsIn(this.deviceId, frame))
        if (command === this.awaited?.command && tag === this.tag) this.resume({ result, data })
    })
  }

  get idle(): boolean {
    return this.queue.length === 0
  }

  /** Begins at once, or when the earlier conversations are over. */
  converse(conversation: Conversation): void {
    if (this.queue.push(conversation) === 1) this.resume(NO_REPLY)
  }

  /** The controller has lost power, so what is under way or waiting gets no reply. */
  hangUp(): void {
    if (!this.idle) this.resume(NO_REPLY)
  }

  private resume(reply: Reply): void {
    this.awaited?.cancelRetry()
    this.awaited = undefined
    for (; !this.idle; reply = NO_REPLY) {
      const next = this.queue[0].next(reply)
      if (next.done) this.queue.shift()
      else if (this.mcu.powered) return this.send(next.value)
    }
  }

  private send([command, args]: Request): void {
    this.tag = (this.tag + 1) & 0xffff
    const frame = requestFrame(this.deviceId, command, encodeRequest(this.tag, args))
    const deadline = this.mcu.now + (LONG_COMMANDS.includes(command) ? LONG_MS : GIVE_UP_MS)
    const attempt = (): void => {
      if (this.mcu.now >= deadline) return this.resume(NO_REPLY)
      this.mcu.sendFrame(frame)
      this.awaited = { command, cancelRetry: this.agenda.add(this.mcu.now + RETRY_MS, attempt) }
    }
    attempt()
  }
}
