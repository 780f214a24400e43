/** The service's requests: one at a time, each repeated under one tag until it is answered. */
import { randomInt } from "node:crypto"
import { Packet, SystemCmd } from "jacdac-ts"
import type { CommandName } from "../../definitions/protocol/numbers.ts"
import {
  commandNumber,
  decodeReport,
  encodeRequest,
  type Report,
} from "../../definitions/protocol/reports.ts"
import { LinkError, type Link } from "./link.ts"

/** A program's services appear under the runtime's device id XOR this. */
const PROGRAM_ID_MASK = 0xdb2249a7751b53f8n
const SERVICE_INDEX = 1

const RETRY_MS = 150
const ANSWER_MS = 2000
/** For requests that write flash or the EEPROM, during which the controller may stall. */
const WRITE_MS = 15_000
const WRITES: readonly CommandName[] = ["save", "commit_data", "adopt_eeprom"]

/** The runtime is there, but no Sandcastle firmware answers. */
export class NoProgramError extends LinkError {}

export class Requests {
  private readonly deviceId: string
  /** Random, or the controller could take a new command's first request for a repeat. */
  private tag = randomInt(0x10000)
  private queue: Promise<unknown> = Promise.resolve()

  constructor(private readonly link: Link) {
    const id = Buffer.from(link.runtime.deviceId, "hex")
    id.writeBigUInt64LE(id.readBigUInt64LE() ^ PROGRAM_ID_MASK)
    this.deviceId = id.toString("hex")
  }

  /** @throws LinkError if there is no report in time. */
  send(command: CommandName, args: Iterable<number> = [], patienceMs?: number): Promise<Report> {
    const ms = patienceMs ?? (WRITES.includes(command) ? WRITE_MS : ANSWER_MS)
    const report = this.queue.then(() => this.exchange(command, args, ms))
    this.queue = report.catch(() => {})
    return report
  }

  private async exchange(
    command: CommandName,
    args: Iterable<number>,
    ms: number,
  ): Promise<Report> {
    const { link } = this
    const tag = (this.tag = (this.tag + 1) & 0xffff)
    const request = Packet.from(commandNumber(command), encodeRequest(tag, args))
    request.serviceIndex = SERVICE_INDEX
    const isUnknown = (packet: Packet): boolean =>
      packet.serviceCommand === SystemCmd.CommandNotImplemented &&
      (packet.data[0] | (packet.data[1] << 8)) === request.serviceCommand
    const isReport = (packet: Packet): boolean =>
      packet.isReport &&
      packet.deviceIdentifier === this.deviceId &&
      packet.serviceIndex === SERVICE_INDEX &&
      (isUnknown(packet) ||
        (packet.serviceCommand === request.serviceCommand &&
          decodeReport(packet.data)?.tag === tag))

    for (let waited = 0; waited < ms; waited += RETRY_MS) {
      const answer = link.nextPacket(RETRY_MS, isReport)
      if (waited) link.greet() // the controller may have been reset behind a USB-serial chip
      void request.sendCmdAsync(link.bus.device(this.deviceId)!)
      const packet = await answer
      // Firmware from before a command existed does not know its number.
      if (packet && isUnknown(packet)) return { tag, result: "malformed", data: new Uint8Array() }
      if (packet) return decodeReport(packet.data)!
    }
    if (link.now - link.runtime.lastSeen < ANSWER_MS / 2)
      throw new NoProgramError(
        `the board on ${link.name} is running, but no Sandcastle firmware answers;` +
          " try again in a few seconds, or install it with `sandcastle update`",
      )
    throw new LinkError(
      `the controller on ${link.name} has stopped answering; check its supply and the cable`,
    )
  }
}
