/** Sorts the geometry that was seen by field rate and picture format. */
import { defaultsOf, fieldsOf } from "../../../definitions/registers/catalogue.ts"
import {
  FIELD_RATES,
  type Chip,
  type FieldRate,
  type Format,
} from "../../../definitions/registers/field.ts"
import type { OtherFormat, Values } from "../../../definitions/registers/field.ts"
import type { Draft } from "./draft.ts"
import type { Picture, Scene } from "./picture.ts"

/** The geometry at one field rate. */
interface Bank {
  normal: Values
  /** How each other format that was seen differs. */
  others: Partial<Record<OtherFormat, Values>>
}

function pick(values: Values, keep: (name: string) => boolean): Values {
  return Object.fromEntries(Object.entries(values).filter(([name]) => keep(name)))
}

/** Whether this is one of the fields that make the chip's picture formats. */
function makesFormat(chip: Chip, name: string): boolean {
  return Object.values(chip.formats).some(rates => name in rates[50])
}

/** `start` is the format that the set will start in. It must show what the last scene showed. */
function bankOf(draft: Draft, scenes: Scene[], start: Format): Bank {
  const { chip } = draft.configuration
  const fields = fieldsOf(chip, "geometry")
  const seen = new Map(scenes.map(scene => [scene.format, draft.take(fields, scene.held)]))
  const { format: last } = scenes[scenes.length - 1]
  let normal = seen.get("normal")
  if (!normal && start === last) {
    const nominal = pick(defaultsOf(chip, "geometry"), name => makesFormat(chip, name))
    normal = { ...seen.get(last), ...nominal }
    for (const name in nominal) draft.mark(name, `DEFAULT: it was recorded only in "${last}".`)
    draft.tell(
      `The normal format was not seen. It has the geometry of "${last}" with ${Object.keys(nominal).join(", ")} nominal.`,
    )
  } else if (!normal) {
    normal = { ...seen.get(last) }
    seen.delete(last)
    draft.tell(
      `One field rate was seen only in what looks like "${last}", which is now its normal format.`,
    )
  }
  const others: Bank["others"] = {}
  for (const [format, values] of seen) {
    if (format === "normal") continue
    others[format] = pick(values, name => makesFormat(chip, name) || values[name] !== normal[name])
  }
  return { normal, others }
}

function explainRates(draft: Draft, picture: Picture, rates: (FieldRate | undefined)[]): void {
  const { chip } = draft.configuration
  const [rate] = rates
  let text = "Both field rates were recorded."
  if (rate === undefined) {
    const showsRate = chip.status.some(field => field.name === "FSI")
    const why = showsRate ? "The status was never read" : `A ${chip.part} does not report it`
    text = `The field rate is unknown. ${why}, so 50 Hz and 60 Hz have the same geometry.`
  } else if (rates.length === 1) {
    text = `Only ${rate} Hz was recorded. The ${rate === 50 ? 60 : 50} Hz geometry is a COPY of it, to be aligned.`
  }
  draft.mark("geometry", text)
  draft.tell(text)
  if (!picture.locked)
    draft.tell(
      "The chip never reported a signal (SL = 0); its values may be those of a blank screen.",
    )
}

/** `told` is the signal's rate according to the user, for a recording that does not show it. */
export function takeGeometry(draft: Draft, picture: Picture, told?: FieldRate): void {
  const c = draft.configuration
  const byRate = new Map<FieldRate | undefined, Scene[]>()
  for (const scene of picture.scenes) {
    const rate = picture.locked ? (scene.rate ?? told) : (told ?? scene.rate)
    byRate.set(rate, [...(byRate.get(rate) ?? []), scene])
  }
  if (told && !byRate.has(told)) draft.tell("--field-rate was not used: the chip reported another.")
  explainRates(draft, picture, [...byRate.keys()])

  const lastFormats = new Set([...byRate.values()].map(scenes => scenes[scenes.length - 1].format))
  c.format = lastFormats.size === 1 ? [...lastFormats][0] : "normal"
  if (c.format !== "normal") {
    draft.mark("format", "The old controller was left in this one.")
    draft.tell(
      `The old controller was left in the "${c.format}" format, and the set will start in it.`,
    )
  }

  const banks = new Map(
    [...byRate].map(([rate, scenes]) => [rate, bankOf(draft, scenes, c.format)]),
  )
  const [anyBank] = banks.values()
  for (const rate of FIELD_RATES) {
    const { normal, others } = banks.get(rate) ?? anyBank
    c.geometry[rate] = { ...normal }
    for (const format of Object.keys(others) as OtherFormat[]) {
      c.formats[format] = { 50: {}, 60: {}, ...c.formats[format], [rate]: others[format] }
      draft.mark("formats", `"${format}" was recorded.`)
    }
  }
  draft.mark("formats", "A format that was not recorded has nominal values.")
}
