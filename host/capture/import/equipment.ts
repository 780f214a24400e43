/** Recognises a sound chip, a tuner and an EEPROM by how they were spoken to. */
import { HIGHEST_MHZ, LOWEST_MHZ } from "../../../definitions/protocol/numbers.ts"
import { describeTuning } from "../../channels.ts"
import { FI1216 } from "../../chassis/keys.ts"
import { EEPROM_BYTES, type EepromType, type Tuner } from "../../records/configuration.ts"
import { DEFAULT_START_VOLUME, SOUND_ADDRESSES, SOUND_CHIPS } from "../../records/equipment.ts"
import type { SoundChip } from "../../records/equipment.ts"
import { addDefaults } from "../../records/fields.ts"
import { audibleSources, NO_SOURCE, setSoundInput } from "../../records/sources.ts"
import { hex } from "../../wording.ts"
import type { Census } from "../census.ts"
import { isEeprom, isTuner } from "../identify.ts"
import type { Draft } from "./draft.ts"
import { isMspWrite, MSP_DSP, type Neighbour, type Write } from "./neighbours.ts"
import type { Occasions } from "./occasions.ts"

/** Whether most writes have some shape, which leaves room for a damaged one. */
function mostly({ writes }: Neighbour, fits: (bytes: number[]) => boolean): boolean {
  return writes.filter(write => fits(write.bytes)).length > writes.length / 2
}

/** The unused bits of each TDA8425 register, which are sent as 1. */
const TDA8425_ONES: Record<number, number> = { 0: 0xc0, 1: 0xc0, 2: 0xf0, 3: 0xf0, 8: 0xc0 }
const TDA8425_SWITCHES = 8
/** The MSP's DSP registers that choose the speakers' source and the SCART input. */
const MSP_SPEAKER_SOURCE = (MSP_DSP << 16) | 0x08
const MSP_ACB = (MSP_DSP << 16) | 0x13
const MSP_SCART = 2
const MSP_ACB_MASK = 0x320
const MSP_ACB_INPUTS: Record<number, string> = { 0: "scart1", 0x200: "scart2", 0x300: "scart3", 0x20: "scart4", 0x100: "mono" } // prettier-ignore

/** The bytes last written to a register while one source was shown. */
type Standing = (register: number) => number[] | undefined

/** The sound chips that can be told by their traffic. */
const SOUND: Partial<
  Record<
    SoundChip,
    { fits(neighbour: Neighbour): boolean; input(held: Standing): string | undefined }
  >
> = {
  msp34xx: {
    // Its reset and the pointers for reading take three bytes.
    fits: one =>
      one.writes.some(write => isMspWrite(write.bytes)) &&
      mostly(
        one,
        bytes => isMspWrite(bytes) || (bytes.length === 3 && [0, 0x11, 0x13].includes(bytes[0])),
      ),
    input(held) {
      const source = held(MSP_SPEAKER_SOURCE)?.[3]
      if (source !== MSP_SCART) return source === undefined ? undefined : "tuner"
      const [, , , high = 0, low = 0] = held(MSP_ACB) ?? []
      return MSP_ACB_INPUTS[((high << 8) | low) & MSP_ACB_MASK]
    },
  },
  tda8425: {
    fits: one =>
      mostly(
        one,
        ([first, ...bytes]) =>
          bytes.length > 0 &&
          bytes.every(
            (byte, i) => first + i in TDA8425_ONES && (~byte & TDA8425_ONES[first + i]) === 0,
          ),
      ),
    input: held => held(TDA8425_SWITCHES) && String(1 + (held(TDA8425_SWITCHES)![1] & 1)),
  },
}

function takeSound(draft: Draft, neighbours: Neighbour[], occasions: Occasions): Neighbour[] {
  const c = draft.configuration
  for (const chip of SOUND_CHIPS) {
    const addresses: readonly number[] = SOUND_ADDRESSES[chip]
    const traffic = SOUND[chip]
    const found = neighbours.find(one => addresses.includes(one.address) && traffic?.fits(one))
    if (!traffic || !found) continue
    c.sound = { chip, address: found.address, startVolume: DEFAULT_START_VOLUME, inputs: {} }
    addDefaults(c)
    const unknown = audibleSources(c).filter(source => {
      const input = traffic.input(register => {
        const writes = found.writes.filter(write => write.register === register)
        return (source === NO_SOURCE ? writes.at(-1) : occasions.bySource(writes).get(source))
          ?.bytes
      })
      if (input) setSoundInput(c, source, input)
      return !input
    })
    if (unknown.length > 0)
      draft.mark("sound", `DEFAULT: the input for ${unknown.join(", ")} was not recorded.`)
    draft.tell(
      `"sound" declares the ${chip} at ${hex(found.address)}. Its volume and tone are our defaults.`,
    )
    return [found]
  }
  return []
}

/** The control byte's RSA and RSB bits give the tuning step. */
const STEPS_MHZ = [0.05, 0.03125, 0.05, 0.0625]
const CHARGE_PUMP = 0x40

/** A tuner's bytes come in pairs: a divider, or with the top bit set a control and a band byte. */
function tunerPairs(writes: Write[]): number[][] {
  return writes.flatMap(({ bytes }) =>
    bytes.length < 4 ? [bytes] : [bytes.slice(0, 2), bytes.slice(2)],
  )
}

function isTunerWrite(bytes: number[]): boolean {
  return bytes.length === 2 || (bytes.length === 4 && bytes[0] >> 7 !== bytes[2] >> 7)
}

function takeTuner(draft: Draft, neighbours: Neighbour[]): Neighbour[] {
  const c = draft.configuration
  const found = neighbours.find(one => {
    const kinds = new Set(tunerPairs(one.writes).map(([first]) => first >> 7))
    return isTuner(one.address) && mostly(one, isTunerWrite) && kinds.size === 2
  })
  if (!found) return []
  const tuner: Tuner = (c.tuner = { address: found.address, ...structuredClone(FI1216) })
  const unseen = new Set([0, 1, 2])
  let divider: number[] | undefined
  let mode: number[] | undefined
  for (const write of found.writes.filter(write => isTunerWrite(write.bytes))) {
    for (const pair of tunerPairs([write])) {
      if (pair[0] >> 7) mode = pair
      else divider = pair
    }
    if (!divider || !mode) continue
    const mhz = ((divider[0] << 8) | divider[1]) * STEPS_MHZ[(mode[0] >> 1) & 3] - tuner.ifMHz
    if (mhz < LOWEST_MHZ || mhz > HIGHEST_MHZ) continue
    const band = tuner.bandEdgesMHz.filter(edge => mhz >= edge).length
    tuner.bandBytes[band] = mode[1]
    unseen.delete(band)
    // Stations lie on quarters of a megahertz; the rest is the divider's rounding and fine tuning.
    c.tuning = c.programmes[1] = { mhz: Math.round(mhz * 4) / 4, positive: false }
    c.programme = 1
  }
  if (mode && (mode[0] & ~CHARGE_PUMP) === FI1216.control) tuner.control = mode[0]
  const bands = [...unseen].map(band => ["low", "middle", "high"][band])
  const assumed = `the IF and the band edges${bands.length > 0 ? `, and the band byte for ${bands.join(", ")}` : ""}`
  draft.mark("tuner", `ASSUMED: ${assumed}. They are an FI1216's.`)
  const station = c.tuning ? ` Programme 1 is its last station, ${describeTuning(c.tuning)}.` : ""
  draft.tell(`"tuner" declares the one at ${hex(found.address)}.${station}`)
  return [found]
}

const BLOCK_BYTES = 256

/** A part with one address byte answers at an address for each block. This is the smallest that fits. */
function blocksOf(answering: number[], census: Census): { base: number; blocks: number } {
  const [first, last] = [answering[0], answering[answering.length - 1]]
  const blocks = 2 ** (32 - Math.clz32(first ^ last))
  const base = first - (first % blocks)
  const silent = census
    .all()
    .some(({ address, answered }) => !answered && address >= base && address < base + blocks)
  return silent ? { base: first, blocks: 1 } : { base, blocks }
}

function takeEeprom(draft: Draft, neighbours: Neighbour[], census: Census): Neighbour[] {
  const all = neighbours.filter(one => isEeprom(one.address))
  if (all.length === 0) return []
  const isLong = ({ pointers }: Neighbour): boolean => pointers.long > pointers.short
  const long = all.find(isLong)
  const { base, blocks } = long
    ? { base: long.address, blocks: 1 }
    : blocksOf(
        all.map(one => one.address),
        census,
      )
  const bytes = long
    ? Math.max(long.pointers.highest + 1, EEPROM_BYTES["24c32"])
    : blocks * BLOCK_BYTES
  const types = Object.keys(EEPROM_BYTES) as EepromType[]
  const type = types.find(type => EEPROM_BYTES[type] >= bytes) ?? "24c64"
  draft.configuration.eeprom = { type, address: base }
  draft.mark(
    "eeprom",
    "ASSUMED: the smallest part that fits the recording. Read its number off the package.",
  )
  draft.tell(
    `"eeprom" declares a ${type} at ${hex(base)}. Sandcastle will write over the old controller's data in it: copy it, fit a blank one, or remove the key.`,
  )
  return all.filter(({ address }) => address >= base && address < base + blocks)
}

/** Declares what has a driver. Returns the other neighbours. */
export function takeEquipment(
  draft: Draft,
  neighbours: Neighbour[],
  occasions: Occasions,
  census: Census,
): Neighbour[] {
  // Which sound input is a source's default depends on the tuner.
  const declared = [
    ...takeEeprom(draft, neighbours, census),
    ...takeTuner(draft, neighbours),
    ...takeSound(draft, neighbours, occasions),
  ]
  return neighbours.filter(one => !declared.includes(one))
}
