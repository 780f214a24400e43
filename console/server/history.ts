/** The changes that undo can take back. It takes back only a value that the set still has. */
import type { Status } from "../../definitions/protocol/reports.ts"
import { BadInputError, FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import { visit, wayTo, type Place } from "../../host/link/place.ts"
import type { Setting } from "../../host/link/settings.ts"

/** Changes to one control that come closer together than this are one drag or one held key. */
const GESTURE_MS = 1000
const DEPTH = 200

/** As a value for `Controller.set`, it takes away a source's or a format's own value. */
export const COMMON = "common"

type State = Pick<Setting, "value" | "own">

/** What became of one setting. */
export interface Edit {
  name: string
  from: State
  to: State
  /** It gave the source or the format a value of its own, where it had followed another. */
  overrides?: boolean
}

interface Change {
  label: string
  edits: Edit[]
  place: Place
  at: number
}

const same = (a: State | undefined, b: State): boolean =>
  a?.value === b.value && Boolean(a?.own) === Boolean(b.own)

async function takeBack(controller: Controller, edit: Edit): Promise<void> {
  const { name, from, to, overrides } = edit
  const here = from.own || to.own
  if (!overrides) return void (await controller.set(name, from.value!, { here }))
  await controller.set(name, COMMON, { here }).catch(error => {
    // Firmware before 0.3.0 cannot take a format's own value away.
    if (!(error instanceof BadInputError)) throw error
    return controller.set(name, from.value!, { here })
  })
}

function describePlace({ source, rate, format }: Place): string {
  const words = [source && `on ${source}`, rate && `at ${rate} Hz in the ${format} format`]
  return words.filter(Boolean).join(" ")
}

export class History {
  private changes: Change[] = []

  get latest(): string | undefined {
    return this.changes.at(-1)?.label
  }

  add(label: string, edits: Edit[], place: Place): void {
    const at = performance.now()
    const last = this.changes.at(-1)
    const continues =
      last?.label === label &&
      at - last.at < GESTURE_MS &&
      describePlace(last.place) === describePlace(place) &&
      edits.length === 1 &&
      last.edits[0].name === edits[0].name &&
      same(last.edits[0].to, edits[0].from) &&
      edits[0].from.own === edits[0].to.own
    if (continues) {
      last.at = at
      const [edit] = last.edits
      edit.to = edits[0].to
      if (same(edit.from, edit.to) && !edit.overrides) this.changes.pop()
    } else this.changes = [...this.changes.slice(1 - DEPTH), { label, edits, place, at }]
  }

  /** @returns what was undone and where, if the page does not show that place. */
  async undo(controller: Controller): Promise<string | undefined> {
    const change = this.changes.at(-1)
    if (!change) throw new FailedError("there is nothing to undo")
    const { label, edits, place } = change
    const isElsewhere = wayTo(place, await controller.status()).length > 0
    let undone = 0
    await visit(controller, place, async () => {
      for (const edit of edits) {
        if (!same(await controller.get(edit.name), edit.to)) continue
        await takeBack(controller, edit)
        undone++
      }
    })
    this.changes.pop()
    if (undone === 0) throw new FailedError(`${label} has been changed since, and was left alone`)
    return isElsewhere ? `Undid ${label} ${describePlace(place)}.` : undefined
  }

  /** Forgets the latest changes for as long as something else has overwritten them. */
  follow(settings: Setting[], status: Status): void {
    const stands = ({ name, to }: Edit): boolean =>
      same(
        settings.find(setting => setting.name === name),
        to,
      )
    const last = this.changes.findLastIndex(
      ({ place, edits }) => wayTo(place, status).length > 0 || edits.some(stands),
    )
    this.changes = this.changes.slice(0, last + 1)
  }

  /** Forgets every change, but for those to the settings named in `spared`. */
  clear(spared: string[] = []): void {
    this.changes = this.changes.filter(({ edits }) => edits.every(e => spared.includes(e.name)))
  }
}
