/** Connects the chassis's keys, ladders and remote to the queue. */
import { fitRemote } from "../remote/remote"
import { readerIsIdle, skipSilence } from "../remote/sampler"
import { live } from "../storage/store"
import { offerKey } from "./keys"
import { fitPanel, samplePanel } from "./panel"

let isFitted = false

/** Call when the chassis has been read or replaced. */
export function fitKeys(): void {
  if (!live()) return
  // The supervisor must not sample a panel that is half fitted.
  isFitted = false
  fitPanel(live().chassis)
  isFitted = true
  fitRemote(live().chassis.remote, offerKey)
}

/** The supervisor calls this every 30 ms. */
export function sampleKeys(): void {
  if (!isFitted) return
  samplePanel()
  if (readerIsIdle()) skipSilence()
}
