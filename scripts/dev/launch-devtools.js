/**
 * Runs `devs devtools` as a child of `npm run dev`, with our build in place of its compiler.
 * Arguments: the bundle of `devs`, and the first of its three ports, or 0 for any that are free.
 */
import { readFileSync } from "node:fs"
import http from "node:http"
import { createRequire } from "node:module"
import net from "node:net"
import { dirname } from "node:path"
import { compileFunction } from "node:vm"

/** It has no option for these. */
const STOCK_PORTS = { 8081: "websocket", 8082: "tcp", 8083: "debugger" }
const FIRST_STOCK_PORT = 8081
/** It resends a command four times. At its own 100 ms, it gives up on a busy computer's simulator. */
const RESEND_MS = 600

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

/** `npm run dev` has just built these. Devtools deploys the image, and debugs with the rest. */
async function shippedBuild() {
  const binary = readFileSync("build/firmware.devs")
  const dbg = JSON.parse(readFileSync("build/firmware-dbg.json", "utf8"))
  return { success: true, diagnostics: [], binary, dbg }
}

/** One address for each of the runtime's 32 breakpoint buckets, all past the end of our code. */
const END_MARKS = Array.from({ length: 32 }, (_, bucket) => 0x10000 - 32 + bucket)

/**
 * The runtime searches a bucket until it meets a breakpoint at a higher address than the current
 * one. If there is none, it reads on past the list and may fault (`devs_vm_chk_brk`). So every
 * bucket gets a last breakpoint that is never reached. A step sets breakpoints too.
 */
function markEndsOfBuckets({ prototype: client }) {
  const { setBreakpoints } = client
  for (const name of ["setBreakpoints", "step"]) {
    const stock = client[name]
    client[name] = async function (...args) {
      if (this.suspended) await setBreakpoints.call(this, END_MARKS)
      return stock.apply(this, args)
    }
  }
}

process.on("disconnect", () => process.exit())
process.env.NO_UPDATE_NOTIFIER = "1"
// It has no hooks for these either, so the bundle is loaded with more lines.
const source = `${readFileSync(bundle, "utf8").replace(/^#!.*/, "")}
compileFile = shippedBuild
ACK_MIN_DELAY = ACK_MAX_DELAY = ${RESEND_MS}
markEndsOfBuckets(import_dap.DevsDbgClient)`
const module = { exports: {} }
const scope = {
  module,
  exports: module.exports,
  require: createRequire(bundle),
  __filename: bundle,
  __dirname: dirname(bundle),
  shippedBuild,
  markEndsOfBuckets,
}
compileFunction(source, Object.keys(scope), { filename: bundle })(...Object.values(scope))
module.exports.mainCli()
