/** The one loop that owns the bus and the clock. */
import { flushedAt } from "../drivers/shadow"
import { requests, serveRequest } from "../hardware/bus"
import { drivePin, heartbeatPin } from "../hardware/pins"
import { nextAlarm, nextPass, now, wakeDue } from "../runtime/clock"
import { caught } from "../runtime/tasks"
import { silentPasses, step } from "./sequencer"
import { degaussEndsAt, endDegauss } from "./supply"

const HEARTBEAT_MS = 100
const KEY_SAMPLE_MS = 30
/** Our choice: how long a fiber may have to wait for a pass that has used the bus only to poll. */
const BUSY_WAIT_MS = 30

export async function runSupervisor(sampleInputs: () => void): Promise<void> {
  let beatAt = 0
  let beat = false
  let sampleAt = 0
  while (true) {
    // A pass that overruns delays the next poll, and on an ESP32 by a whole tick.
    let busy = false
    try {
      await step()
      busy = flushedAt === now
      if (requests.length && (requests[0].urgent || !(busy || silentPasses))) {
        busy = true
        await serveRequest()
      }
      if (now >= degaussEndsAt) endDegauss()
      if (now >= sampleAt) {
        sampleAt = now + KEY_SAMPLE_MS
        sampleInputs()
      }
    } catch (error) {
      caught(error)
    }
    if (now >= beatAt) {
      beatAt = now + HEARTBEAT_MS
      beat = !beat
      drivePin(heartbeatPin, beat)
    }
    if (now >= nextAlarm && (!busy || now >= nextAlarm + BUSY_WAIT_MS)) wakeDue()
    await nextPass()
  }
}
