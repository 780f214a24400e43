/** Carries the stored data over the service link, a chunk at a time. */
import { DATA_CHUNK_BYTES, DATA_VIEWS } from "../../definitions/protocol/numbers.ts"
import type { CommandName } from "../../definitions/protocol/numbers.ts"
import { u16 } from "../../definitions/protocol/reports.ts"
import { annexChecksumIn, isIntact } from "../records/bundle.ts"

/** Sends a request that must succeed. `action` completes "cannot …". */
type Ask = (command: CommandName, args: number[], action: string) => Promise<Uint8Array>

export class DataTransfer {
  private queue: Promise<unknown> = Promise.resolve()
  /** Only provisioning changes the annex, so it is read again only if a bundle names another. */
  private annex: Buffer = Buffer.alloc(0)

  constructor(private readonly ask: Ask) {}

  /** The bundle, followed by its annex if it has one. */
  read(which: "live" | "saved"): Promise<Buffer> {
    return this.inTurn(async () => {
      const bundle = await this.readView(which)
      if (!annexChecksumIn(bundle)) return bundle
      if (!isIntact(Buffer.concat([bundle, this.annex]))) this.annex = await this.readView("annex")
      return Buffer.concat([bundle, this.annex])
    })
  }

  write(data: Uint8Array): Promise<void> {
    return this.inTurn(async () => {
      for (let at = 0; at < data.length; at += DATA_CHUNK_BYTES) {
        const chunk = data.subarray(at, at + DATA_CHUNK_BYTES)
        await this.ask("stage_data", [...u16(at), ...chunk], "send the data")
      }
      await this.ask("commit_data", [], "store the data")
    })
  }

  private async readView(view: (typeof DATA_VIEWS)[number]): Promise<Buffer> {
    const action = `read the ${view === "live" ? "live" : "saved"} data`
    let bytes = Buffer.alloc(0)
    for (;;) {
      const args = [DATA_VIEWS.indexOf(view), ...u16(bytes.length)]
      const chunk = await this.ask("read_data", args, action)
      bytes = Buffer.concat([bytes, chunk])
      const length = bytes[0] | (bytes[1] << 8) // a bundle begins with it, and so does an annex
      if (!chunk.length || bytes.length >= length) return bytes.subarray(0, length)
    }
  }

  /** The controller has one buffer for bundles, so transfers must not interleave. */
  private inTurn<T>(run: () => Promise<T>): Promise<T> {
    const outcome = this.queue.then(run)
    this.queue = outcome.catch(() => {})
    return outcome
  }
}
