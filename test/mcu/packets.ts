/** Jacdac packets for the runtime's own services. */
import { Packet } from "jacdac-ts"
import { frameCrc } from "../../sim/mcu/frame.ts"

export const CONTROL = 0
export const MANAGER = 2
export const SETTINGS = 4
export const PIPE = 0x3e
export const ACK = 0x3f

/** A frame with one packet. Flags: 1 command, 2 acknowledge it, 4 broadcast. */
export function frame(deviceId, service, command, data = [], flags = 1) {
  const bytes = Buffer.alloc(16 + 4 * Math.ceil(data.length / 4))
  bytes.set([bytes.length - 12, flags, ...Buffer.from(deviceId, "hex"), data.length, service], 2)
  bytes.writeUInt16LE(command, 14)
  bytes.set(data, 16)
  bytes.writeUInt16LE(frameCrc(bytes), 0)
  return bytes
}

export const packetsIn = bytes => Packet.fromFrame(bytes, 0)

/** Sends a command to the runtime, and runs until it reports back. */
export function ask(mcu, service, command, data = []) {
  let reply
  const stop = mcu.onFrame(bytes => {
    reply ??= packetsIn(bytes).find(
      packet =>
        packet.isReport && packet.serviceIndex === service && packet.serviceCommand === command,
    )
  })
  mcu.sendFrame(frame(mcu.deviceId, service, command, data))
  mcu.runUntil(mcu.now + 2000, () => reply !== undefined)
  stop()
  return Buffer.from(reply.data)
}
