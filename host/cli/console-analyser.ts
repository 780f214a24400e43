/** Feeds the console's bus view from a simulation's trace, with the timeline's words for devices. */
import { BusLog } from "../../console/server/bus-log.ts"
import type { BusView } from "../../console/view.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { DeviceNarrator } from "../../sim/device-narrator.ts"
import { StrictDevice } from "../../sim/devices/device.ts"
import type { Simulation } from "../../sim/simulation.ts"
import type { EventOf } from "../../sim/trace.ts"

export function analyseBus(sim: Simulation, chip: Chip): BusView {
  const log = new BusLog(chip)
  const narrators = new Map(
    sim.set.devices
      .filter(device => device instanceof StrictDevice)
      .map(device => [device.address, new DeviceNarrator(device)]),
  )

  const transfer = (event: EventOf<"i2c">): void => {
    const [write, read] = [event.write, event.read].map(text => Buffer.from(text, "hex"))
    const narrator = narrators.get(event.address)
    const words = narrator && {
      who: narrator.who,
      text: event.ack ? narrator.news(write, read) : "no answer",
    }
    log.transfer({ ...event, write: [...write], read: [...read] }, words)
  }

  sim.onTrace(event => {
    if (event.type === "i2c") transfer(event)
    if (event.type === "drive" && event.on) log.driveStarted(event.t)
    if (event.type === "screen") log.screenChanged(event.t, event.lines)
    if (event.type === "pin" && event.name === "supply")
      narrators.forEach(narrator => narrator.supplyChanged())
  })
  return log.view
}
