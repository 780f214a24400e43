/** The typed client of the commands that look into a controller and its wiring. */
import * as jacdac from "jacdac-ts"
import { TIMING } from "../../definitions/layouts/reports.ts"
import { decodeSensed, heapAddressIn, type Sensed } from "../../definitions/protocol/examination.ts"
import { printable } from "../wording.ts"
import type { Controller } from "./controller.ts"
import type { Link } from "./link.ts"
import { exchange, serviceOf } from "./stored-records.ts"

/** An EEPROM does not answer during its write cycle. */
const TRIES = 3
/** The gap between two polls that are on time. */
const PASS_MS = 10
/** Log text can follow the report that it belongs to. */
const LOG_WAIT_MS = 500
const LOG_POLL_MS = 20

export interface Timing {
  /** From the first status read to line drive, at the last start; absent before the first. */
  startMs?: number
  /** Between two status reads, since then. */
  longestGapMs?: number
  /** How far into the heap the live data reaches; absent while the set runs, or if the log did not arrive. */
  heapBytes?: number
}

export class Examiner {
  readonly link: Link

  constructor(readonly controller: Controller) {
    this.link = controller.link
  }

  /** Whether the firmware has these commands. Unless the set is at rest, this does nothing. */
  async isUnderstood(): Promise<boolean> {
    return (await this.controller.resultOf("sense", [0])) !== "malformed"
  }

  /** The board file's name and the runtime's version, as the runtime itself gives them. */
  async describeBoard(): Promise<string> {
    const control = serviceOf(this.link, jacdac.SRV_CONTROL)
    const read = async (register: number): Promise<string> => {
      const get: [number, Uint8Array] = [jacdac.CMD_GET_REG | register, new Uint8Array()]
      return printable((await exchange(this.link, control, [get], () => true)).toString())
    }
    const { DeviceDescription, FirmwareVersion } = jacdac.ControlReg
    return `${await read(DeviceDescription)}, runtime ${await read(FirmwareVersion)}`
  }

  async sense(pull: "up" | "down" = "up"): Promise<Sensed> {
    const args = [Number(pull === "down")]
    return decodeSensed(await this.controller.ask("sense", args, "sample the pins"))
  }

  async listen(rounds: number): Promise<Sensed[]> {
    const all: Sensed[] = []
    while (all.length < rounds) all.push(await this.sense())
    return all
  }

  /** It falls by itself after a few seconds, or when the link goes quiet. */
  async raiseSupply(up: boolean): Promise<void> {
    await this.controller.ask("raise_supply", [Number(up)], `${up ? "raise" : "drop"} the supply`)
  }

  /** The addresses that answer, from `first` to `last`. */
  async probe(first: number, last: number): Promise<number[]> {
    return [...(await this.controller.ask("probe", [first, last], "look for devices"))]
  }

  async answers(address: number): Promise<boolean> {
    for (let tries = 0; tries < TRIES; tries++)
      if ((await this.probe(address, address)).length) return true
    return false
  }

  async timing(): Promise<Timing> {
    const addresses: number[] = []
    const stop = this.link.onLog(line => {
      const address = heapAddressIn(line)
      if (address !== undefined) addresses.push(address)
    })
    try {
      const { startMs, longestGapMs } = TIMING.read(
        await this.controller.ask("timing", [], "read the timing"),
      )
      for (let waited = 0; addresses.length < 2 && waited < LOG_WAIT_MS; waited += LOG_POLL_MS)
        await this.link.sleep(LOG_POLL_MS)
      const heapBytes = addresses.length === 2 ? addresses[1] - addresses[0] : undefined
      return {
        ...(startMs && { startMs, longestGapMs: Math.max(longestGapMs, PASS_MS) }),
        heapBytes,
      }
    } finally {
      stop()
    }
  }
}
