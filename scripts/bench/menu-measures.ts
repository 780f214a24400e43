/** The busiest things that a viewer or a technician can do in the menus of a whole set. */
import { SERVICE_CODE } from "../../definitions/protocol/menus.ts"
import type { Key } from "../../definitions/protocol/numbers.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { frameWaveform } from "../../sim/devices/remote-control.ts"
import { Random } from "../../sim/random.ts"
import type { EventOf } from "../../sim/trace.ts"
import { codeOf, measured, switchOn, type Rig } from "./firmware-measures.ts"

/** The way to the brightness, the volume, a source's own shift and the height; then the key to hold. */
export const HELD_IN_MENUS: Key[][] = [
  ["menu", "ok", "right"],
  ["menu", "down", "ok", "right"],
  ["menu", "up", "up", "up", "ok", "right"],
  [...SERVICE_CODE, "ok", "right"],
]

const FRAMES = 60
const LEAST_HEARD = 50
const BETWEEN_FRAMES_MS = 300

/** By then every register has been written once. */
const REFRESHED_MS = 3000
const MSP_VOLUME = "120000"

function settingsIn({ address, write }: EventOf<"i2c">, chip: Chip): [string, number | string][] {
  if (address !== chip.address) return write.startsWith(MSP_VOLUME) ? [["volume", write]] : []
  const [first, ...data] = Buffer.from(write, "hex")
  return data.map((byte, i) => [String(first + i), byte])
}

/** The longest from the end of a frame to the end of the write that changes the setting. */
export function frameToSetting(rig: Rig): number {
  return measured(rig, (sim, chip) => {
    switchOn(sim, rig.keys, 0)
    const random = new Random("frames in a menu")
    const values = new Map<string, number | string>()
    let changedAt = 0
    sim.watch(event => {
      if (event.type !== "i2c") return
      for (const [place, value] of settingsIn(event, chip)) {
        if (values.get(place) !== value) changedAt = event.end
        values.set(place, value)
      }
    })
    sim.runFor(REFRESHED_MS)
    const delays = Array.from({ length: FRAMES }, (_, i) => {
      const edges = frameWaveform(codeOf(sim, i % 2 ? "left" : "right"))
      const end = sim.set.receiver.play(sim.now + BETWEEN_FRAMES_MS * random.fraction(), edges)
      sim.runUntil(end + BETWEEN_FRAMES_MS)
      return changedAt - end
    }).filter(ms => ms > 0)
    // A single frame is now and then lost between two of the sampler's transfers.
    if (delays.length < LEAST_HEARD) throw new Error(`${delays.length} of ${FRAMES} frames acted`)
    return Math.max(...delays)
  })
}
