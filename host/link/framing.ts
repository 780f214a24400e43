/**
 * Jacdac frames on a serial line, with log text between them. jacdac-ts has this framing too, but
 * only inside a transport that picks its own port, prints to the console and waits in real time.
 */
import { UsbBridgeQByte as Quoted } from "jacdac-ts"

const MAX_FRAME_BYTES = 256
const MAX_LINE_BYTES = 1024
const NEWLINE = 0x0a

export function encodeFrame(frame: Uint8Array): Uint8Array {
  const body = [...frame].flatMap(b => (b === Quoted.Magic ? [b, Quoted.LiteralMagic] : b))
  return Uint8Array.of(Quoted.Magic, Quoted.FrameStart, ...body, Quoted.Magic, Quoted.FrameEnd)
}

/** Sorts received bytes into frames and lines of log text. It survives any noise. */
export class FrameDecoder {
  private quoting = false
  private frame?: number[]
  private line: number[] = []

  constructor(
    private readonly onFrame: (frame: Uint8Array) => void,
    private readonly onLine: (line: string) => void,
  ) {}

  push(bytes: Uint8Array): void {
    for (const byte of bytes) {
      if (byte === Quoted.Magic) this.quoting = true
      else if (this.quoting) this.unquote(byte)
      else this.take(byte)
    }
  }

  private unquote(byte: number): void {
    const { frame } = this
    this.quoting = false
    if (byte === Quoted.LiteralMagic) this.take(Quoted.Magic)
    else if (byte === Quoted.FrameStart) this.frame = []
    else if (byte === Quoted.FrameEnd && frame) {
      this.frame = undefined
      this.onFrame(Uint8Array.from(frame))
    }
  }

  private take(byte: number): void {
    if (this.frame) {
      if (this.frame.push(byte) > MAX_FRAME_BYTES) this.frame = undefined
    } else if (byte === NEWLINE || this.line.push(byte) >= MAX_LINE_BYTES) {
      const text = Buffer.from(this.line).toString()
      this.line = []
      this.onLine(text)
    }
  }
}
