/**
 * The Jacdac device behind the serial link.
 *
 * The library's own server would not do here. It starts a fiber for each packet and parks it behind
 * the runtime's 50 packets a second, so a flood exhausts the heap; and its control service reboots
 * the controller for anyone who asks. This one takes a request at a time and drops the rest.
 */
import * as ds from "@devicescript/core"
import { noteLinkAlive } from "../control/aids"
import { Command, Result, SERVICE_CLASS } from "../generated/numbers"
import { NOTHING } from "../hardware/bus"
import { sameBytes, u16At } from "../runtime/bytes"
import { pause, sendPacket, takeTurn } from "../runtime/scheduler"
import { caught } from "../runtime/tasks"
import { answer, describeField, isCommand } from "./requests"

type Runtime = typeof ds & {
  _onServerPacket(packet: ds.Packet): Promise<void>
  _serverSend(serviceIndex: number, packet: ds.Packet): Promise<void>
}

const CONTROL_INDEX = 0
const SERVICE_INDEX = 1
const ANNOUNCE_MS = 500
const TAG_BYTES = 2

let announcements = 0
let busy = false

/** The last request and its report, for a host that missed the report and asks again. */
let lastCommand = 0
let lastPayload = NOTHING
let lastReport: ds.Packet

async function send(serviceIndex: number, packet: ds.Packet): Promise<void> {
  await sendPacket(async () => await (ds as Runtime)._serverSend(serviceIndex, packet))
}

export async function announceDevice(): Promise<void> {
  // A count that falls tells the host that the program has restarted.
  if (announcements < ds.ControlAnnounceFlags.RestartCounterSteady) announcements++
  const spec = ds.Control.spec.lookup("announce").response
  await send(CONTROL_INDEX, spec.encode([announcements, 0, 0, SERVICE_CLASS]))
  await pause(ANNOUNCE_MS)
}

async function report(command: Command, payload: Buffer): Promise<ds.Packet> {
  const args = payload.slice(TAG_BYTES)
  const outcome = await answer(command, args)
  const result = typeof outcome === "number" ? outcome : Result.Ok
  let data = outcome
  const isSet = command === Command.Set || command === Command.SetHere
  if (isSet && (result === Result.Ok || result === Result.OutOfRange)) data = describeField(args[0])
  const spec = ds.Sandcastle.spec.byCode(command).response
  return spec.encode([u16At(payload, 0), result, typeof data === "number" ? NOTHING : data])
}

async function serve(packet: ds.Packet): Promise<void> {
  const command = packet.serviceCommand
  const payload = packet.payload
  if (!isCommand(command) || payload.length < TAG_BYTES)
    return await send(SERVICE_INDEX, packet.notImplemented())
  noteLinkAlive()
  if (command !== lastCommand || !sameBytes(payload, lastPayload)) {
    lastReport = await report(command, payload)
    lastCommand = command
    lastPayload = payload
  }
  await send(SERVICE_INDEX, lastReport)
}

async function onPacket(packet: ds.Packet): Promise<void> {
  if (busy || packet.serviceIndex !== SERVICE_INDEX) return
  busy = true
  await takeTurn()
  try {
    await serve(packet)
  } catch (error) {
    caught(error)
  }
  busy = false
}

export function openLink(): void {
  ;(ds as Runtime)._onServerPacket = onPacket
}
