/** The words of the steps that need a set's own pins, keys and display. */
import { FRONT_KEYS, KEYS, type Key } from "../../definitions/protocol/numbers.ts"
import type { PinLabel } from "../harness.ts"
import { hasSound, type SetDescription } from "../set/description.ts"
import { frontKeys, isAnalogue, isOutput, PIN_VOLTS } from "../set/role-pins.ts"
import type { Action, Expectation } from "./step.ts"
import { StepError, type Words } from "./words.ts"

const OUTPUTS = ["supply", "lpsu", "led", "degauss"] as const
const PIN_LABELS = [
  ...(["AUX1", "AUX2", "AUX3", "AUX4", "ADC1", "ADC2"] as const),
  ...FRONT_KEYS.map(key => `KEY_${key.toUpperCase()}` as PinLabel),
]

export function readInput(words: Words, { pins }: SetDescription): Action {
  const label = words.oneOf("pin", PIN_LABELS)
  const use = pins?.[label]
  if (use && isOutput(use))
    throw new StepError(`${label} is this chassis's ${use.role} output; check it with "expect pin"`)
  if (!(use ? isAnalogue(use) : label.startsWith("ADC")))
    return { do: "input", label, volts: PIN_VOLTS * words.integer(`the level of ${label}`, 0, 1) }
  const volts = words.number(`the voltage on ${label}`, 0, PIN_VOLTS, "the pin takes")
  words.accept("V")
  return { do: "input", label, volts }
}

/** A key that the set has on a pin of its own or on a resistor ladder. */
export function readFrontKey(words: Words, { pins }: SetDescription): Key {
  const fitted = KEYS.filter(key => frontKeys(pins).includes(key))
  const key = words.accept(...KEYS) ?? words.oneOf("key", fitted)
  if (fitted.includes(key)) return key
  throw new StepError(
    `this chassis has no front key ${key}; it has: ${fitted.join(", ") || "none"}`,
  )
}

export function readPinExpectation(words: Words): Expectation {
  const label = words.oneOf("pin", [...OUTPUTS, ...PIN_LABELS]).toUpperCase() as PinLabel
  return { of: "pin", label, level: words.integer("the level", 0, 1) }
}

/** The text is the rest of the line, with or without quotation marks. */
export function readScreenExpectation(words: Words, { display }: SetDescription): Expectation {
  if (!display) throw new StepError(`this chassis has no display; add "display" to its file`)
  const text = [words.take("the text that the display should show")]
  while (!words.empty) text.push(words.take("a word"))
  return { of: "screen", text: text.join(" ").replace(/^"(.*)"$/, "$1") }
}

export function requireSound(set: SetDescription): void {
  if (hasSound(set)) return
  throw new StepError(`this chassis has no sound; add "sound" or a mute pin to its file`)
}

export function readSoundExpectation(words: Words, set: SetDescription): Expectation {
  requireSound(set)
  return { of: "sound", on: words.onOff() }
}
