/** Connects the chassis's keys, ladders and remote to the queue. */
import { fitRemote } from "../remote/remote"
import { readerIsIdle, skipSilence } from "../remote/sampler"
import { live } from "../storage/store"
import { offerKey } from "./keys"
import { fitPanel, samplePanel } from "./panel"

let isFitted = false

/** Call when the chassis has been replaced. */
export function fitKeys(): void {
  if (!live()) return
  isFitted = true
  fitPanel(live().chassis)
  fitRemote(live().chassis.remote, offerKey)
}

/** The supervisor calls this every 30 ms. */
export function sampleKeys(): void {
  if (!isFitted) return fitKeys()
  samplePanel()
  if (readerIsIdle()) skipSilence()
}
