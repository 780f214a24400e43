/** The set's state, its power switch, and what happens to changes. */
import type { JSX } from "preact"
import type { Chip } from "../../definitions/registers/field.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import type { View } from "../view.ts"
import { Restore } from "./restore.tsx"
import { ask } from "./server.ts"
import { Action } from "./widgets.tsx"

function describeSignal({ signal, bits }: Status): string {
  if (!bits) return "–"
  if (signal.locked === undefined) return `${signal.fieldRate} Hz assumed`
  if (!signal.locked) return "none"
  return [`${signal.fieldRate} Hz`, signal.standard ?? "locked"]
    .join(" ")
    .replace("none", "no colour")
}

async function download(chip: Chip): Promise<void> {
  const answer = await ask("backup", {})
  if (!answer?.text) return
  const link = document.createElement("a")
  link.href = URL.createObjectURL(new Blob([answer.text], { type: "application/json" }))
  link.download = `${chip.name}-${new Date().toISOString().slice(0, 10)}.json`
  link.click()
  URL.revokeObjectURL(link.href)
}

export function Header({
  view,
  chip,
  stale,
}: {
  view: View
  chip?: Chip
  stale: boolean
}): JSX.Element {
  const { status, alignment, unsaved, undo } = view
  const state = stale || !status ? "no link" : status.state
  const running = ["starting", "warming", "on"].includes(state)
  const held = !chip || alignment !== null
  return (
    <header>
      <div class="identity">
        <h1>Sandcastle</h1>
        <p title={view.chassis}>
          {[chip?.part, view.link.name, view.chassis].filter(Boolean).join(" · ")}
        </p>
      </div>
      <dl class="readouts">
        <div>
          <dt>State</dt>
          <dd class="state" data-state={state} aria-live="polite" title={status?.reason}>
            {state}
          </dd>
        </div>
        <div>
          <dt>Signal</dt>
          <dd>{status && !stale ? describeSignal(status) : "–"}</dd>
        </div>
      </dl>
      <div class="commands" inert={stale}>
        <Action
          class={running ? "power" : "power primary"}
          disabled={!chip}
          run={() => ask("power", { on: !running })}
        >
          {running ? "Standby" : "Switch on"}
        </Action>
        <span class={`changes ${unsaved || alignment ? "unsaved" : ""}`}>
          {alignment ? "Aligning" : unsaved ? "Unsaved changes" : ""}
        </span>
        <Action
          disabled={held || !undo}
          title={undo ? `Undo ${undo} (Ctrl+Z)` : undefined}
          shortcut="z"
          repeats
          run={() => ask("undo", {})}
        >
          Undo
        </Action>
        <Action
          disabled={held || !unsaved}
          title={unsaved ? "Return to the saved values" : "Nothing is unsaved"}
          run={() => ask("discard", {})}
        >
          Discard
        </Action>
        <Action
          class={unsaved && !held ? "primary" : ""}
          disabled={held}
          title="Save to flash (Ctrl+S)"
          shortcut="s"
          run={() => ask("save", {})}
        >
          Save
        </Action>
        <Action disabled={held} run={() => download(chip!)}>
          Back up
        </Action>
        <Restore disabled={alignment !== null} />
      </div>
    </header>
  )
}
