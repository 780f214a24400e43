/** Connects the chassis's keys, ladders and remote to the queue. */
import { fitRemote } from "../remote/remote"
import { wakeReader } from "../remote/sampler"
import { now } from "../runtime/clock"
import { IS_SHIPPED_IMAGE } from "../runtime/image"
import { live } from "../storage/store"
import { offerKey } from "./keys"
import { fitPanel, samplePanel } from "./panel"

const PANEL_SAMPLE_MS = 30

let isFitted = false
let sampleAt = 0

/** Call when the chassis has been read or replaced. */
export function fitKeys(): void {
  if (!live()) return
  // The supervisor must not sample a panel that is half fitted.
  isFitted = false
  fitPanel(live().chassis)
  isFitted = true
  if (IS_SHIPPED_IMAGE) fitRemote(live().chassis, offerKey)
}

/** The supervisor calls this in every pass. */
export function sampleKeys(): void {
  if (IS_SHIPPED_IMAGE) wakeReader()
  if (!isFitted || now < sampleAt) return
  sampleAt = now + PANEL_SAMPLE_MS
  samplePanel()
}
