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

process.on("disconnect", () => process.exit())
process.env.NO_UPDATE_NOTIFIER = "1"
// It has no hook for that either, so the bundle is loaded with one more line.
const source = `${readFileSync(bundle, "utf8").replace(/^#!.*/, "")}\ncompileFile = shippedBuild`
const module = { exports: {} }
const scope = {
  module,
  exports: module.exports,
  require: createRequire(bundle),
  __filename: bundle,
  __dirname: dirname(bundle),
  shippedBuild,
}
compileFunction(source, Object.keys(scope), { filename: bundle })(...Object.values(scope))
module.exports.mainCli()
