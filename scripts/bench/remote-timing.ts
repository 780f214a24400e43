/** How soon a frame of the remote reaches the bus. */
import { simulate } from "../../host/cli/simulated.ts"
import type { Configuration } from "../../host/records/configuration.ts"
import { mapOf } from "../../host/records/remote-record.ts"
import { parseCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import { frameWaveform } from "../../sim/devices/remote-control.ts"
import { Random } from "../../sim/random.ts"
import { asReceived } from "./remote-trials.ts"

/** Volume up and down, in the longest frames that each family has. */
const CODES: Record<string, string[]> = {
  rc5: ["rc5 0 16", "rc5 0 17"],
  nec: ["nec 0x40 0x1A", "nec 0x40 0x1E"],
  sirc: ["sirc20 1 18", "sirc20 1 19"],
  samsung: ["samsung 0x07 0x07", "samsung 0x07 0x0B"],
  kaseikyo: ["kaseikyo 0x20028000 0x20A0", "kaseikyo 0x20028000 0x21A1"],
  rca: ["rca 15 47", "rca 15 46"],
  jvc: ["jvc 3 30", "jvc 3 31"],
  rc6: ["rc6 0 16", "rc6 0 17"],
  sharp: ["sharp 1 20", "sharp 1 21"],
  proton: ["proton 20 12", "proton 20 13"],
  matsushita: ["matsushita 2 32", "matsushita 2 33"],
}
const SETTLE_MS = 2000
const MSP_VOLUME = "120000"

/**
 * From the end of each single frame that arrives to the end of the volume's write, in order of
 * length. The chassis keeps its other keys' codes, so their protocols are tried too.
 */
export function framesToBus(family: string, chassis: Configuration, frames: number): number[] {
  const codes = CODES[family].map(parseCode)
  const remote: RemoteMap = [
    ...mapOf(chassis).filter(({ key }) => !key.startsWith("volume")),
    { key: "volume-up", code: codes[0] },
    { key: "volume-down", code: codes[1] },
  ]
  const sim = simulate({ ...chassis, remote })
  sim.request("power", [1])
  sim.runWhile(() => sim.state !== "on")
  const random = new Random(`frames ${family}`)
  let volume: string | undefined
  let changedAt = 0
  sim.watch(event => {
    if (event.type !== "i2c" || event.address !== chassis.sound!.address) return
    if (!event.write.startsWith(MSP_VOLUME) || event.write === volume) return
    volume = event.write
    changedAt = event.end
  })
  sim.runFor(2 * SETTLE_MS)
  const delays = []
  for (let i = 0; i < frames; i++) {
    const edges = asReceived(random, frameWaveform(codes[i % 2]))
    const end = sim.set.receiver.play(sim.now + 100 * random.fraction(), edges)
    sim.runUntil(end + 250)
    if (changedAt > end) delays.push(changedAt - end)
  }
  return delays.sort((a, b) => a - b)
}
