/** Follows the codes that the controller's receiver hears. */
import { typeNumber } from "../../definitions/layouts/flash.ts"
import * as remote from "../../definitions/protocol/remote.ts"
import type { Controller } from "../link/controller.ts"

/** A code, and the key that the chassis file makes of it, if any. */
export type Heard = remote.RemoteEntry

export class Listener {
  private count?: number
  private isLong?: boolean

  /** While `learning`, no code acts as a key, until 3 s after the last poll. */
  constructor(
    private readonly controller: Controller,
    private readonly learning = false,
  ) {}

  /** Each press since the poll before, oldest first; none the first time. Poll every 100 ms or so. */
  async poll(): Promise<Heard[]> {
    this.isLong ??= (await this.controller.status()).recordTypes > typeNumber("remote")
    const [bytes, decode] = this.isLong
      ? [remote.REMOTE_ENTRY_BYTES, remote.decodeEntry]
      : [remote.SHORT_ENTRY_BYTES, remote.decodeShortEntry]
    const report = await this.controller.listen(this.learning, this.isLong)
    const [count] = report
    const fresh = (count - (this.count ?? count)) & 0xff
    this.count = count
    const heard: Heard[] = []
    for (let at = 1; at < Math.min(report.length, 1 + fresh * bytes); at += bytes) {
      const entry = decode(report.subarray(at))
      if (entry) heard.unshift(entry)
    }
    return heard
  }
}
