/** Whether a controller's firmware and board can do all that a chassis declares. */
import { PIN_LABELS } from "../../definitions/protocol/numbers.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { FailedError } from "../errors.ts"
import type { Configuration } from "../records/configuration.ts"
import { keysBeyond } from "../records/records.ts"

const NEW_IMAGE =
  " An update keeps the board file, so the controller needs a new image: make a backup, then flash" +
  " what `sandcastle image` writes."

/** Why a board with these pin labels cannot serve the chassis; undefined if it can. */
export function boardObjection(
  c: Configuration,
  labels: readonly string[],
  cure = NEW_IMAGE,
): string | undefined {
  const lacking = PIN_LABELS.filter(label => c.pins[label] && !labels.includes(label))
  if (lacking.length)
    return (
      `the chassis gives ${lacking.join(" and ")} a role, and the board file has no such pin.${cure}` +
      " An ESP32-C3 has no AUX or ADC pins: give the role to a KEY_ pin."
    )
  if (!c.remote || labels.includes("IR")) return undefined
  return (
    `the chassis has a "remote", and the board file has no IR pin.${cure}` +
    " An ESP32-C3 cannot have one: its SPI port, which would sample that pin, cannot run slowly enough."
  )
}

/** @throws FailedError that says what is lacking, and what to do. */
export function checkFit(c: Configuration, { pins, firmware, recordTypes }: Status): void {
  const keys = keysBeyond(c, recordTypes)
  if (keys.length)
    throw new FailedError(
      `the controller's firmware (${firmware}) is too old for this chassis's` +
        ` ${keys.map(key => `"${key}"`).join(", ")}, so nothing was sent; run \`sandcastle update\` first`,
    )
  const objection = pins && boardObjection(c, pins)
  if (objection) throw new FailedError(objection)
}
