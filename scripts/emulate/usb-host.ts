/** A computer on the emulated chip's USB port. It carries Jacdac frames, and reads the log. */
import { stripVTControlCharacters } from "node:util"
import * as jacdac from "jacdac-ts"
import { USBCDC } from "rp2040js"
import { encodeFrame, FrameDecoder } from "../../host/link/framing.ts"
import { FRAME_HEADER_SIZE, frameCrc, frameSize } from "../../sim/mcu/frame.ts"
import type { Wiring } from "./wiring.ts"

/** How the runtime's log begins to say that the program, or the runtime itself, has died. */
const CRASH_LINE = /^(! (Exception|Unhandled exception)|JD_PANIC|HW PANIC)/

/** A command to every service of a class, which saves asking for its index. */
function broadcast(serviceClass: number, command: number, data: number[] = []): Uint8Array {
  const frame = Buffer.alloc(FRAME_HEADER_SIZE + 8)
  frame[3] = jacdac.JD_FRAME_FLAG_COMMAND | jacdac.JD_FRAME_FLAG_IDENTIFIER_IS_SERVICE_CLASS
  frame.writeUInt32LE(serviceClass, 4)
  frame.writeUInt32LE(jacdac.JD_DEVICE_IDENTIFIER_BROADCAST_HIGH_MARK, 8)
  frame.set([data.length, jacdac.JD_SERVICE_INDEX_BROADCAST, 0, 0, ...data], FRAME_HEADER_SIZE)
  frame.writeUInt16LE(command, FRAME_HEADER_SIZE + 2)
  frame[2] = data.length > 0 ? 8 : 4
  frame.writeUInt16LE(frameCrc(frame))
  return frame.subarray(0, frameSize(frame))
}

export class UsbHost {
  private readonly port: USBCDC
  private isOpen = false

  constructor(private readonly wiring: Wiring) {
    const decoder = new FrameDecoder(
      frame => wiring.board.link.toHost(wiring.now, frame.subarray(0, frameSize(frame))),
      line => this.log(stripVTControlCharacters(line).trimEnd()),
    )
    this.port = new USBCDC(wiring.chip.usbCtrl)
    this.port.onSerialData = bytes => decoder.push(bytes)
    this.port.onDeviceConnected = () => {
      this.isOpen = true
      this.send(broadcast(jacdac.SRV_USB_BRIDGE, jacdac.UsbBridgeCmd.EnablePackets))
    }
  }

  /** Hands over the frames that have arrived. They are lost until the port is open. */
  deliver(): void {
    this.wiring.board.link.deliver(frame => !this.isOpen || this.send(frame))
  }

  restartProgram(): void {
    const setRunning = jacdac.CMD_SET_REG | jacdac.DeviceScriptManagerReg.Running
    for (const running of [0, 1])
      this.wiring.board.link.fromHost(
        broadcast(jacdac.SRV_DEVICE_SCRIPT_MANAGER, setRunning, [running]),
      )
  }

  /** Returns whether there was room. */
  private send(frame: Uint8Array): boolean {
    const { port } = this
    const bytes = encodeFrame(frame)
    if (port.txFIFO.itemCount + bytes.length > port.txFIFO.size) return false
    for (const byte of bytes) port.sendSerialByte(byte)
    return true
  }

  private log(text: string): void {
    const { board, now: t } = this.wiring
    if (!text) return
    board.timeline.schedule(t, () => board.trace({ t, type: "log", text }))
    if (CRASH_LINE.test(text))
      board.timeline.schedule(t, () => board.trace({ t, type: "crash", text }))
  }
}
