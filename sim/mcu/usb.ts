import { FRAME_HEADER_SIZE, frameCrc, frameDefect, frameSize, MAX_FRAME_SIZE } from "./frame.ts"
import type { Mcu } from "./mcu.ts"

/** On the wire, `ESCAPE` and the byte after it make one mark. */
const ESCAPE = 0xfe
const MARK = {
  literal: 0xf8,
  reserved: 0xf9,
  textLost: 0xfa,
  framesLost: 0xfb,
  start: 0xfc,
  end: 0xfd,
}

/** The port answers broadcasts to this service class itself. */
const BRIDGE_CLASS = 0x18f61a4a
const BROADCAST = 0x04
const BROADCAST_COMMAND = BROADCAST | 0x01
const BROADCAST_SERVICE = 0x3d
const BRIDGE_COMMAND = { stopFrames: 0x80, startFrames: 0x81, stopLog: 0x82, startLog: 0x83 }
const UNKNOWN_COMMAND = 0xff

/** The runtime's buffers for what the host has not yet taken. */
const FRAME_QUEUE_BYTES = 2048
const LOG_BYTES = 4096

const escaped = (bytes: Iterable<number>) =>
  [...bytes].flatMap(byte => (byte === ESCAPE ? [ESCAPE, MARK.literal] : [byte]))

function bridgeReply(command: number): Uint8Array {
  const frame = Buffer.alloc(FRAME_HEADER_SIZE + 4)
  frame.set([4, BROADCAST], 2)
  frame.writeUInt32LE(BRIDGE_CLASS, 4)
  frame.writeUInt32LE(0xaaaaaaaa, 8)
  frame[13] = BROADCAST_SERVICE
  frame.writeUInt16LE(command, 14)
  frame.writeUInt16LE(frameCrc(frame), 0)
  return frame
}

/**
 * The controller's serial port, as bytes: Jacdac frames between marks, and log text between frames.
 * `Mcu` gives the frames their latency and wire time.
 */
export class UsbPort {
  private isOpen = true
  private forwarding = false
  private afterEscape = false
  private incoming?: number[]
  private frames: Uint8Array[] = []
  private framesLost = false
  private log: number[] = []

  /** `onData` gets the bytes for the host, from inside `write` and `Mcu.runUntil`. */
  constructor(
    private readonly mcu: Mcu,
    private readonly onData: (bytes: Uint8Array) => void,
  ) {
    mcu.onFrame(frame => this.forwarding && this.queueFrame(frame))
    mcu.onLog(text => this.queueText(text))
    mcu.onPowerOff(() => this.reset())
  }

  /** Whether a host holds the port open, with DTR. Output waits while none does, as far as it fits. */
  setOpen(open: boolean): void {
    this.isOpen = open
    this.flush()
  }

  /** Bytes from the host, in pieces of any size. They are lost unless the runtime is up. */
  write(bytes: Uint8Array): void {
    if (!this.mcu.booted) return
    for (const byte of bytes) {
      if (this.afterEscape) this.receiveMark(byte)
      else if (byte === ESCAPE) this.afterEscape = true
      else this.receiveByte(byte)
    }
  }

  private receiveMark(mark: number): void {
    this.afterEscape = mark === ESCAPE
    switch (mark) {
      case MARK.literal:
        return this.receiveByte(ESCAPE)
      case MARK.start:
        if (this.incoming?.length) this.reject("frame not ended")
        this.incoming = []
        return
      case MARK.end:
        return this.incoming ? this.receiveFrame(this.incoming) : this.reject("frame not started")
      case MARK.reserved:
      case MARK.textLost:
      case MARK.framesLost:
        return
      default:
        if (this.incoming) this.reject("unknown mark")
    }
  }

  /** Text from the host is ignored. */
  private receiveByte(byte: number): void {
    if (this.incoming?.length === MAX_FRAME_SIZE) this.reject("frame too long")
    else this.incoming?.push(byte)
  }

  private receiveFrame(bytes: number[]): void {
    this.incoming = undefined
    const frame = Buffer.alloc(MAX_FRAME_SIZE)
    frame.set(bytes)
    const defect = frameDefect(frame.subarray(0, bytes.length))
    if (defect) return this.reject(defect)

    const isBroadcast = (frame[3] & BROADCAST_COMMAND) === BROADCAST_COMMAND
    if (isBroadcast && frame.readUInt32LE(4) === BRIDGE_CLASS) this.obey(frame.readUInt16LE(14))
    else this.mcu.sendFrame(frame.subarray(0, frameSize(frame)))
  }

  /** The runtime acknowledges the two log commands, and sends its log regardless. */
  private obey(command: number): void {
    if (command === BRIDGE_COMMAND.startFrames) this.forwarding = true
    if (command === BRIDGE_COMMAND.stopFrames) this.forwarding = false
    const known = Object.values(BRIDGE_COMMAND).includes(command)
    this.queueFrame(bridgeReply(known ? command : UNKNOWN_COMMAND))
  }

  private reject(why: string): void {
    this.incoming = undefined
    this.queueText(`! USB: ${why}`)
  }

  private queueFrame(frame: Uint8Array): void {
    const queued = this.frames.reduce((sum, { length }) => sum + length, 0)
    if (queued + frame.length > FRAME_QUEUE_BYTES) this.framesLost = true
    else this.frames.push(frame)
    this.flush()
  }

  private queueText(line: string): void {
    this.log = [...this.log, ...Buffer.from(`${line}\n`)].slice(-LOG_BYTES)
    this.flush()
  }

  private flush(): void {
    if (!this.isOpen) return
    const bytes = [
      this.framesLost ? [ESCAPE, MARK.framesLost] : [],
      ...this.frames.splice(0).map(f => [ESCAPE, MARK.start, ...escaped(f), ESCAPE, MARK.end]),
      escaped(this.log.splice(0)),
    ].flat()
    this.framesLost = false
    if (bytes.length > 0) this.onData(Uint8Array.from(bytes))
  }

  private reset(): void {
    this.forwarding = this.afterEscape = this.framesLost = false
    this.incoming = undefined
    this.frames = []
    this.log = []
  }
}
