/** The one loop that owns the bus and the clock. Each turn of it is a pass. */
import { lastFlushAt } from "../drivers/shadow"
import { nextRequest, serveRequest } from "../hardware/bus"
import { drivePin, heartbeatPin } from "../hardware/pins"
import { now } from "../runtime/clock"
import { nextPass } from "../runtime/scheduler"
import { caught } from "../runtime/tasks"
import { chipIsSilent, currentStep } from "./sequencer"
import { degaussEnd, endDegauss } from "./supply"

const HEARTBEAT_MS = 100

export async function runSupervisor(sampleInputs: () => void): Promise<void> {
  let beatAt = 0
  let beat = false
  while (true) {
    try {
      const step = currentStep()
      await step()
      // A pass that has written registers, or has met trouble on the bus, has no time for more.
      const request = nextRequest()
      if (request && (request.urgent || !(lastFlushAt() === now || chipIsSilent())))
        await serveRequest(request)
      if (now >= degaussEnd()) endDegauss()
      sampleInputs()
    } catch (error) {
      caught(error)
    }
    if (now >= beatAt) {
      beatAt = now + HEARTBEAT_MS
      beat = !beat
      drivePin(heartbeatPin, beat)
    }
    await nextPass()
  }
}
