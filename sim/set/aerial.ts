import type { ColourStandard, Reception } from "../chips/surroundings.ts"
import { MIXED_BROADCASTS, PLAIN_BROADCAST, type Broadcast } from "../devices/broadcast-sound.ts"
import type { Tuner } from "../devices/tuner.ts"
import type { Tolerances } from "./tolerances.ts"

/** How far off tune a carrier is still identified. Our choice. */
const CAPTURE_MHZ = 1

export interface Station {
  /** The picture carrier. */
  mhz: number
  /** Positive modulation, as in system L. */
  positive?: boolean
  /** That of the applied signal unless given. */
  standard?: ColourStandard
  /** Mono in system B/G, or L with positive modulation, unless given. */
  sound?: Broadcast
}

/** Nominal picture carriers in MHz, and how many kHz off each transmitter is. */
const CCIR_STATIONS: Record<string, [number, number]> = {
  E2: [48.25, 0],
  E3: [55.25, 0],
  E4: [62.25, 90],
  S1: [105.25, 0],
  S10: [168.25, 0],
  E5: [175.25, -150],
  E8: [196.25, 0],
  E9: [203.25, 210],
  S20: [294.25, 0],
  S38: [439.25, -60],
  S39: [447.25, 0],
  E21: [471.25, 0],
  E22: [479.25, 0],
  E28: [527.25, 330],
  E35: [583.25, 0],
  E43: [647.25, -280],
  E44: [655.25, 120],
  E52: [719.25, 0],
  E60: [783.25, -400],
  E69: [855.25, 0],
}

/**
 * Twenty negatively modulated stations, among them neighbours, band edges and some off nominal.
 * Their sound is mixed, unless one kind is given.
 */
export function defaultStations(sound?: Broadcast): Station[] {
  return Object.values(CCIR_STATIONS).map(([mhz, offKHz], i) => ({
    mhz: mhz + offKHz / 1000,
    sound: sound ?? MIXED_BROADCASTS[i % MIXED_BROADCASTS.length],
  }))
}

/** The stations on the air, and what a tuner brings of them into the IF. */
export class Aerial {
  private readonly tuner: Tuner
  private readonly stations: Station[]
  private readonly identMs: Tolerances["identMs"]
  private station: Station | undefined
  private identifiedAt = Infinity
  /** The tuning being approached, and the one that the IF sees until the tuner locks. */
  private mhz = 0
  private previousMHz = 0

  constructor(tuner: Tuner, { identMs }: Tolerances, stations = defaultStations()) {
    this.identMs = identMs
    this.tuner = tuner
    this.stations = stations.map(station => ({
      ...station,
      sound: { ...(station.sound ?? (station.positive ? { system: "L" } : PLAIN_BROADCAST)) },
    }))
  }

  /** Call after the tuner has been written or reset. A step within a station keeps its ident. */
  follow(t: number): void {
    const { mhz = -Infinity, lockedAt } = this.tuner
    if (mhz !== this.mhz) this.previousMHz = this.mhz
    this.mhz = mhz
    const station = this.near(mhz)
    if (station === this.station) return
    this.station = station
    this.identifiedAt =
      Math.max(t, lockedAt) + this.identMs[station?.positive ? "positive" : "negative"]
  }

  drift(t: number, fromMHz: number, toMHz: number): void {
    const station = this.near(fromMHz)
    if (!station) throw new Error(`there is no station within ${CAPTURE_MHZ} MHz of ${fromMHz} MHz`)
    station.mhz = toMHz
    this.follow(t)
  }

  reception(t: number): Reception | undefined {
    if (!this.station || t < this.identifiedAt) return undefined
    const { mhz, positive = false, standard } = this.station
    const tuned = t < this.tuner.lockedAt ? this.previousMHz : this.mhz
    return { offsetKHz: (tuned - mhz) * 1000, positive, standard }
  }

  /** The sound carrier is there as soon as the tuner has locked. */
  broadcast(t: number): Broadcast | undefined {
    return this.near(t < this.tuner.lockedAt ? this.previousMHz : this.mhz)?.sound
  }

  private near(mhz: number): Station | undefined {
    return this.stations.find(station => Math.abs(station.mhz - mhz) <= CAPTURE_MHZ)
  }
}
