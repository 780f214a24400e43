/** The rules, as docs/models.md describes them. */
export const RULES = [
  "S1",
  "S2",
  "S3",
  "S4",
  "S5",
  "S6",
  "S7",
  "S8",
  "S9",
  "S10",
  "discharge",
  "S11",
  "S12",
  "S13",
  "identity",
  "reference",
  "crystals",
  "colour-standard",
  "start-frequency",
  "wiring",
  "clock",
  "slope",
  "auto-increment",
  "status-read",
  "bus-speed",
  "eeprom-page",
  "tuner-order",
  "tuner-control",
  "sound",
  "switch",
  "display",
  "part",
  "source-write",
  "protection-input",
  "burn-in",
  "hang",
  "gate",
] as const

export type Rule = (typeof RULES)[number]

export interface Violation {
  t: number
  rule: Rule
  text: string
}

export type Report = (violation: Violation) => void
