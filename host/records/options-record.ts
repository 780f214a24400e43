/** The options record: the kind of standby, the quiet time, and details of pins and of an MSP. */
import { OPTIONS, PIN_DETAIL } from "../../definitions/layouts/flash.ts"
import { StoredDataError } from "./bundle.ts"
import type { Configuration } from "./configuration.ts"
import { PIN_LABELS, SOUND_OUTPUTS, SOUND_STANDARD_NAMES, SOUND_STANDARDS } from "./equipment.ts"
import type { PinUse } from "./equipment.ts"
import { sourceNames, sourceNumber } from "./sources.ts"

/** In the order of the equipment record. */
const usedPins = (c: Configuration): PinUse[] => PIN_LABELS.flatMap(label => c.pins[label] ?? [])

/** The keys of a chassis file that call for this record, so that earlier firmware refuses it. */
export function optionKeys(c: Configuration): string[] {
  const { supply, quietMs, sound } = c
  const { standard, ifInput, outputs } = sound ?? {}
  const used = Object.entries({ supply, quietMs, standard, ifInput, outputs })
  const ofPins = usedPins(c).flatMap(use => {
    if (use.role === "source" || use.role === "reset") return use.role
    return detailOf(c, use) ? (use.role === "scart" ? "wake" : "filterMs") : []
  })
  return [...new Set([...used.flatMap(([key, value]) => (value ? key : [])), ...ofPins])]
}

function detailOf(c: Configuration, use: PinUse): number {
  if (use.role === "protection") return use.filterMs ?? 0
  if (use.role === "scart") return use.wake ? 1 : 0
  if (use.role !== "source") return 0
  return use.sources.reduce((mask, name) => mask | (1 << sourceNumber(c, name)), 0)
}

function applyDetail(c: Configuration, use: PinUse, detail: number): void {
  if (use.role === "protection" && detail) use.filterMs = detail
  if (use.role === "scart" && detail) use.wake = true
  if (use.role === "source")
    use.sources = sourceNames(c).filter(name => detail & (1 << sourceNumber(c, name)))
}

export function encodeOptions(c: Configuration): Uint8Array {
  if (!optionKeys(c).length) return new Uint8Array()
  const { sound } = c
  return OPTIONS.write({
    flags: [
      ...(c.supply ? (["always-fed"] as const) : []),
      ...(sound?.ifInput ? (["second-if"] as const) : []),
      ...(sound?.outputs ?? []),
    ],
    quietMs: c.quietMs,
    soundStandard: sound?.standard && SOUND_STANDARDS[sound.standard],
    pins: PIN_DETAIL.writeList(usedPins(c).map(use => ({ detail: detailOf(c, use) }))),
  })
}

/** Adds to `c`, which has its equipment. */
export function decodeOptions(c: Configuration, record: Uint8Array): void {
  const { flags, quietMs, soundStandard, pins } = OPTIONS.read(record)
  if (flags.includes("always-fed")) c.supply = "always"
  if (quietMs) c.quietMs = quietMs
  const details = PIN_DETAIL.readList(pins)
  usedPins(c).forEach((use, i) => applyDetail(c, use, details[i]?.detail ?? 0))
  if (!c.sound) return
  const outputs = SOUND_OUTPUTS.filter(output => flags.includes(output))
  if (outputs.length) c.sound.outputs = outputs
  if (flags.includes("second-if")) c.sound.ifInput = 2
  const standard = SOUND_STANDARD_NAMES.find(name => SOUND_STANDARDS[name] === soundStandard)
  if (soundStandard && !standard)
    throw new StoredDataError("newer", "its sound standard is unknown")
  if (standard && standard !== "auto") c.sound.standard = standard
}
