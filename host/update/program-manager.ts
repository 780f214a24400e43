/** The runtime's program manager, which is there whatever the program does, and with none. */
import * as jacdac from "jacdac-ts"
import { LONGEST_TRANSFER_MS } from "../../definitions/protocol/remote.ts"
import { decodeVersion, type FormatVersion } from "../image/bytecode.ts"
import type { Link } from "../link/link.ts"
import { exchange, serviceOf } from "../link/stored-records.ts"

const { Autostart, ProgramSha256, Running, RuntimeVersion } = jacdac.DeviceScriptManagerReg

/** The runtime takes multiples of 32 bytes. */
const CHUNK_BYTES = 224
/** The largest program fills 27 sectors, and a slow flash chip takes 400 ms to erase each. */
const ERASE_MS = 12_000
const RETRY_MS = 150
const TRIES = 10

export class ProgramManager {
  private readonly service: jacdac.JDService
  private heapIsFreeAt = 0

  constructor(private readonly link: Link) {
    this.service = serviceOf(link, jacdac.SRV_DEVICE_SCRIPT_MANAGER)
  }

  /** The newest bytecode format that the runtime can run. */
  async version(): Promise<FormatVersion> {
    return decodeVersion(await this.read(RuntimeVersion))
  }

  /** The SHA-256 of the program as the flash holds it now; nothing if there is none. */
  async hash(): Promise<string | undefined> {
    const hash = await this.read(ProgramSha256)
    return hash.some(Boolean) ? hash.toString("hex") : undefined
  }

  /** Until `start` or a reset nothing runs, not even a program just written. Outputs are held. */
  async stop(): Promise<void> {
    await this.write(Autostart, 0)
    await this.write(Running, 0)
    // The remote's sampler goes on writing into the heap after its program has stopped.
    this.heapIsFreeAt = this.link.now + LONGEST_TRANSFER_MS
  }

  async start(): Promise<void> {
    const { link, heapIsFreeAt } = this
    if (link.now < heapIsFreeAt) await link.sleep(heapIsFreeAt - link.now)
    await this.write(Autostart, 1)
  }

  /**
   * Erases the program and writes another. Only `hash` can tell whether that worked: the runtime
   * acknowledges packets that it goes on to drop. jacdac-ts's own pipe gives up after 400 ms,
   * and does not notice a closed port.
   */
  async deploy(bytecode: Uint8Array, onProgress: (bytesSent: number) => void): Promise<void> {
    const port = await this.openPipe(bytecode.length)
    if (port === undefined) return
    for (let count = 0, sent = 0; ; count++) {
      onProgress(sent)
      const chunk = bytecode.subarray(sent, sent + CHUNK_BYTES)
      const close = chunk.length ? 0 : jacdac.PIPE_CLOSE_MASK
      const command = (port << jacdac.PIPE_PORT_SHIFT) | close | (count & jacdac.PIPE_COUNTER_MASK)
      if (!(await this.sendDownPipe(command, chunk)) || close) return
      sent += chunk.length
    }
  }

  /** Sent only once, since each such command begins the erase again and opens another pipe. */
  private async openPipe(size: number): Promise<number | undefined> {
    const { DeployBytecode } = jacdac.DeviceScriptManagerCmd
    const answer = this.link.nextPacket(
      ERASE_MS,
      packet =>
        packet.isReport &&
        packet.device === this.service.device &&
        packet.serviceIndex === this.service.serviceIndex &&
        packet.serviceCommand === DeployBytecode,
    )
    void this.service.sendCmdAsync(DeployBytecode, jacdac.jdpack("u32", [size]))
    return (await answer)?.jdunpack<[number]>("u16")[0]
  }

  private async sendDownPipe(command: number, data: Uint8Array): Promise<boolean> {
    const { device } = this.service
    const packet = jacdac.Packet.from(command, data)
    packet.serviceIndex = jacdac.JD_SERVICE_INDEX_PIPE
    packet.requiresAck = true
    for (let attempt = 0; attempt < TRIES; attempt++) {
      const ack = this.link.nextPacket(
        RETRY_MS,
        reply => reply.isCRCAck && reply.device === device && reply.serviceCommand === packet.crc,
      )
      void packet.sendCmdAsync(device)
      if (await ack) return true
    }
    return false
  }

  private read(register: number): Promise<Buffer> {
    const get = jacdac.CMD_GET_REG | register
    return exchange(this.link, this.service, [[get, new Uint8Array()]], () => true)
  }

  private async write(register: number, value: number): Promise<void> {
    const setAndRead: [number, Uint8Array][] = [
      [jacdac.CMD_SET_REG | register, Uint8Array.of(value)],
      [jacdac.CMD_GET_REG | register, new Uint8Array()],
    ]
    await exchange(this.link, this.service, setAndRead, data => data[0] === value)
  }
}
