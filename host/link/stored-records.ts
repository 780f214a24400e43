/** Our records as the runtime's settings service holds them, reached without the firmware. */
import * as jacdac from "jacdac-ts"
import { FailedError } from "../errors.ts"
import { STORE_KEYS } from "../records/bundle.ts"
import { LinkError, type Link } from "./link.ts"

const RETRY_MS = 150
/** Long enough for the store to compact itself. */
const ANSWER_MS = 2400

/** One of the runtime's own services. */
export function serviceOf(link: Link, serviceClass: number): jacdac.JDService {
  const [service] = link.runtime.services({ serviceClass })
  if (!service) throw new FailedError(`the board on ${link.name} has an unknown kind of runtime`)
  return service
}

/** Sends `commands` again until a report of the last one's kind is accepted. */
export async function exchange(
  link: Link,
  service: jacdac.JDService,
  commands: [number, Uint8Array][],
  accepts: (data: Buffer) => boolean,
): Promise<Buffer> {
  const isReport = (packet: jacdac.Packet): boolean =>
    packet.isReport &&
    packet.device === service.device &&
    packet.serviceIndex === service.serviceIndex &&
    packet.serviceCommand === commands.at(-1)?.[0] &&
    accepts(Buffer.from(packet.data))
  for (let waited = 0; waited < ANSWER_MS; waited += RETRY_MS) {
    const answer = link.nextPacket(RETRY_MS, isReport)
    for (const [command, data] of commands) void service.sendCmdAsync(command, data)
    const report = await answer
    if (report) return Buffer.from(report.data)
  }
  throw new LinkError(`the runtime on ${link.name} did not do as asked; check the cable and retry`)
}

/** The keys that have a value, whether or not it is intact. */
export async function readStoredRecords(link: Link): Promise<Map<string, Uint8Array>> {
  const settings = serviceOf(link, jacdac.SRV_SETTINGS)
  const records = new Map<string, Uint8Array>()
  for (const key of STORE_KEYS) {
    const name = Buffer.from(`${key}\0`)
    const report = await exchange(link, settings, [[jacdac.SettingsCmd.Get, name]], data =>
      name.equals(data.subarray(0, name.length)),
    )
    if (report.length > name.length) records.set(key, report.subarray(name.length))
  }
  return records
}

/** Deletes every record and restarts the program. The set must be off: it loses its supervisor. */
export async function eraseStoredRecords(link: Link): Promise<void> {
  const settings = serviceOf(link, jacdac.SRV_SETTINGS)
  const { Delete, Get } = jacdac.SettingsCmd
  for (const key of (await readStoredRecords(link)).keys()) {
    const name = Buffer.from(`${key}\0`)
    const deleteAndRead: [number, Uint8Array][] = [
      [Delete, name],
      [Get, name],
    ]
    await exchange(link, settings, deleteAndRead, data => name.equals(data))
  }
  const manager = serviceOf(link, jacdac.SRV_DEVICE_SCRIPT_MANAGER)
  const { Running } = jacdac.DeviceScriptManagerReg
  for (const running of [0, 1]) {
    const setAndRead: [number, Uint8Array][] = [
      [jacdac.CMD_SET_REG | Running, Uint8Array.of(running)],
      [jacdac.CMD_GET_REG | Running, new Uint8Array()],
    ]
    await exchange(link, manager, setAndRead, data => data[0] === running)
  }
}
