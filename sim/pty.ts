import { execFileSync } from "node:child_process"
import * as fs from "node:fs"
import { createRequire } from "node:module"

/** Linux and macOS. */
const PTY_DEVICE = /^\/dev\/(pts\/|ttys)\d+$/
const NOTHING = Buffer.alloc(0)

/** The package's own `open` reads from the client's end too, so we use its binding. */
interface Binding {
  open(columns: number, rows: number): { master: number; slave: number; pty: string }
}

/** Why the port cannot be made; the message says what to do. */
export class PtyError extends Error {}

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code

/**
 * A link is stale when its pty has gone, or when the number has been given to a pty that is younger
 * than the link. Call this before opening a pty, which may get that very number.
 */
function removeStaleLink(path: string): void {
  const link = fs.lstatSync(path, { throwIfNoEntry: false })
  if (!link) return
  if (!link.isSymbolicLink() || !PTY_DEVICE.test(fs.readlinkSync(path)))
    throw new PtyError(`${path} exists and is not a simulator's port; choose another path`)
  const device = fs.statSync(path, { throwIfNoEntry: false })
  if (device && device.ctimeMs <= link.mtimeMs)
    throw new PtyError(
      `${path} is in use; stop the simulator that serves it, or choose another path`,
    )
  fs.unlinkSync(path)
}

/**
 * A serial port for other programs: a pseudo-terminal in raw mode, under a name of the user's
 * choice. It never blocks, and what is written while no client has it open is lost.
 */
export class Pty {
  /** Whether a client had the port open at the last `read`. */
  connected = false
  private readonly master: number
  private readonly device: string
  private readonly buffer = Buffer.alloc(4096)

  /** @throws PtyError */
  constructor(private readonly path: string) {
    if (process.platform === "win32")
      throw new PtyError("Windows has no pseudo-terminals; use WSL, or `sandcastle console`")
    const { requireBinary } = createRequire(import.meta.url)("@lydell/node-pty/requireBinary.js")
    try {
      removeStaleLink(path)
      const { master, slave, pty } = (requireBinary("pty.node") as Binding).open(80, 24)
      this.master = master
      this.device = pty
      this.prepareForClient()
      // With the client's end closed here, a read fails whenever nobody else has it open.
      fs.closeSync(slave)
      fs.symlinkSync(pty, path)
    } catch (error) {
      if (!codeOf(error)) throw error
      throw new PtyError(`cannot make the port ${path}: ${(error as Error).message}`)
    }
  }

  /** What a client has sent since the last call. */
  read(): Uint8Array {
    const count = this.readFrom(this.master)
    if (this.connected && count === undefined) this.prepareForClient()
    this.connected = count !== undefined
    return count ? Buffer.from(this.buffer.subarray(0, count)) : NOTHING
  }

  write(bytes: Uint8Array): void {
    try {
      if (this.connected) fs.writeSync(this.master, bytes)
    } catch (error) {
      // The client does not read, or has just left.
      if (codeOf(error) !== "EAGAIN" && codeOf(error) !== "EIO") throw error
    }
  }

  close(): void {
    const link = fs.lstatSync(this.path, { throwIfNoEntry: false })
    if (link?.isSymbolicLink() && fs.readlinkSync(this.path) === this.device)
      fs.unlinkSync(this.path)
    fs.closeSync(this.master)
  }

  /** The number of bytes read; nothing if the other end is closed. */
  private readFrom(fd: number): number | undefined {
    try {
      return fs.readSync(fd, this.buffer) || undefined
    } catch (error) {
      if (codeOf(error) === "EAGAIN") return 0
      if (codeOf(error) === "EIO") return undefined
      throw error
    }
  }

  /** Throws away what the last client left unread, and undoes its terminal settings. */
  private prepareForClient(): void {
    const { O_RDWR, O_NOCTTY, O_NONBLOCK } = fs.constants
    const fd = fs.openSync(this.device, O_RDWR | O_NOCTTY | O_NONBLOCK)
    try {
      while (this.readFrom(fd));
      // Node's own raw mode would still turn a line feed into two bytes.
      execFileSync("stty", ["raw", "-echo"], { stdio: [fd, "ignore", "pipe"] })
    } finally {
      fs.closeSync(fd)
    }
  }
}
