/** Makes a part of each chip that has no driver and is written like a file of registers. */
import { BUS_ADDRESSES } from "../../chassis/keys.ts"
import { objectionToAddress } from "../../chassis/read-parts.ts"
import { BadInputError } from "../../errors.ts"
import { VIDEO_SWITCH_ADDRESS, type Configuration } from "../../records/configuration.ts"
import { addDefaults } from "../../records/fields.ts"
import * as stored from "../../records/parts.ts"
import type { Part } from "../../records/parts.ts"
import { hex } from "../../wording.ts"
import { describePart, type DescribedPart } from "../described-parts.ts"
import { counted, digits } from "../notation.ts"
import type { RegisterLog } from "../register-log.ts"
import type { Draft } from "./draft.ts"
import type { Neighbour } from "./neighbours.ts"
import type { Occasions } from "./occasions.ts"
import { takeFollowers } from "./part-fields.ts"
import { SteadyRegister } from "./steady.ts"

/** Enough to show that a register was in doubt. */
const MAX_OTHERS = 6
/** With more restless registers than this, and than half of them, a chip is being sent text. */
const MAX_FLICKERING = 4

export interface PartsContext {
  occasions: Occasions
  described: DescribedPart[]
  timed: boolean
}

const median = (numbers: number[]): number => numbers.toSorted((a, b) => a - b)[numbers.length >> 1]

/** Undefined if the old controller did not go on repeating itself. */
function recordedPeriod(log: RegisterLog, until: number): number | undefined {
  const periods = [...log.registers.values()].flatMap(({ gaps, latest }) => {
    if (gaps.length < 2) return []
    const period = median(gaps)
    return until - latest.end < 3 * Math.max(period, stored.DEFAULT_REFRESH_MS) ? [period] : []
  })
  return periods.length > 0 ? median(periods) : undefined
}

function refreshOf(log: RegisterLog, { occasions, timed }: PartsContext): number {
  const period = recordedPeriod(log, occasions.watched.to)
  if (period === undefined) return 0
  if (!timed) return stored.DEFAULT_REFRESH_MS
  const [shortest, longest] = stored.REFRESH_RANGE_MS
  return Math.min(longest, Math.max(shortest, 10 * Math.round(period / 10)))
}

/** Why the chassis cannot have this part beside those that it has. */
function objectionTo(c: Configuration, part: Part): string | undefined {
  const parts = [...c.parts, part]
  const tooMany =
    parts.length > stored.MAX_PARTS ||
    parts.flatMap(stored.subaddressesOf).length > stored.MAX_PART_REGISTERS ||
    parts.flatMap(one => one.fields).length > stored.MAX_PART_FIELDS
  return objectionToAddress(c, part) ?? (tooMany ? "the controller has no room for it" : undefined)
}

/** A description's bits may be wrong, and a flag that is misread would never let the part rest. */
function dropContradictedFlags(draft: Draft, part: Part, { reads, statusBits }: Neighbour): void {
  for (const name of ["reset", "signal"] as const) {
    const flag = part.status?.[name]
    if (!flag || reads < 2 || flag.byte >= statusBits.length) continue
    const { ever, always } = statusBits[flag.byte]
    const wouldStayRaised = flag.inverted ? !(ever & flag.mask) : always & flag.mask
    const wouldStayLow = flag.inverted ? always & flag.mask : !(ever & flag.mask)
    if (name === "reset" ? !wouldStayRaised : !wouldStayLow) continue
    delete part.status![name]
    const seen = name === "reset" ? "never cleared" : "never rose"
    draft.tell(`The "${name}" flag of ${part.name} ${seen} in the recording, so it is left out.`)
  }
}

/** Says what a register held, or was sent, that the file does not have. */
function markRegister(
  draft: Draft,
  part: Part,
  register: number,
  others: number[],
  flickers: boolean,
): void {
  if (others.length === 0) return
  const list = others.slice(0, MAX_OTHERS).map(hex).join(", ")
  const key = `${part.name}.${hex(register)}`
  if (!flickers) return draft.mark(key, `It was also ${list} for a time.`)
  draft.mark(key, `DOUBT: it flickers, and was also ${list}.`)
  const usual = hex(part.registers[register])
  draft.tell(
    `Register ${hex(register)} of ${part.name} flickers; it has its usual value, ${usual}.`,
  )
}

/** Returns whether the chip has become a part. */
function takePart(draft: Draft, neighbour: Neighbour, context: PartsContext): boolean {
  const c = draft.configuration
  const { address, log } = neighbour
  const { watched, stays } = context.occasions
  const described = context.described.find(one => one.address === address)
  const steady = new Map<number, SteadyRegister>()
  const registers: Part["registers"] = {}
  for (const [at, { changes }] of log.registers) {
    if (changes[0].t >= watched.to) continue
    steady.set(at, new SteadyRegister(changes, stays))
    registers[at] = steady.get(at)!.byteIn(stays.at(-1)!) ?? changes[0].byte
  }
  const restless = [...steady.values()].filter(register => register.flicker).length
  const isStream = !described && restless > Math.max(MAX_FLICKERING, steady.size / 2)
  if (steady.size === 0 || isStream) return false

  const part = described
    ? describePart(described, registers)
    : stored.plainPart(`chip-${digits(address).toLowerCase()}`, address, registers)
  const objection = objectionTo(c, part)
  if (objection && described)
    throw new BadInputError(`--part: ${hex(address)} cannot be a part: ${objection}`)
  if (objection) {
    draft.tell(`${hex(address)} is not made a part: ${objection}.`)
    return false
  }
  const firstAt = Math.min(...[...log.registers.values()].map(({ changes }) => changes[0].t))
  part.when = context.occasions.of({ t: firstAt }) === "supply" ? "supply" : "start"
  part.autoIncrement ||= log.autoIncrement
  part.refreshMs = refreshOf(log, context)
  c.parts.push(part)

  const count = counted(steady.size, "register")
  draft.tell(`"parts" has the chip at ${hex(address)} as ${part.name}, with ${count}.`)
  dropContradictedFlags(draft, part, neighbour)
  for (const [at, register] of [...steady].sort(([a], [b]) => a - b)) {
    const followed = takeFollowers(draft, part, at, register, stays)
    const differs = (byte: number): boolean => ((byte ^ registers[at]) & ~followed) !== 0
    const others = register.bytesIn({ from: -Number.MAX_VALUE, to: watched.to }).filter(differs)
    markRegister(draft, part, at, others, register.flicker !== 0)
  }
  tellOmissions(draft, part, neighbour, watched.to)
  return true
}

function tellOmissions(draft: Draft, part: Part, { log, reads }: Neighbour, stopAt: number): void {
  const atStandby = [...log.registers].filter(([, { changes }]) => changes.at(-1)!.t >= stopAt)
  const remarks = [
    !part.refreshMs &&
      `The old controller did not refresh it. A "refreshMs" of ${stored.DEFAULT_REFRESH_MS} would reload it after a flash-over.`,
    reads > 0 && !part.status && 'The old controller read it; "status" can say what its bits mean.',
    atStandby.length > 0 &&
      `What went to ${atStandby.map(([at]) => hex(at)).join(", ")} at standby is not repeated.`,
    log.loneBytes > 0 && `Not repeated: ${counted(log.loneBytes, "write")} of a lone byte.`,
    log.overflowed && "DOUBT: it changed too often for every change to be kept.",
  ]
  for (const remark of remarks) if (remark) draft.mark(`parts.${part.name}`, remark)
}

function isCandidate({ address, log, writes }: Neighbour, occasions: Occasions): boolean {
  const [first, last] = BUS_ADDRESSES
  const usable = address === VIDEO_SWITCH_ADDRESS || (address >= first && address <= last)
  // One write that nothing explains is not how a chip is set up.
  const isSetUp = log.writes > 1 || writes.some(write => occasions.of(write))
  return usable && log.isRegisterFile && isSetUp
}

/** Fills in the parts. Returns the other neighbours. @throws BadInputError for a wrong `--part`. */
export function takeParts(
  draft: Draft,
  neighbours: Neighbour[],
  context: PartsContext,
): Neighbour[] {
  const c = draft.configuration
  const isDescribed = (one: Neighbour): boolean =>
    context.described.some(({ address }) => address === one.address)
  // The smallest go first, so that a talkative teletext decoder cannot crowd out a switch.
  const rank = (one: Neighbour): number => (isDescribed(one) ? 0 : one.log.registers.size)
  const taken = neighbours
    .filter(one => isDescribed(one) || isCandidate(one, context.occasions))
    .sort((a, b) => rank(a) - rank(b))
    .filter(one => takePart(draft, one, context))
  for (const { address } of context.described) {
    if (taken.some(one => one.address === address)) continue
    throw new BadInputError(`--part: the recording writes no register at ${hex(address)}`)
  }

  // A decoder may have to be running before the chip behind it is loaded.
  const loadedAt = ({ address }: Part): number =>
    taken.find(one => one.address === address)!.writes[0]?.t ?? 0
  c.parts.sort((a, b) => loadedAt(a) - loadedAt(b))
  const recorded = c.parts.map(part => part.refreshMs)
  stored.fitRefreshes(c.parts)
  for (const [i, part] of c.parts.entries()) {
    if (part.refreshMs === recorded[i]) continue
    const remark = `Its refresh of ${recorded[i]} ms is lengthened to fit on the bus.`
    draft.mark(`parts.${part.name}`, remark)
  }
  addDefaults(c)
  if (c.parts.some(part => !context.described.some(({ address }) => address === part.address)))
    draft.tell("`capture field` finds a part's controls, and --part gives it a known chip's names.")
  return neighbours.filter(one => !taken.includes(one))
}
