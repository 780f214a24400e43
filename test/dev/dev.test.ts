/** `npm run dev` with the real `devs devtools`, on a copy of the project and on ports of its own. */
import { spawn } from "node:child_process"
import { once } from "node:events"
import * as fs from "node:fs"
import { connect } from "node:net"
import { resolve } from "node:path"
import { expect, onTestFinished, test, vi } from "vitest"
import { scratch } from "../sim/command.ts"
import { PATIENCE } from "../support/patience.ts"

const SOURCES = "boards chassis definitions host platform scripts services sim src".split(" ")
const FILES = ["package.json", "devsconfig.json", "build/vm", "node_modules/@devicescript/core"]
const BUILT = ["firmware.devs", "firmware-dbg.json", "firmware.stamp"].map(name => `build/${name}`)

function copyOfProject() {
  const path = scratch()
  for (const name of [...SOURCES, ...FILES, ...BUILT])
    fs.cpSync(name, path(name), { recursive: true })
  // The compiler writes its libraries into @devicescript, so that folder is not shared.
  fs.mkdirSync(path("node_modules/@devicescript"), { recursive: true })
  const packages = fs.readdirSync("node_modules").filter(name => !/^(@devicescript$|\.)/.test(name))
  for (const name of [...packages, "@devicescript/cli"])
    fs.symlinkSync(resolve("node_modules", name), path(`node_modules/${name}`), "junction")
  return path
}

function startDev(folder) {
  const args = ["--import", "tsx", "scripts/dev.ts", "--port", "0"]
  const child = spawn(process.execPath, args, { cwd: folder })
  const closed = once(child, "close")
  onTestFinished(async () => void (child.kill(), await closed))
  let unread = ""
  for (const stream of [child.stdout, child.stderr]) stream.on("data", text => (unread += text))
  return {
    type: line => child.stdin.write(`${line}\n`),
    /** Waits for the next output that matches. */
    async prints(pattern) {
      await vi.waitFor(() => expect(unread).toMatch(pattern), PATIENCE)
      const match = pattern.exec(unread)
      unread = unread.slice(match.index + match[0].length)
      return match
    },
  }
}

/** Speaks the Debug Adapter Protocol, as an editor does. */
function attachDebugger(port) {
  const socket = connect(port, "127.0.0.1")
  let received = ""
  let seq = 0
  socket.on("data", text => (received += text))
  const messages = () => received.split(/Content-Length: \d+\r\n\r\n/).slice(1)
  const next = test =>
    vi.waitUntil(
      () =>
        messages()
          .map(text => JSON.parse(text))
          .find(test),
      PATIENCE,
    )
  return {
    end: () => socket.end(),
    next,
    async ask(command, args = {}) {
      const body = JSON.stringify({ seq: ++seq, type: "request", command, arguments: args })
      socket.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`)
      const response = await next(message => message.request_seq === seq)
      expect(response.success, response.message).toBe(true)
      return response.body
    },
  }
}

test("stops the shipped bytecode at a breakpoint, then deploys an edit and shows its stack trace", async () => {
  const path = copyOfProject()
  const edit = (name, change) => path(name, change(fs.readFileSync(path(name), "utf8")))
  const dev = startDev(path(""))

  const ports = {}
  for (let i = 0; i < 3; i++) {
    const [, server, host, port] = await dev.prints(/devs devtools (\w+): (\S+):(\d+)\n/)
    expect(host).toBe("127.0.0.1")
    ports[server] = +port
  }
  // Stock devtools would fetch this page from the internet.
  expect((await fetch(`http://127.0.0.1:${ports.websocket}/`)).status).toBe(404)
  await dev.prints(/Deployed/)
  await dev.prints(/state standby restart/)

  const editor = attachDebugger(ports.debugger)
  await editor.ask("initialize", { adapterID: "devicescript", pathFormat: "path" })
  await editor.ask("attach")
  const { threads } = await editor.ask("threads")
  const stacks = []
  for (const { id } of threads) stacks.push(await editor.ask("stackTrace", { threadId: id }))
  const files = stacks.flatMap(({ stackFrames }) => stackFrames.map(frame => frame.source?.path))
  expect(files).toContain(fs.realpathSync(path("src/runtime/clock.ts")))
  const source = { path: fs.realpathSync(path("src/control/commands.ts")) }
  const lines = fs.readFileSync(source.path, "utf8").split("\n")
  const line = 1 + lines.findIndex(text => text.includes("if (on) return switchOn("))
  await editor.ask("setBreakpoints", { source, breakpoints: [{ line }] })
  await editor.ask("continue", { threadId: threads[0].id })
  dev.type("power on")
  const { body } = await editor.next(message => message.body?.reason === "breakpoint")
  const { stackFrames } = await editor.ask("stackTrace", { threadId: body.threadId })
  expect(stackFrames[0]).toMatchObject({ line, source })
  await editor.ask("setBreakpoints", { source, breakpoints: [] })
  await editor.ask("next", { threadId: body.threadId })
  await editor.next(message => message.body?.reason === "step")
  editor.end()
  await dev.prints(/state starting/)
  dev.type("power standby")
  await dev.prints(/state standby/)

  edit("definitions/protocol/numbers.ts", text => `${text}export const EDITED = 4711\n`)
  path(
    "src/edited.ts",
    `import { EDITED } from "./generated/numbers"
export function edited(): void {
  console.log(\`edited \${EDITED}\`)
  throw new Error("on purpose")
}`,
  )
  edit("src/main.ts", text => `import { edited } from "./edited"\n${text}edited()\n`)
  await dev.prints(/> edited 4711/)
  await dev.prints(/at edited \(src\/edited\.ts:4\) +throw new Error\("on purpose"\)/)
  await dev.prints(/at main \(src\/main\.ts:\d+\) +edited\(\)/)
})
