/** The one key of the page's remote that may be down. It comes up when its page goes. */
import { BadInputError, FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import type { Key } from "../../definitions/protocol/numbers.ts"
import type { Bench } from "./bench.ts"
import type { Connection } from "./connection.ts"

/** A page that has frozen never says that the key is up. This is time for any setting's range. */
const LONGEST_HOLD_MS = 10_000
/** As the firmware times a remote's repeats. */
const REPEAT_AFTER_MS = 500
const REPEAT_MS = 120

/** Follows a press over the link, until the key is `up` or the firmware will repeat it no more. */
export async function repeatKey(controller: Controller, key: Key, up: AbortSignal): Promise<void> {
  const { link } = controller
  const end = link.now + LONGEST_HOLD_MS
  try {
    await link.sleep(REPEAT_AFTER_MS)
    while (!up.aborted && link.now < end)
      await Promise.all([controller.key(key, { held: true }), link.sleep(REPEAT_MS)])
  } catch (error) {
    if (!(error instanceof FailedError || error instanceof BadInputError)) throw error
  }
}

export class HeldKey {
  private down?: { page: string; letGo(): void }

  constructor(
    private readonly connection: Connection,
    private readonly bench?: Bench,
  ) {}

  /** A simulated set gets the waveform, and a real controller the link's key command. */
  async press(key: Key, page: string): Promise<void> {
    this.down?.letGo()
    this.connection.expectChanges(LONGEST_HOLD_MS)
    if (this.bench) {
      this.down = { page, letGo: this.bench.holdRemoteKey(key, LONGEST_HOLD_MS) }
      return
    }
    const up = new AbortController()
    this.down = { page, letGo: () => up.abort() }
    await this.connection.use(async controller => {
      await controller.key(key)
      void repeatKey(controller, key, up.signal)
    })
  }

  release(page: string): void {
    if (this.down?.page !== page) return
    this.down.letGo()
    this.down = undefined
    this.connection.expectChanges()
  }
}
