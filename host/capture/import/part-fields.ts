/** Makes fields of the bits of a part that followed the source or the field rate. */
import { FIELD_RATES, span, type FieldRate } from "../../../definitions/registers/field.ts"
import type { Configuration } from "../../records/configuration.ts"
import { MAX_PROFILE_VALUES, type Profile } from "../../records/equipment.ts"
import { byPlace, MAX_PART_FIELDS, valueIn } from "../../records/parts.ts"
import type { Part, PartField } from "../../records/parts.ts"
import { hex } from "../../wording.ts"
import { digits } from "../notation.ts"
import type { Draft } from "./draft.ts"
import type { Stay } from "./occasions.ts"
import { differingBits, type SteadyRegister } from "./steady.ts"

/** What follows a change of source or field rate has settled by then. Our choice. */
const FOLLOWS_WITHIN_MS = 1500

/** The names that an import gives, such as "reg-0c". They say nothing, so a real one replaces them. */
export const PLACEHOLDER_NAME = /^reg-[\da-f]{2}(-\d)?$/

/** A register's byte during one stay. */
type Sample = Stay & { byte: number }

type Cause = "source" | "field rate" | "source and field rate"

const KEYS: Record<Cause, (stay: Stay) => string> = {
  source: stay => `${stay.source}`,
  "field rate": stay => `${stay.rate}`,
  "source and field rate": stay => `${stay.source} ${stay.rate}`,
}

/** Whether these bits were always the same when the cause was. */
function follows(samples: Sample[], mask: number, cause: Cause): boolean {
  const first = (sample: Sample): Sample =>
    samples.find(other => KEYS[cause](other) === KEYS[cause](sample))!
  return samples.every(sample => ((sample.byte ^ first(sample).byte) & mask) === 0)
}

function causeOf(samples: Sample[], mask: number): Cause | undefined {
  return (Object.keys(KEYS) as Cause[]).find(cause => follows(samples, mask, cause))
}

/** Gathers `bits` into unbroken masks that have one cause each and keep clear of `named`. */
function masksOf(samples: Sample[], bits: number, named: number): number[] {
  const masks: number[] = []
  for (const bit of span(0, 7).map(n => 1 << n)) {
    const cause = bits & bit & ~named && causeOf(samples, bit)
    if (!cause) continue
    const last = masks.at(-1) ?? 0
    const joined = 2 * bit - (last & -last)
    const joins = last && !(joined & named) && causeOf(samples, last) === cause
    if (joins && causeOf(samples, joined) === cause) masks[masks.length - 1] = joined
    else masks.push(bit)
  }
  return masks
}

function profileOf(profiles: Configuration["profiles"], source: string): Profile {
  return (profiles[source] ??= { settings: {}, geometry: { 50: {}, 60: {} }, formats: {} })
}

function countValues(profiles: Configuration["profiles"]): number {
  const banks = Object.values(profiles).flatMap(p => [p.settings, ...Object.values(p.geometry)])
  return banks.flatMap(Object.keys).length
}

/** Stores what the field held at each source or rate. Returns false if there is no room for that. */
function storeValues(c: Configuration, name: string, field: PartField, samples: Sample[]): boolean {
  const cause = causeOf(samples, field.mask)
  const isGeometry = cause !== "source" || field.class === "geometry"
  const profiles = structuredClone(c.profiles)
  for (const { source, rate, byte } of cause === "field rate" ? [] : samples) {
    if (!source) continue
    const { settings, geometry } = profileOf(profiles, source)
    const rates: readonly FieldRate[] = rate && cause !== "source" ? [rate] : FIELD_RATES
    for (const bank of isGeometry ? rates.map(rate => geometry[rate]) : [settings])
      bank[name] = valueIn(field, byte)
  }
  if (countValues(profiles) > MAX_PROFILE_VALUES) return false
  c.profiles = profiles
  if (isGeometry) field.class = "geometry"
  for (const { rate, byte } of samples)
    if (rate && cause !== "source") c.geometry[rate][name] = valueIn(field, byte)
  return true
}

/** `part` is among the draft's parts. Returns the bits of the register that are now accounted for. */
export function takeFollowers(
  draft: Draft,
  part: Part,
  register: number,
  steady: SteadyRegister,
  stays: Stay[],
): number {
  const c = draft.configuration
  const samples = stays.flatMap((stay): Sample[] => {
    const byte = steady.byteIn(stay)
    return byte === undefined ? [] : [{ ...stay, byte }]
  })
  // Bits that changed in the middle of a stay were moved by the viewer. The first stay has the start.
  const adjusted = samples.slice(1).reduce((bits, { from, to, byte }) => {
    const early = steady.byteIn({ from, to: Math.min(to, from + FOLLOWS_WITHIN_MS) }) ?? byte
    return bits | (early ^ byte)
  }, 0)
  const bits = differingBits(samples.map(sample => sample.byte)) & ~adjusted

  const described = part.fields.filter(field => field.register === register)
  const named = described.reduce((all, field) => all | field.mask, 0)
  const unnamed = masksOf(samples, bits, named).map((mask, i): PartField => {
    const name = `reg-${digits(register).toLowerCase()}${i > 0 ? `-${i + 1}` : ""}`
    return {
      name,
      register,
      mask,
      class: "alignment",
      inverted: false,
      values: {},
      confirmed: true,
    }
  })

  let taken = 0
  for (const field of [...described, ...unnamed]) {
    const cause = field.mask & bits && field.class !== "wiring" && causeOf(samples, field.mask)
    if (!cause) continue
    const name = `${part.name}.${field.name}`
    const isNew = unnamed.includes(field)
    const isFull = isNew && c.parts.flatMap(one => one.fields).length === MAX_PART_FIELDS
    if (isFull || !storeValues(c, name, field, samples)) {
      const what = `Register ${hex(register)} of ${part.name} follows the ${cause}`
      draft.tell(`${what}, but the controller has no room for more fields or profile values.`)
      continue
    }
    if (isNew) part.fields = [...part.fields, field].sort(byPlace)
    taken |= field.mask
    const unseen = c.sources.filter(source => !samples.some(sample => sample.source === source))
    const gap = cause !== "field rate" && unseen.length > 0
    draft.tell(
      `${name} follows the ${cause}.${gap ? ` It is not known for ${unseen.join(", ")}.` : ""}`,
    )
    if (cause === "source" && follows(samples, field.mask, "field rate"))
      draft.mark(name, "DOUBT: it may follow the field rate, which changed with the source.")
  }
  return taken
}
