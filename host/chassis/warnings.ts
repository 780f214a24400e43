/** What a chassis file may say, but a person should look at twice. */
import { STANDARD_NAMES } from "../../definitions/registers/standard-names.ts"
import type { Configuration } from "../records/configuration.ts"
import { bareName, fieldCalled, partFields } from "../records/fields.ts"

export const UNGUARDED_WARNING =
  '"verticalGuard" is false, so nothing stops the set if its vertical scan fails, and that burns a line into the tube'

/** Our choice: several times what a supply takes to rise. */
const LONG_PULSES_MS = 1000

const AMERICAN_SOUND_WARNING =
  'the channels are American and the sound "standard" is "auto", but an MSP of revision D or an' +
  ' MSP343xG cannot detect that sound and stays silent; set "standard" to "btsc"'

/** The ESP32's converter is not calibrated. Within these limits its error stays below half a step. */
const ESP32_HIGHEST_KEY_VOLTS = 2
const ESP32_KEY_SPACING_VOLTS = 0.4

/** What to look at twice on one kind of controller. `board` is its name or its description. */
export function boardWarnings({ pins }: Configuration, board: string): string[] {
  if (!/esp32/i.test(board)) return []
  return Object.entries(pins).flatMap(([label, use]) => {
    const rungs = use.role === "keys" ? Object.entries(use.volts) : []
    const isNear = (a: number, b: number): boolean =>
      a !== b && Math.abs(a - b) < ESP32_KEY_SPACING_VOLTS - 1e-6
    const doubtful = rungs
      .filter(([, v]) => v > ESP32_HIGHEST_KEY_VOLTS || rungs.some(([, other]) => isNear(v, other)))
      .map(([key]) => key)
    if (!doubtful.length) return []
    return (
      `an ESP32 may miss or mistake these keys on ${label}: ${doubtful.join(", ")}; it needs a ladder's` +
      ` keys ${ESP32_KEY_SPACING_VOLTS} V apart, and at ${ESP32_HIGHEST_KEY_VOLTS} V or less`
    )
  })
}

function partWarnings(c: Configuration): string[] {
  const early = c.lowPowerStartup ? c.parts.filter(part => part.when === "supply") : []
  const unkept = partFields(c.parts)
    .filter(field => field.class === "alignment" && ["picture", "sound"].includes(field.group))
    .filter(field => fieldCalled(c, bareName(field.name))?.name === field.name)
    .filter(field => STANDARD_NAMES.includes(bareName(field.name)))
  return [
    ...early.map(
      ({ name }) =>
        `the part ${name} is loaded before line drive starts, which keeps the low-power start-up pulses` +
        ' running, and the line stage may feed it; give it "when": "start" unless it must come first',
    ),
    ...unkept.map(
      ({ name }) => `${name} is a viewer's control, but only \`save\` would keep it; give it "class": "viewer"`,
    ),
  ]
}

export function chassisWarnings(c: Configuration): string[] {
  const delays = c.companions.reduce((ms, w) => ms + (w.when === "supply" ? w.delayMs : 0), 0)
  const pulsesMs = c.supplyMs + delays
  const longPulses =
    `the low-power start-up pulses run for ${pulsesMs} ms before line drive starts, of which the` +
    ` "supply" companions wait ${delays} ms; move those that can wait to "start"`
  const detectsAmerican = c.tuner?.channels && c.sound?.chip === "msp34xx" && !c.sound.standard
  return [
    ...(detectsAmerican ? [AMERICAN_SOUND_WARNING] : []),
    ...partWarnings(c),
    ...(c.verticalGuard ? [] : [UNGUARDED_WARNING]),
    ...(c.lowPowerStartup && delays && pulsesMs > LONG_PULSES_MS ? [longPulses] : []),
  ]
}
