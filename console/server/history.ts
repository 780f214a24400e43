/** The changes that undo can take back. */
import { findField } from "../../definitions/registers/catalogue.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"

/** Changes to one control that come closer together than this are one drag or one held key. */
const GESTURE_MS = 1000
const DEPTH = 200

/** What decides which of a setting's values a `set` changes. */
export interface Place {
  geometry: string
  source?: string
}

/** A value to go back to. `here` is as for `Controller.set`. */
export interface Earlier {
  name: string
  value: number | string
  here?: boolean
}

interface Change {
  label: string
  before: Earlier[]
  place: Place
  at: number
}

export function placeInForce({ signal, choices }: Status, format = choices.format): Place {
  return { geometry: `${signal.fieldRate} Hz in the ${format} format`, source: choices.source }
}

export class History {
  private changes: Change[] = []

  get latest(): string | undefined {
    return this.changes.at(-1)?.label
  }

  add(label: string, before: Earlier[], place: Place): void {
    const at = performance.now()
    const last = this.changes.at(-1)
    const samePlace = last?.place.geometry === place.geometry && last.place.source === place.source
    if (samePlace && last.label === label && at - last.at < GESTURE_MS) last.at = at
    else this.changes = [...this.changes.slice(1 - DEPTH), { label, before, place, at }]
  }

  async undo(controller: Controller): Promise<void> {
    const change = this.changes.at(-1)
    if (!change) throw new FailedError("there is nothing to undo")
    const elsewhere = await this.elsewhere(controller, change)
    if (elsewhere)
      throw new FailedError(`${change.label} was changed ${elsewhere}; go back there to undo it`)
    for (const { name, value, here } of change.before) await controller.set(name, value, { here })
    this.changes.pop()
  }

  clear(): void {
    this.changes = []
  }

  /** Where it was made, if taking it back from here would change another value. */
  private async elsewhere(
    controller: Controller,
    { before, place }: Change,
  ): Promise<string | undefined> {
    const chip = await controller.chip()
    const { geometry, source } = placeInForce(await controller.status())
    const shapes = before.some(({ name }) => findField(chip, name)?.class === "geometry")
    if (shapes && place.geometry !== geometry) return `at ${place.geometry}`
    if (place.source === source) return undefined
    for (const { name, here } of before)
      if (here || (await controller.get(name)).own) return `on the source ${place.source}`
  }
}
