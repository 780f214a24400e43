/**
 * Runs `devs devtools` as a child of `npm run dev`. Arguments: the bundle of `devs`, and the first
 * of its three ports, or 0 for any that are free.
 */
import http from "node:http"
import { createRequire } from "node:module"
import net from "node:net"

/** It has no option for these. */
const STOCK_PORTS = { 8081: "websocket", 8082: "tcp", 8083: "debugger" }
const FIRST_STOCK_PORT = 8081

const [bundle, firstPort] = process.argv.splice(2, 2, "devtools")

const { listen } = net.Server.prototype
net.Server.prototype.listen = function (stockPort, host) {
  // Its web pages are copies that it would fetch from the internet.
  if (this instanceof http.Server)
    this.removeAllListeners("request").on("request", (_, page) => page.writeHead(404).end())
  this.removeAllListeners("error").on("error", ({ message }) => process.send({ error: message }))
  this.on("listening", () => process.send({ server: STOCK_PORTS[stockPort], ...this.address() }))
  return listen.call(this, +firstPort && +firstPort + stockPort - FIRST_STOCK_PORT, host)
}

// It hears nothing while it compiles. After 5 s of that it would take the device for gone, and fail
// in the deployment that follows. So its clock stands still while it is busy.
const LONGEST_STEP_MS = 600
const wallClock = performance.now.bind(performance)
let [lastReading, clock] = [0, 0]
performance.now = () => {
  const reading = wallClock()
  clock += Math.min(reading - lastReading, LONGEST_STEP_MS)
  lastReading = reading
  return clock
}

process.on("disconnect", () => process.exit())
process.env.NO_UPDATE_NOTIFIER = "1"
createRequire(import.meta.url)(bundle).mainCli()
