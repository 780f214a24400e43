/** Reads the roles that a chassis file gives to the controller's pins. */
import { KEYS, PIN_LABELS, type Key } from "../../definitions/protocol/numbers.ts"
import type { Configuration } from "../records/configuration.ts"
import * as equipment from "../records/equipment.ts"
import type { PinLabel, PinUse } from "../records/equipment.ts"
import { sourceNames } from "../records/sources.ts"
import { either } from "../wording.ts"
import type { Entry } from "./entry.ts"
import { ANALOGUE_PINS, RUNG_SPACING_VOLTS } from "./keys.ts"
import { readSource } from "./read-sources.ts"

const DETAILS = ["active", "filterMs", "volts", "source", "wake", "sources"] as const

/** What each role takes beside "role". */
const DETAILS_BY_ROLE: Record<PinUse["role"], (typeof DETAILS)[number][]> = {
  protection: ["active", "filterMs"],
  mute: ["active"],
  "mains-fail": ["active"],
  keys: ["volts"],
  scart: ["source", "wake"],
  source: ["sources", "active"],
  reset: ["active"],
}

/** With no key down the pin is at the top of its range, so every key must lie clear of that. */
function readLadder(parent: Entry): Partial<Record<Key, number>> {
  const highest = equipment.MAX_PIN_MILLIVOLTS / 1000 - RUNG_SPACING_VOLTS
  const rungs: [string, number][] = []
  const given = parent.members(KEYS)
  for (const key of KEYS) {
    const entry = given[key]
    if (!entry) continue
    const volts = Math.round(entry.number(0, Number(highest.toFixed(3))) * 1000) / 1000
    const near = rungs.find(([, other]) => Math.abs(other - volts) < RUNG_SPACING_VOLTS - 1e-6)
    if (near) entry.refuse(`${near[0]} is ${near[1]}, and keys must be ${RUNG_SPACING_VOLTS} V apart`)
    rungs.push([key, volts])
  }
  if (!rungs.length) parent.fail('volts is empty; give each key its voltage, as in { "power": 0 }')
  return Object.fromEntries(rungs)
}

function readSourceList(c: Configuration, parent: Entry): string[] {
  const names = parent.list().map(entry => readSource(c, entry))
  if (!names.length) parent.fail("sources is empty; name those for which this pin is active")
  return sourceNames(c).filter(name => names.includes(name))
}

function readPin(c: Configuration, label: PinLabel, parent: Entry): PinUse {
  const { PIN_ROLES, DEFAULT_FILTER_MS, MIN_FILTER_MS, MAX_FILTER_MS } = equipment
  const given = parent.members(["role", ...DETAILS])
  const entry = given.role ?? parent.lacks("role", either(PIN_ROLES))
  const role = entry.oneOf(PIN_ROLES)
  const takes = DETAILS_BY_ROLE[role]
  for (const other of DETAILS.filter(detail => !takes.includes(detail)))
    given[other]?.fail(`a ${role} pin takes "${takes.join('" and "')}", not "${other}"`)
  if ((role === "keys" || role === "scart") && !ANALOGUE_PINS.includes(label))
    entry.refuse(`${label} cannot measure a voltage; use ${either(ANALOGUE_PINS)}`)

  const active = given.active?.oneOf(["high", "low"] as const) ?? "high"
  switch (role) {
    case "protection": {
      const filterMs = given.filterMs?.integer(MIN_FILTER_MS, MAX_FILTER_MS) ?? DEFAULT_FILTER_MS
      return { role, active, ...(filterMs !== DEFAULT_FILTER_MS && { filterMs }) }
    }
    case "keys":
      return { role, volts: readLadder(given.volts ?? parent.lacks("volts", "each key's voltage")) }
    case "scart": {
      const source = readSource(c, given.source ?? parent.lacks("source", "what it selects"))
      return { role, source, ...(given.wake?.boolean() && { wake: true }) }
    }
    case "source": {
      const list = given.sources ?? parent.lacks("sources", "those for which it is active")
      return { role, active, sources: readSourceList(c, list) }
    }
    default:
      return { role, active }
  }
}

/** Fills in the pins of `c`, whose sources are known. */
export function readPins(c: Configuration, parent: Entry): void {
  const pins = parent.members(PIN_LABELS)
  for (const label of PIN_LABELS) if (pins[label]) c.pins[label] = readPin(c, label, pins[label])
}
