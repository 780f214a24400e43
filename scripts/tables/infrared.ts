/**
 * Turns the table of infrared frames into the firmware's, which counts samples and has tolerances.
 */
import { bits, byte, bytes, Layout, number, oneOf } from "../../definitions/layouts/layout.ts"
import * as infrared from "../../definitions/protocol/infrared.ts"
import type { BiphaseFrame, FrameFormat, PulseFrame } from "../../definitions/protocol/infrared.ts"
import { SAMPLER_HZ } from "../../definitions/protocol/remote.ts"
import { constants, enumOf, HEADER, hex, listEnum, pascal } from "./source-text.ts"

const FLAGS = ["biphase", "pulse-width", "repeat-code", "rapid", "checked"] as const
type Flag = (typeof FLAGS)[number]

const ROW = new Layout("frame format", {
  protocol: oneOf(infrared.REMOTE_PROTOCOLS, "The protocol"),
  flags: bits(FLAGS, "What kind of frame it is"),
  isLast: byte("1 in the last of the rows that read one format, and else 0"),
  spaceMin: byte("The shortest space after the leader; 0 if the bits begin without one"),
  spaceLimit: byte("1 more than the longest"),
  pulse: byte("Pulses of fewer samples are passed over"),
  bits: byte("Pulse codes: how many bits there are"),
  zeroMin: byte("The shortest 0"),
  zeroMax: byte("The longest"),
  strayMin: byte("From here up to a 1, a pulse is a stray one; before that it spoils the frame"),
  oneMin: byte("The shortest 1"),
  oneLimit: byte("1 more than the longest"),
  pauseAfter: byte("The bits before a pause, or 255"),
  half: byte("Biphase: half a bit, in sixteenths of a sample"),
  leaderHalves: byte("The halves that its leader lasts"),
  stepLimit: byte("The halves after a mark's start by which the next must have begun"),
  firstStep: byte("Where its steps begin"),
  commandAt: byte("The position of the command's lowest bit"),
  commandMask: byte("Its bits"),
  addressAt: byte("The position of the address's lowest bit"),
  addressMask: number(4, "Its bits, as far as they are among the frame's first 32"),
  inverseShift: byte("How far the inverted copy lies above the bits that it checks"),
  inverseMask: number(4, "Those bits"),
  flip: number(4, "The bits to invert, so that the fixed ones are 0 and the others true"),
  fixedMask: number(4, "The bits that never change"),
  alternates: number(4, "The bits that every other frame inverts"),
  toggle: number(4, "The toggle bit"),
})
type Row = Parameters<typeof ROW.write>[0] & { flags: Flag[] }

/** Marks begin at most 4 halves of a bit apart, and 6 around a long toggle bit. */
const STEP_LIMIT = 7
/** There is one of these for each half of a bit at which a mark could begin. */
const STEP = new Layout("biphase step", {
  bit: number(4, "The bit of the word whose second half this is, or 0"),
  marks: bytes(
    STEP_LIMIT + 1,
    "The mark's halves, by the halves to the next mark (0 for none); 0 if that cannot be",
  ),
})

/** A ceramic resonator's error at its worst. */
const CLOCK_ERROR = 0.06
/** Leaders vary more from maker to maker than bits do. */
const LEADER_ERROR = 0.13
/** A receiver makes a mark up to this much longer or shorter. */
const STRETCH_US = 160
/**
 * The tolerance, in samples, for edges that fall between two samples and for the receiver's jitter.
 */
const ROUNDING = 1.5
/** A stray pulse of up to 300 µs covers at most three samples, so a mark of four is not stray. */
const STRAY_SAMPLES = 3
const THICK_SAMPLES = STRAY_SAMPLES + 1
/** `find` looks this many samples up in a table at once. */
const SAMPLES_A_LOOK = 12

const samples = (us: number): number => (us * SAMPLER_HZ) / 1e6
const maskOf = (count: number): number => 2 ** count - 1
const upTo = (count: number): number[] => [...Array(count).keys()]

/** The whole numbers of samples that a length can be measured as. */
function range(us: number, error: number, slackUs = 0): [min: number, max: number] {
  const slack = samples(us * error + slackUs) + ROUNDING
  return [Math.max(1, Math.ceil(samples(us) - slack)), Math.floor(samples(us) + slack)]
}

/**
 * The minimum pulse widths, in samples, with which to try reading a frame whose marks have this
 * length. The first is the fewest samples that a mark can cover. If a reading fails, the next
 * ignores thicker pulses, until no stray pulse is left. A stray pulse that is taken for a mark
 * makes a bit too many, and an ignored mark one too few, so neither gives a wrong code.
 */
function widthsFor(us: number): number[] {
  const least = Math.min(THICK_SAMPLES, Math.floor(samples(us * (1 - CLOCK_ERROR) - STRETCH_US)))
  return upTo(THICK_SAMPLES + 1).filter(
    width => width && width >= least && width <= Math.ceil(samples(us)),
  )
}

function firstMark(format: FrameFormat): [min: number, max: number] {
  // SIRC's leader is little longer than the longest mark of RC-5.
  const error = format.coding === "width" ? CLOCK_ERROR : LEADER_ERROR
  if (format.leader) return range(format.leader[0], error, STRETCH_US)
  const shortest = format.coding === "biphase" ? format.half : format.pulse
  const longest = format.coding === "biphase" ? 2 * format.half : format.pulse
  return [range(shortest, CLOCK_ERROR, STRETCH_US)[0], range(longest, CLOCK_ERROR, STRETCH_US)[1]]
}

function commonColumns(format: FrameFormat): Row {
  const { protocol, coding, leader, command, address, inverse, fixed, toggle } = format
  const flags: Partial<Record<Flag, unknown>> = {
    biphase: coding === "biphase",
    "pulse-width": coding === "width",
    "repeat-code": !command,
    rapid: format.rapid,
    // Kaseikyo's check is in its last byte, and a code that is in the map has passed it.
    // RC-5's halves are long enough that their count shows a seam that matters.
    checked: inverse || !command || protocol === "kaseikyo" || protocol === "rc5",
  }
  const space = leader && coding !== "width" && range(leader[1], LEADER_ERROR, 2 * STRETCH_US)
  const isInverted = coding === "biphase" && format.oneIsMark === "first"
  return {
    protocol,
    flags: FLAGS.filter(flag => flags[flag]),
    ...(space && { spaceMin: space[0], spaceLimit: space[1] + 1 }),
    ...(command && { commandAt: command[0], commandMask: maskOf(command[1]) }),
    ...(address && { addressAt: address[0], addressMask: maskOf(Math.min(address[1], 24)) }),
    inverseShift: inverse && inverse.at - inverse.of[0],
    inverseMask: inverse && maskOf(inverse.of[1]) << inverse.of[0],
    flip: (fixed?.value ?? 0) ^ (isInverted ? maskOf(format.bits) : 0),
    fixedMask: fixed?.mask,
    alternates: format.alternates,
    toggle: toggle && 1 << toggle,
  }
}

function pulseRows(format: PulseFrame): Row[] {
  const { coding, leader, pulse, lengths, bits, pauseAfter = 0xff } = format
  const [zeroMin, zeroMax] = range(lengths[0], CLOCK_ERROR)
  const [oneMin, oneMax] = range(lengths[1], CLOCK_ERROR)
  // A pulse that was the remote's would leave room for a whole bit before the limit.
  const strayMin = oneMax + 1 - zeroMin
  const columns = { bits, pauseAfter, zeroMin, zeroMax, strayMin, oneMin, oneLimit: oneMax + 1 }
  const strict = { ...commonColumns(format), ...columns }
  if (coding === "width") return [{ ...strict, pulse: 1 }]

  const widths = widthsFor(pulse)
  // Without a leader, a frame that has gained a stray pulse may pass for another protocol's. So
  // where there is a thick reading to give the code, a thin one says only that the key is down.
  if (!leader && widths.includes(THICK_SAMPLES))
    return [
      { ...strict, pulse: THICK_SAMPLES },
      { ...strict, pulse: widths[0], flags: [...strict.flags, "repeat-code"] },
    ]
  const rows = widths.map(width => {
    const row = { ...strict, pulse: width }
    if (width < THICK_SAMPLES || !row.flags.includes("checked")) return row
    // Every thick pulse is the remote's, but it seems early if a stray one has merged with its
    // front.
    const middle = (zeroMax + oneMin) >> 1
    const wide = { zeroMax: middle, oneMin: middle + 1, oneLimit: row.oneLimit + STRAY_SAMPLES }
    return { ...row, ...wide }
  })
  if (widths[0] >= STRAY_SAMPLES || !strict.flags.includes("checked")) return rows
  // Marks as thin as stray pulses can be told from them only by their place. The last readings
  // therefore allow a 0 only its likeliest lengths.
  const narrow = { zeroMin: zeroMin + 1, zeroMax: zeroMax - 1, strayMin: zeroMax }
  const thin = rows.slice(0, -1).map(row => ({ ...row, ...narrow }))
  return [...rows, ...thin.reverse()]
}

const leaderHalves = ({ leader, half }: BiphaseFrame): number =>
  leader ? Math.round((leader[0] + leader[1]) / half) : 0

/** Halves are counted from the start of the frame's first mark. */
function stepsOf(format: BiphaseFrame): Buffer {
  /** The start and the middle of each bit in turn, and the end of the last. */
  const edges = [format.leader ? leaderHalves(format) : -1]
  for (let bit = format.bits - 1; bit >= 0; bit--) {
    const halves = format.longToggle && bit === format.toggle ? 2 : 1
    edges.push(edges.at(-1)! + halves, edges.at(-1)! + 2 * halves)
  }
  const last = edges.length - 1
  /**
   * The level must change in the middle of each bit. Returns the edges at which it can change next.
   */
  const changesAfter = (i: number): number[] =>
    (i % 2 ? [i + 1, i + 2] : [i + 1]).filter(next => next <= last)

  const steps = upTo(edges[last]).map(half => {
    const i = edges.indexOf(half)
    const marks = new Uint8Array(STEP_LIMIT + 1)
    for (const end of i < 0 ? [] : changesAfter(i))
      for (const next of end === last ? [last] : changesAfter(end))
        marks[next === last ? 0 : edges[next] - half] = edges[end] - half
    return { marks, bit: i % 2 === 1 ? 1 << (format.bits - 1 - (i >> 1)) : 0 }
  })
  return STEP.writeList(steps)
}

function layoutEnum(name: string, layout: Pick<Layout, "offsets" | "bytes">): string {
  const offsets = Object.entries(layout.offsets).map(([name, at]) => [pascal(name), at] as const)
  return enumOf(name, [...offsets, ["End", layout.bytes]])
}

export function infraredModule(): string {
  let steps = Buffer.alloc(0)
  const biphaseRows = (format: BiphaseFrame): Row[] => {
    const row = {
      ...commonColumns(format),
      half: Math.round(16 * samples(format.half)),
      leaderHalves: leaderHalves(format),
      stepLimit: format.longToggle ? STEP_LIMIT : 5,
      firstStep: steps.length / STEP.bytes,
    }
    steps = Buffer.concat([steps, stepsOf(format)])
    return widthsFor(format.half).map(pulse => ({ ...row, pulse }))
  }
  const formats = infrared.FRAME_FORMATS
  const rows = formats.flatMap(format =>
    (format.coding === "biphase" ? biphaseRows(format) : pulseRows(format)).map((row, i, all) =>
      ROW.write({ ...row, isLast: Number(i === all.length - 1) }),
    ),
  )
  if (formats.length > 31) throw new Error("the firmware keeps a set of formats in 31 bits")

  /** Four bytes, with a bit for each format that fits. */
  const formatSet = (fits: (format: FrameFormat) => boolean): number[] => {
    const set = formats.reduce((sum, format, i) => sum | (+fits(format) << i), 0)
    return [0, 8, 16, 24].map(shift => (set >> shift) & 0xff)
  }
  // `find` can go past its limit by less than one look.
  const markLimit = Math.max(...formats.map(format => firstMark(format)[1])) + 1
  const byFirstMark = upTo(markLimit + SAMPLES_A_LOOK).flatMap(length =>
    formatSet(format => length >= firstMark(format)[0] && length <= firstMark(format)[1]),
  )
  // Plain NEC is a special case of the extended one, and has no rows of its own.
  const byProtocol = infrared.REMOTE_PROTOCOLS.flatMap(protocol =>
    formatSet(format => format.protocol === (protocol === "nec" ? "necx" : protocol)),
  )
  return [
    HEADER,
    constants({
      FRAME_FORMATS: hex(Buffer.concat(rows)),
      FORMATS_BY_FIRST_MARK: hex(byFirstMark),
      FORMATS_BY_PROTOCOL: hex(byProtocol),
      BIPHASE_STEPS: hex(steps),
      SAMPLES_A_LOOK,
      LONGEST_MARK_SAMPLES: markLimit,
      HOLD_GAP_SAMPLES: Math.round(samples(1000 * infrared.HOLD_GAP_MS)),
      THICK_SAMPLES,
      RC5_FIELD_BIT: infrared.RC5_FIELD_BIT,
      LEADING_ZEROS: hex(
        upTo(2 ** SAMPLES_A_LOOK).map(value => Math.clz32(value) - 32 + SAMPLES_A_LOOK),
      ),
      TRAILING_ZEROS: hex(upTo(256).map(value => (value ? 31 - Math.clz32(value & -value) : 8))),
    }),
    layoutEnum("FormatAt", ROW),
    layoutEnum("StepAt", STEP),
    listEnum("FormatFlag", FLAGS, i => 1 << i),
  ].join("\n")
}
