/** A `Controller` wired to a simulated set, with the link's clock running on simulated time. */
import { setImmediate as settle } from "node:timers/promises"
import { Controller } from "../../host/link/controller.ts"
import { UsbPort } from "../../sim/mcu/usb.ts"
import { bench } from "../support/bench.ts"

/** Runs `use` against a booted controller. Simulated time passes only while it waits. */
export const wired = (chassis, options, use) => connect(bench(chassis, options).wait(2000), use)

/** The same for a set that is already on the bench, which may be connected to again later. */
export async function connect(tv, use) {
  const timers = new Set()
  const timer = repeats => (handler, ms) => {
    const entry = { handler, due: tv.now + ms, period: repeats && ms }
    timers.add(entry)
    return entry
  }
  const scheduler = {
    get timestamp() {
      return tv.now
    },
    setTimeout: timer(false),
    setInterval: timer(true),
    clearTimeout: entry => timers.delete(entry),
    clearInterval: entry => timers.delete(entry),
  }

  const received = []
  const port = new UsbPort(tv.mcu, bytes => received.push(bytes))
  /** A test may replace `toHost` or `toController`, to spoil what passes. */
  const cable = {
    toHost: bytes => bytes,
    toController: bytes => bytes,
    unplug() {
      cable.toHost = cable.toController = () => new Uint8Array()
      reportClosed()
    },
  }
  let deliver, reportClosed
  const stream = {
    name: "the cable",
    write: bytes => port.write(cable.toController(bytes)),
    listen: (data, closed) => ([deliver, reportClosed] = [data, closed]),
    close: () => port.setOpen(false),
  }

  let finished = false
  const outcome = Controller.open(stream, { scheduler })
    .then(controller => use({ controller, tv, cable }).finally(() => controller.close()))
    .finally(() => (finished = true))
  outcome.catch(() => {})
  for (await settle(); !finished; await settle()) {
    const next = [...timers].reduce((a, b) => (b.due < a.due ? b : a))
    if (!received.length) tv.sim.runUntil(next.due, () => received.length > 0)
    if (received.length) received.splice(0).forEach(bytes => deliver(cable.toHost(bytes)))
    else {
      if (next.period) next.due += next.period
      else timers.delete(next)
      next.handler()
    }
  }
  return outcome
}
