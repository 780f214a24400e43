/** Compares who answers on the bus with who the chassis file declares. */
import { CHIPS } from "../../definitions/registers/catalogue.ts"
import { DISPLAYS } from "../chassis/keys.ts"
import { EEPROM_BYTES, hasLongAddresses, type Configuration } from "../records/configuration.ts"
import { SOUND_ADDRESSES, WRITE_ONLY_SOUND_CHIPS } from "../records/equipment.ts"
import { either, hex } from "../wording.ts"
import { ok, problem, skipped, warning, type Finding } from "./finding.ts"

const BLOCK_BYTES = 256

const span = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => first + i)

/** The TEA6415C and TEA6420. */
const SWITCHES = [0x03, 0x43, 0x4c, 0x4d]
const WRITE_ONLY = [...SWITCHES, ...WRITE_ONLY_SOUND_CHIPS.flatMap(chip => SOUND_ADDRESSES[chip])]

/** Where each kind of device may be. */
const KINDS: Record<string, readonly number[]> = {
  "deflection chip": CHIPS.map(chip => chip.address),
  EEPROM: span(0x50, 8),
  tuner: span(0x60, 4),
  "sound chip": Object.values(SOUND_ADDRESSES).flat(),
  display: Object.values(DISPLAYS).flatMap(display => display.addresses),
  switch: [...SWITCHES, ...DISPLAYS.lcd.addresses],
}

export interface Device {
  kind: string
  address: number
  /** Only a part has one. */
  name?: string
  isWriteOnly?: boolean
}

export function eepromAddresses({ eeprom }: Configuration): number[] {
  if (!eeprom) return []
  const blocks = hasLongAddresses(eeprom.type) ? 1 : EEPROM_BYTES[eeprom.type] / BLOCK_BYTES
  return span(eeprom.address, blocks)
}

/** All but the deflection chip and the EEPROM. */
export function declaredDevices(c: Configuration): Device[] {
  const { tuner, sound, display, parts, companions } = c
  const named = Object.entries({ tuner, "sound chip": sound, display })
  return [
    ...named.flatMap(([kind, device]) => (device ? [{ kind, address: device.address }] : [])),
    ...parts.map(({ name, address, status }) => ({
      kind: "part",
      name,
      address,
      isWriteOnly: !status,
    })),
    ...[...new Set(companions.map(write => write.address))].map(address => ({
      kind: "companion",
      address,
    })),
  ]
}

export const canBeAsked = ({ address, isWriteOnly }: Device): boolean =>
  !(isWriteOnly ?? WRITE_ONLY.includes(address))

/** `strangers` are the undeclared addresses that answered. */
export function checkDevice(device: Device, answers: boolean, strangers: number[]): Finding {
  const name = `the ${[device.kind, device.name].join(" ").trim()} at ${hex(device.address)}`
  const later = "If it is missing, `sandcastle faults` says so after the first start."
  if (!canBeAsked(device))
    return skipped(
      "devices",
      `${name} takes only writes, and a write to find it could change it`,
      later,
    )
  if (answers) return ok("devices", `${name} answers`)
  const instead = strangers.filter(address => KINDS[device.kind]?.includes(address))
  const advice = instead.length
    ? `Something answers at ${either(instead.map(hex))}: correct "address" in the chassis file.`
    : "Check its address, its supply, and SDA and SCL at its pins."
  if (device.kind !== "companion") return problem("devices", `${name} does not answer`, advice)
  const text = `${name} does not answer a read`
  return warning("devices", text, `That is right for a chip that only takes writes. ${later}`)
}

export function checkStrangers(strangers: number[]): Finding[] {
  if (!strangers.length) return [ok("devices", "nothing undeclared answers a read")]
  return strangers.map(address => {
    const kinds = Object.keys(KINDS).filter(kind => KINDS[kind].includes(address))
    const guess = kinds.length ? ` (${either(kinds)}?)` : ""
    return warning(
      "devices",
      `something undeclared answers at ${hex(address)}${guess}`,
      "Find it in the service manual. If the old controller set it up, declare it in the chassis file.",
    )
  })
}
