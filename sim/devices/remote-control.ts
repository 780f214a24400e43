/**
 * What a remote control sends, from the protocols' published timings. It shares nothing with the
 * decoders' table, so that a wrong figure there cannot agree with itself. Times are milliseconds.
 */

export interface Code {
  protocol: keyof typeof SENDERS
  address: number
  command: number
}

/** When the carrier starts and stops, in turn, counted from the first start. */
export type Edges = number[]

interface Sender {
  /** The frame at this place in a press, counted from 0. */
  frame(code: { address: number; command: number }, place: number, toggle: number): Edges
  /** From the start of one frame to the next. */
  period: number
  /** The same after the first frame, if it differs. */
  firstPeriod?: number
  /** How many frames the shortest press sends. */
  frames: number
}

const lowestFirst = (value: number, count: number): number[] =>
  Array.from({ length: count }, (_, bit) => (value >> bit) & 1)
const highestFirst = (value: number, count: number): number[] => lowestFirst(value, count).reverse()
const bitsOfBytes = (...bytes: number[]): number[] => bytes.flatMap(byte => lowestFirst(byte, 8))
const andInverted = (bits: number[]): number[] => [...bits, ...bits.map(bit => 1 - bit)]

/** From the lengths of marks and spaces in turn. */
export function edgesOf(lengths: number[], unit = 1): Edges {
  let t = 0
  return [0, ...lengths.map(length => (t += length * unit))]
}

/** From a level for each unit of time, 1 being carrier. */
export function edgesOfLevels(levels: number[], unit: number): Edges {
  const first = levels.indexOf(1)
  const changes = [...levels, 0].flatMap((level, i) => (level === (levels[i - 1] ?? 0) ? [] : [i]))
  return changes.map(i => (i - first) * unit)
}

/** A mark of one unit for each bit, a space that depends on the bit, and a closing mark. */
const spaced = (bits: number[], zero = 1, one = 3): number[] => [
  ...bits.flatMap(bit => [1, bit ? one : zero]),
  1,
]

const nec = (secondByte: (address: number) => number): Sender => ({
  frame({ address, command }, place) {
    const bits = bitsOfBytes(address, secondByte(address), command, ~command)
    return edgesOf(place ? [16, 4, 1] : [16, 8, ...spaced(bits)], 0.5625)
  },
  period: 108,
  frames: 1,
})

const sirc = (bits: number): Sender => ({
  frame: ({ address, command }) =>
    edgesOf([4, ...lowestFirst((address << 7) | command, bits).flatMap(bit => [1, 1 + bit])], 0.6),
  period: 45,
  frames: 3,
})

const matsushita = (addressBits: number): Sender => ({
  frame({ address, command }) {
    const bits = andInverted([...lowestFirst(address, addressBits), ...lowestFirst(command, 6)])
    return edgesOf([4, 4, ...spaced(bits)], 0.872)
  },
  period: 105,
  frames: 1,
})

/** Where a protocol names no least number of frames, ours is what a quick tap of 100 ms sends. */
const SENDERS = {
  rc5: {
    frame({ address, command }, _, toggle) {
      const field = command < 64 ? 1 : 0
      const bits = [1, field, toggle, ...highestFirst(address, 5), ...highestFirst(command, 6)]
      const halves = bits.flatMap(bit => [1 - bit, bit])
      return edgesOfLevels(halves, 0.889)
    },
    period: 128 * 0.889,
    frames: 2,
  },
  nec: nec(address => ~address),
  necx: nec(address => address >> 8),
  sirc12: sirc(12),
  sirc15: sirc(15),
  sirc20: sirc(20),
  samsung: {
    frame({ address, command }) {
      const bits = bitsOfBytes(address, address >> 8, command, ~command)
      return edgesOf([4500, 4500, ...bits.flatMap(bit => [560, bit ? 1690 : 560]), 560], 0.001)
    },
    period: 108,
    frames: 1,
  },
  kaseikyo: {
    frame({ address, command }) {
      const vendor = lowestFirst(address >>> 16, 16)
      const rest = bitsOfBytes(address >> 8, address, command >> 8, command)
      return edgesOf([8, 4, ...spaced([...vendor, ...rest])], 0.432)
    },
    period: 130,
    frames: 1,
  },
  rca: {
    frame({ address, command }) {
      const bits = andInverted([...highestFirst(address, 4), ...highestFirst(command, 8)])
      return edgesOf([8, 8, ...spaced(bits, 2, 4)], 0.5)
    },
    period: 64,
    frames: 2,
  },
  jvc: {
    frame: ({ address, command }, place) =>
      edgesOf([...(place ? [] : [16, 8]), ...spaced(bitsOfBytes(address, command))], 0.526),
    firstPeriod: 59,
    period: 46,
    frames: 2,
  },
  rc6: {
    frame({ address, command }, _, toggle) {
      const halves = (bits: number[]): number[] => bits.flatMap(bit => [bit, 1 - bit])
      const header = [1, 1, 1, 1, 1, 1, 0, 0, ...halves([1, 0, 0, 0])]
      const trailer = halves([toggle]).flatMap(level => [level, level])
      const data = halves([...highestFirst(address, 8), ...highestFirst(command, 8)])
      return edgesOfLevels([...header, ...trailer, ...data], 0.4444)
    },
    period: 107,
    frames: 2,
  },
  sharp: {
    frame({ address, command }, place) {
      const rest = [...lowestFirst(command, 8), 1, 0].map(bit => bit ^ (place % 2))
      return edgesOf(spaced([...lowestFirst(address, 5), ...rest], 3, 7), 0.264)
    },
    period: 67,
    frames: 3,
  },
  proton: {
    frame: ({ address, command }) =>
      edgesOf([16, 8, ...spaced(bitsOfBytes(address)), 8, ...spaced(bitsOfBytes(command))], 0.5),
    period: 63,
    frames: 2,
  },
  matsushita: matsushita(6),
  matsushita22: matsushita(5),
} satisfies Record<string, Sender>

export interface Press {
  /** Frames go on starting for this long. */
  holdMs?: number
  /** The bit of RC-5 and RC-6 that flips with each press. */
  toggle?: number
}

export const hasToggle = ({ protocol }: Code): boolean => protocol === "rc5" || protocol === "rc6"

export function frameWaveform(code: Code, toggle = 0): Edges {
  return SENDERS[code.protocol].frame(code, 0, toggle)
}

export function pressWaveform(code: Code, { holdMs = 0, toggle = 0 }: Press = {}): Edges {
  const sender: Sender = SENDERS[code.protocol]
  const { period, firstPeriod = period, frames } = sender
  return Array.from({ length: Math.max(frames, Math.ceil(holdMs / period)) }, (_, place) => {
    const start = place && firstPeriod + (place - 1) * period
    return sender.frame(code, place, toggle).map(t => start + t)
  }).flat()
}
