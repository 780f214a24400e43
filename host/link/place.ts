/** A setting may have one value for each source, field rate and picture format. That is its place. */
import type { Choice } from "../../definitions/protocol/numbers.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import type { FieldRate, Format } from "../../definitions/registers/field.ts"
import type { Controller } from "./controller.ts"

/** What is left out does not matter. */
export interface Place {
  source?: string
  rate?: FieldRate
  format?: Format
}

/** An alignment holds the normal format, whichever one has been chosen. */
export function placeInForce({ signal, choices, serviceModes }: Status): Place {
  const format = serviceModes.includes("aligning") ? "normal" : (choices.format as Format)
  return { source: choices.source, rate: signal.fieldRate, format }
}

/** The choices that lead to a place. There are none if the set is there. */
export function wayTo({ source, rate, format }: Place, status: Status): [Choice, string][] {
  const here = placeInForce(status)
  const way: [Choice, string][] = []
  if (source && here.source && source !== here.source) way.push(["source", source])
  // Another source may have another field rate.
  if (rate && (way.length > 0 || rate !== here.rate)) way.push(["field-rate", String(rate)])
  if (format && format !== here.format) way.push(["format", format])
  return way
}

/** Takes the set to a place for as long as `work` lasts, since `set` reaches only the place in force. */
export async function visit<T>(
  controller: Controller,
  place: Place,
  work: () => Promise<T>,
): Promise<T> {
  const status = await controller.status()
  const way = wayTo(place, status)
  try {
    for (const [choice, option] of way) await controller.set(choice, option)
    return await work()
  } finally {
    for (const [choice] of way.toReversed()) await controller.set(choice, status.choices[choice]!)
  }
}
