/** How soon a frame of the remote reaches the bus, on the `living-room` chassis. */
import { loadChassis } from "../../host/chassis/load.ts"
import { simulate } from "../../host/cli/simulated.ts"
import { parseCode } from "../../definitions/protocol/remote.ts"
import { frameWaveform } from "../../sim/devices/remote-control.ts"
import type { BoardName } from "../../sim/mcu/boards.ts"
import { Random } from "../../sim/random.ts"
import { asReceived, type Family } from "./remote-trials.ts"

/** Volume up and down, in the longest frames that each family has. */
const CODES: Record<Family, string[]> = {
  rc5: ["rc5 0 16", "rc5 0 17"],
  nec: ["nec 0x40 0x1A", "nec 0x40 0x1E"],
  sirc: ["sirc20 1 18", "sirc20 1 19"],
}
const SETTLE_MS = 2000
const MSP_VOLUME = "120000"

function viewing(board: BoardName, family: Family) {
  const [up, down] = CODES[family].map(parseCode)
  const chassis = loadChassis("living-room")
  chassis.remote = [
    { key: "volume-up", code: up },
    { key: "volume-down", code: down },
  ]
  const sim = simulate(chassis, { board })
  sim.request("power", [1])
  sim.runWhile(() => sim.state !== "on")
  sim.runFor(SETTLE_MS)
  return { sim, chassis, codes: [up, down] }
}

/** From the end of each single frame that arrives to the end of the volume's write, in order of length. */
export function framesToBus(family: Family, board: BoardName, frames: number): number[] {
  const { sim, chassis, codes } = viewing(board, family)
  const random = new Random(`frames ${family} ${board}`)
  let volume: string | undefined
  let changedAt = 0
  sim.watch(event => {
    if (event.type !== "i2c" || event.address !== chassis.sound!.address) return
    if (!event.write.startsWith(MSP_VOLUME) || event.write === volume) return
    volume = event.write
    changedAt = event.end
  })
  sim.runFor(SETTLE_MS)
  const delays = []
  for (let i = 0; i < frames; i++) {
    const edges = asReceived(random, frameWaveform(codes[i % 2]))
    const end = sim.set.receiver.play(sim.now + 100 * random.fraction(), edges)
    sim.runUntil(end + 250)
    if (changedAt > end) delays.push(changedAt - end)
  }
  return delays.sort((a, b) => a - b)
}
