/** A `devs devtools` process, and our connection to it as both its device and its editor. */
import { fork } from "node:child_process"
import { once } from "node:events"
import { join } from "node:path"
import { WebSocket } from "ws"
import { cliBundle } from "../devs.ts"

const SERVERS = ["websocket", "tcp", "debugger"] as const
type Addresses = Record<(typeof SERVERS)[number], string>

type LauncherMessage =
  { error: string } | { server: keyof Addresses; address: string; port: number }

/** On its WebSocket, binary messages are Jacdac frames and text messages are requests in JSON. */
export class Devtools {
  private constructor(
    /** Each as `host:port`. */
    readonly addresses: Addresses,
    private readonly socket: WebSocket,
  ) {}

  /** The process ends with ours. `onExit` gets its output if it ends sooner. */
  static async start(
    folder: string,
    firstPort: number,
    onExit: (output: string) => void,
  ): Promise<Devtools> {
    const launcher = join(import.meta.dirname, "launch-devtools.js")
    const child = fork(launcher, [cliBundle, String(firstPort)], {
      cwd: folder,
      execArgv: [],
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    })
    let output = ""
    child.stderr?.on("data", text => (output = (output + text).slice(-4000)))
    child.on("close", () => onExit(output))

    const addresses = await new Promise<Addresses>((resolve, reject) => {
      const open: Partial<Addresses> = {}
      child.on("message", (message: LauncherMessage) => {
        if ("error" in message)
          return reject(new Error(`${message.error}; choose other ports with --port`))
        open[message.server] = `${message.address}:${message.port}`
        if (SERVERS.every(server => server in open)) resolve(open as Addresses)
      })
    })
    const socket = new WebSocket(`ws://${addresses.websocket}`)
    await once(socket, "open")
    return new Devtools(addresses, socket)
  }

  sendFrame(frame: Uint8Array): void {
    this.socket.send(frame)
  }

  onFrame(listener: (frame: Uint8Array) => void): void {
    this.socket.on("message", (data: Buffer, isBinary) => isBinary && listener(data))
  }

  /** Deploys the last build, one call at a time. Returns `OK`, or why it was not deployed. */
  deploy(deviceId: string): Promise<string> {
    const data = { filename: "src/main.ts", deployTo: deviceId }
    this.socket.send(JSON.stringify({ req: "build", seq: 1, data }))
    return new Promise((resolve, reject) => {
      const listener = (text: Buffer, isBinary: boolean): void => {
        if (isBinary) return
        const { resp, data } = JSON.parse(text.toString())
        if (!resp) return
        this.socket.off("message", listener)
        if (resp === "error") reject(new Error(data.message))
        else resolve(data.deployStatus)
      }
      this.socket.on("message", listener)
    })
  }
}
