/** The infrared receiver module, and all that shines on it. */
import { hasToggle, pressWaveform, type Code, type Edges } from "../devices/remote-control.ts"
import { Random } from "../random.ts"

export interface Distortion {
  /** The remote's times are this many times nominal. */
  clock: number
  /** Each mark lasts this much longer, at the expense of the space after it. */
  stretchMs: number
}

/** A ceramic resonator at its worst, and the −5 to +6 carrier cycles of Vishay's TSOP sheets. */
export function drawDistortion(random: Random): Distortion {
  return { clock: 0.94 + 0.12 * random.fraction(), stretchMs: -0.13 + 0.29 * random.fraction() }
}

export function distort(edges: Edges, { clock, stretchMs }: Distortion): Edges {
  return edges.map((t, i) => t * clock + (i % 2) * stretchMs)
}

/** Our choices: a finger takes longer to press one key again than to reach another. */
const SAME_KEY_GAP_MS = 150
const OTHER_KEY_GAP_MS = 30
const LAMP_ROUND_MS = 997

/** Bursts of pulses, with pauses just long enough to pass for the end of a frame. */
function lampNoise(): Edges {
  const random = new Random("lamp")
  const edges = []
  for (let t = 0; t < LAMP_ROUND_MS - 2; t += random.duration(0.2, 1.5)) {
    const end = t + random.duration(0.2, 1.5)
    edges.push(t, end)
    t = end + (random.chance(0.02) ? 7 : 0)
  }
  return edges
}

function isMark(edges: Edges, t: number): boolean {
  let [low, high] = [0, edges.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if (edges[middle] <= t) low = middle + 1
    else high = middle
  }
  return low % 2 === 1
}

interface Light {
  start: number
  end: number
  edges: Edges
  /** The edges come round again after this long. */
  roundMs: number
}

export class Receiver {
  private readonly distortion: Distortion
  private readonly lights: Light[] = []
  private lamp?: Light
  private toggle = 1
  private lastPress?: { code: Code; light: Light }

  constructor(spread?: number) {
    this.distortion =
      spread === undefined
        ? { clock: 1, stretchMs: 0.04 }
        : drawDistortion(new Random(`receiver ${spread}`))
  }

  /** The output, which is low while there is carrier. Calls come in time order, but may be late. */
  level(t: number): 0 | 1 {
    while (this.lights.length > 0 && this.lights[0].end <= t) this.lights.shift()
    for (const { start, end, edges, roundMs } of this.lights)
      if (t >= start && t < end && isMark(edges, (t - start) % roundMs)) return 0
    return 1
  }

  /** Adds edges to the output just as they are. Returns when they end. */
  play(start: number, edges: Edges): number {
    const end = start + (edges.at(-1) ?? 0)
    this.lights.push({ start, end, edges, roundMs: Infinity })
    return end
  }

  /** Presses a key of the remote once the last press is over. Returns when this one ends. */
  press(t: number, code: Code, holdMs?: number): number {
    const last = this.lastPress
    const again = JSON.stringify(code) === JSON.stringify(last?.code)
    const gap = again && !hasToggle(code) ? SAME_KEY_GAP_MS : OTHER_KEY_GAP_MS
    const start = last ? Math.max(t, last.light.end + gap) : t
    this.toggle ^= 1
    const end = this.play(start, this.waveform(code, holdMs))
    this.lastPress = { code, light: this.lights.at(-1)! }
    return end
  }

  /** Ends the last press sooner than it was told to. Its frames stay whole. */
  release(t: number): void {
    if (!this.lastPress || t >= this.lastPress.light.end) return
    const { code, light } = this.lastPress
    const edges = this.waveform(code, (t - light.start) / this.distortion.clock)
    if (edges.length < light.edges.length)
      Object.assign(light, { edges, end: light.start + edges.at(-1)! })
  }

  private waveform(code: Code, holdMs?: number): Edges {
    return distort(pressWaveform(code, { holdMs, toggle: this.toggle }), this.distortion)
  }

  /** A lamp that floods the receiver. */
  flood(t: number, on: boolean): void {
    if (on === (this.lamp !== undefined)) return
    if (this.lamp) this.lamp.end = t
    this.lamp = on
      ? { start: t, end: Infinity, edges: lampNoise(), roundMs: LAMP_ROUND_MS }
      : undefined
    if (this.lamp) this.lights.push(this.lamp)
  }
}
