/** Follows the codes that the controller's receiver hears. */
import { KEYS, type Key } from "../../definitions/protocol/numbers.ts"
import {
  decodeEntry,
  REMOTE_ENTRY_BYTES,
  type RemoteCode,
} from "../../definitions/protocol/remote.ts"
import type { Controller } from "../link/controller.ts"

export interface Heard {
  code: RemoteCode
  /** What the chassis file makes of it, if anything. */
  key?: Key
}

export class Listener {
  private count?: number

  /** While `learning`, no code acts as a key, until 3 s after the last poll. */
  constructor(
    private readonly controller: Controller,
    private readonly learning = false,
  ) {}

  /** Each press since the poll before, oldest first; none the first time. Poll every 100 ms or so. */
  async poll(): Promise<Heard[]> {
    const report = await this.controller.listen(this.learning)
    const [count] = report
    const fresh = (count - (this.count ?? count)) & 0xff
    this.count = count
    const heard: Heard[] = []
    for (
      let at = 1;
      at < Math.min(report.length, 1 + fresh * REMOTE_ENTRY_BYTES);
      at += REMOTE_ENTRY_BYTES
    ) {
      const entry = decodeEntry(report.subarray(at))
      if (entry) heard.unshift({ code: entry.code, key: KEYS[entry.key] })
    }
    return heard
  }
}
