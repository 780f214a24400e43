/** The Jacdac frames that carry the firmware's service requests and reports. */
import { COMMANDS, FIRST_COMMAND, type CommandName } from "../definitions/protocol/numbers.ts"
import { commandNumber, decodeReport, type Report } from "../definitions/protocol/reports.ts"
import { FRAME_HEADER_SIZE, frameCrc, frameSize } from "./mcu/frame.ts"

/** The runtime derives the device id of a program's services from its own with this. */
const PROGRAM_ID_MASK = 0xdb2249a7751b53f8n
const SERVICE_INDEX = 1
const COMMAND_FLAG = 0x01
/** Data size, service index and command number. */
const PACKET_HEADER_SIZE = 4
const TAG_SIZE = 2

const padded = (size: number): number => (size + 3) & ~3

/** The device id under which the firmware serves, from the runtime's in hex. */
export function serviceDeviceId(runtimeId: string): Buffer {
  const id = Buffer.from(runtimeId, "hex")
  id.writeBigUInt64LE(id.readBigUInt64LE() ^ PROGRAM_ID_MASK)
  return id
}

/** `command` is a name, or any number for a request that the protocol lacks. */
export function requestFrame(
  deviceId: Buffer,
  command: CommandName | number,
  payload: Uint8Array,
): Uint8Array {
  const size = PACKET_HEADER_SIZE + padded(payload.length)
  const frame = Buffer.alloc(FRAME_HEADER_SIZE + size)
  const number = typeof command === "number" ? command : commandNumber(command)
  frame.set([size, COMMAND_FLAG, ...deviceId, payload.length, SERVICE_INDEX], 2)
  frame.writeUInt16LE(number, FRAME_HEADER_SIZE + 2)
  frame.set(payload, FRAME_HEADER_SIZE + PACKET_HEADER_SIZE)
  frame.writeUInt16LE(frameCrc(frame))
  return frame
}

/** The packets in a frame that are to or from the firmware's service. */
function* packetsIn(deviceId: Buffer, frame: Uint8Array): Iterable<[CommandName, Uint8Array]> {
  if (!deviceId.equals(frame.subarray(4, FRAME_HEADER_SIZE))) return
  let at = FRAME_HEADER_SIZE
  for (; at < frameSize(frame); at += PACKET_HEADER_SIZE + padded(frame[at])) {
    const command = COMMANDS[(frame[at + 2] | (frame[at + 3] << 8)) - FIRST_COMMAND]
    const start = at + PACKET_HEADER_SIZE
    if (frame[at + 1] === SERVICE_INDEX && command)
      yield [command, frame.subarray(start, start + frame[at])]
  }
}

/** The firmware's reports in a frame from the controller; most frames have none. */
export function reportsIn(
  deviceId: Buffer,
  frame: Uint8Array,
): (Report & { command: CommandName })[] {
  if (frame[3] & COMMAND_FLAG) return []
  return [...packetsIn(deviceId, frame)].flatMap(([command, payload]) => {
    const report = decodeReport(payload)
    return report ? { ...report, command } : []
  })
}

/** The requests to the firmware in a frame from the host. */
export function requestsIn(
  deviceId: Buffer,
  frame: Uint8Array,
): { command: CommandName; args: Uint8Array }[] {
  const packets = [...packetsIn(deviceId, frame)]
  return packets.map(([command, payload]) => ({ command, args: payload.subarray(TAG_SIZE) }))
}
