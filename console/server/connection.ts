/** Keeps a link to the controller up, and a fresh copy of what the controller holds. */
import { setTimeout as sleep } from "node:timers/promises"
import { BadInputError, FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import { LinkError } from "../../host/link/link.ts"
import { readStoredData, type StoredData } from "../../host/link/unsaved.ts"
import type { LoggedFault, Status } from "../../definitions/protocol/reports.ts"

const POLL_MS = 150
const RECONNECT_MS = 500
/** The front keys change values with no sign in the status, so the data is also read this often. */
const REREAD_MS = 1500
/** A key has had its effect by then. */
const KEY_EFFECT_MS = 600

export interface Reading {
  status: Status
  faults: LoggedFault[]
  /** Absent while the controller has no chassis. */
  data?: StoredData
}

export interface Listener {
  linkLost(): void
  /** The controller has started afresh, and has lost whatever was not saved. */
  restarted(): void
  /** It has the link to itself after each poll, and returns whether it has changed the set. */
  polled(controller: Controller, reading: Reading): Promise<boolean>
}

/** The parts of the status that change when the data or the fault log does. */
const signature = ({ chip, fault, faultCount, unsaved, choices, menu }: Status): string =>
  JSON.stringify([chip, fault?.code, faultCount, unsaved, choices, menu])

export class Connection {
  /** The last that was read, which is stale while there is a `problem`. */
  reading?: Reading
  problem?: string = "connecting"

  private controller?: Controller
  private queue: Promise<unknown> = Promise.resolve()
  private rereadAt = 0
  private changingUntil = 0
  private stopped = false
  private heardAt = 0

  constructor(
    private readonly open: () => Promise<Controller>,
    private readonly listener: Listener,
  ) {}

  /** Polls until `stop`. */
  async run(): Promise<void> {
    while (!this.stopped) {
      try {
        this.controller ??= await this.open()
        await this.inTurn(controller => this.poll(controller))
        this.problem = undefined
      } catch (error) {
        if (!(error instanceof FailedError || error instanceof BadInputError)) throw error
        this.problem = error.message
      }
      await sleep(this.problem ? RECONNECT_MS : POLL_MS)
    }
    await this.queue
    await this.controller?.close()
  }

  stop(): void {
    this.stopped = true
  }

  /** Runs `work` with the link to itself, and then reads what it changed. */
  use<T>(work: (controller: Controller) => Promise<T>): Promise<T> {
    return this.inTurn(async controller => {
      this.rereadAt = 0
      const result = await work(controller)
      await this.refresh(controller)
      return result
    })
  }

  /** Has every poll read the data, for `ms` from now. */
  expectChanges(ms = KEY_EFFECT_MS): void {
    this.changingUntil = performance.now() + ms
  }

  private inTurn<T>(work: (controller: Controller) => Promise<T>): Promise<T> {
    const outcome = this.queue.then(async () => {
      const { controller } = this
      if (!controller) throw new LinkError(`there is no link: ${this.problem}`)
      try {
        return await work(controller)
      } catch (error) {
        if (error instanceof LinkError) {
          this.problem = error.message
          this.controller = undefined
          this.rereadAt = 0
          this.listener.linkLost()
          await controller.close()
        }
        throw error
      }
    })
    this.queue = outcome.catch(() => {})
    return outcome
  }

  private async poll(controller: Controller): Promise<void> {
    if (!(await this.listener.polled(controller, await this.refresh(controller)))) return
    this.rereadAt = 0
    await this.refresh(controller)
  }

  /** Its clock has gone back, or began after it was last heard from. */
  private hasRestarted(before: Status, { uptimeSeconds }: Status): boolean {
    const silentSeconds = Math.floor((performance.now() - this.heardAt) / 1000)
    return uptimeSeconds < Math.max(before.uptimeSeconds, silentSeconds)
  }

  private async refresh(controller: Controller): Promise<Reading> {
    const status = await controller.status()
    const last = this.reading
    if (last && this.hasRestarted(last.status, status)) {
      this.rereadAt = 0
      this.listener.restarted()
    }
    const now = (this.heardAt = performance.now())
    const isFresh = now < this.rereadAt && now >= this.changingUntil
    if (last && isFresh && signature(last.status) === signature(status))
      return (this.reading = { ...last, status })
    const faults = status.faultCount > 0 ? await controller.faults() : []
    const data = status.chip ? await readStoredData(controller) : undefined
    this.rereadAt = performance.now() + REREAD_MS
    return (this.reading = { status, faults, data })
  }
}
