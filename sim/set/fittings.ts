import type { Signal } from "../chips/surroundings.ts"
import type { Report } from "../chips/violation.ts"
import { PLAIN_BROADCAST, type BroadcastAt } from "../devices/broadcast-sound.ts"
import { released, type BusDevice, type Display, type SoundChip } from "../devices/device.ts"
import { Eeprom } from "../devices/eeprom.ts"
import { FfOsd } from "../devices/ff-osd.ts"
import { Hd44780 } from "../devices/hd44780.ts"
import { drawMsp, Msp34xx } from "../devices/msp34xx.ts"
import { Part } from "../devices/part.ts"
import { Switch, switchTypeAt } from "../devices/switches.ts"
import { Tda8425 } from "../devices/tda8425.ts"
import { Tuner } from "../devices/tuner.ts"
import { Aerial, defaultStations } from "./aerial.ts"
import type { DisplayDescription, SetDescription, SoundDescription } from "./description.ts"
import type { Tolerances } from "./tolerances.ts"

/** The one list of what a set has on its bus beside the deflection chip. */
export class Fittings {
  readonly eeprom: Eeprom | undefined
  readonly tuner: Tuner | undefined
  readonly aerial: Aerial | undefined
  readonly sound: SoundChip | undefined
  readonly display: Display | undefined
  readonly parts: Part[]
  /** Of two that have one address, the first answers. */
  readonly devices: BusDevice[] = []

  constructor(
    description: SetDescription,
    tolerances: Tolerances,
    report: Report,
    signal: () => Signal["rate"],
  ) {
    const { eeprom, tuner, stations, sound, display, spread, companions = [] } = description
    if (eeprom)
      this.devices.push((this.eeprom = new Eeprom(eeprom, report, tolerances.eepromWriteMs)))
    if (tuner) {
      this.tuner = new Tuner(tuner, report, tolerances.tunerLock)
      const onAir = stations ?? defaultStations(sound?.broadcast)
      this.aerial = new Aerial(this.tuner, tolerances, onAir)
      this.devices.push(tunerOnAerial(this.tuner, this.aerial))
    }
    const broadcastAt: BroadcastAt = t => {
      if (signal() === "none") return undefined
      return this.aerial ? this.aerial.broadcast(t) : (sound?.broadcast ?? PLAIN_BROADCAST)
    }
    if (sound) this.devices.push((this.sound = soundChip(sound, spread, broadcastAt, report)))
    if (display) this.devices.push((this.display = displayOf(display, report)))
    this.parts = (description.parts ?? []).map(part => new Part(part, report, signal))
    this.devices.push(...this.parts)
    for (const address of companions) this.devices.push(companionAt(address, report))
  }

  part(name: string): Part {
    const part = this.parts.find(part => part.description.name === name)
    if (!part) throw new Error(`this set has no part ${name}`)
    return part
  }

  /** Of all the devices, only an MSP is wired to a reset line. */
  followResetLine(t: number, active: boolean): void {
    if (this.sound instanceof Msp34xx) this.sound.followResetPin(t, active)
  }

  power(t: number, supply: BusDevice["supply"], on: boolean): void {
    for (const device of this.devices) if (device.supply === supply) device.power?.(t, on)
  }
}

function tunerOnAerial(tuner: Tuner, aerial: Aerial): BusDevice {
  return {
    supply: "rail",
    fault: "tuner",
    acknowledges: (_, address) => address === tuner.address,
    exchange(t, _, write, readLength) {
      const read = tuner.exchange(t, write, readLength)
      aerial.follow(t)
      return read
    },
    power(t) {
      tuner.reset()
      aerial.follow(t)
    },
  }
}

function soundChip(
  { chip, address, tunerInput, ifInput, broadcast, ...given }: SoundDescription,
  spread: number | undefined,
  broadcastAt: BroadcastAt,
  report: Report,
): SoundChip {
  if (chip === "tda8425") return new Tda8425(address, report)
  if (chip !== "msp34xx") throw new Error(`the simulator has no model of the ${chip}`)
  const drawn = drawMsp(spread, tunerInput !== undefined)
  const revision = given.revision ?? drawn.revision
  const btscOnly = revision === "G" && broadcast?.system === "M"
  return new Msp34xx(address, report, { ...drawn, revision, btscOnly, ifInput }, broadcastAt)
}

function displayOf({ type, address, ...size }: DisplayDescription, report: Report): Display {
  return type === "lcd" ? new Hd44780(address, report, size) : new FfOsd(address, report)
}

/** A companion at a switch's address is that switch. Any other acknowledges and does no more. */
function companionAt(address: number, report: Report): BusDevice {
  const type = switchTypeAt(address)
  if (type) return new Switch(address, report, type)
  return {
    supply: "rail",
    acknowledges: (_, asked) => asked === address,
    exchange: (_t, _address, _write, readLength) => released(readLength),
  }
}
