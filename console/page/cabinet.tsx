/** The front of the set: the tube, the display, the sound, the LED and the keys; and its remote. */
import type { JSX } from "preact"
import { useState } from "preact/hooks"
import { FRONT_KEYS } from "../../definitions/protocol/numbers.ts"
import type { View } from "../view.ts"
import { Lcd } from "./display.tsx"
import { perfectPicture, STANDARD_TARGET } from "./mesh.ts"
import { Remote } from "./remote.tsx"
import { ask } from "./server.ts"
import { PATTERNS, Tube, type PatternName } from "./tube.tsx"

const REFERENCE = perfectPicture(STANDARD_TARGET)

function caption({ bench, picture, status }: View): string | undefined {
  if (!bench) return "How the pattern should look. This is not your set's picture."
  if (picture) return status && status.menu !== "closed" ? `Menu: ${status.menu}` : undefined
  if (!bench.mains) return "No mains"
  if (status?.state === "warming") return `Warming up: ${Math.round(bench.warmth * 100)} %`
  return status?.state === "on" ? "Blanked" : "No picture"
}

function Heard({ heard }: { heard: string | null }): JSX.Element {
  return (
    <p class={heard ? "heard" : "heard silent"} role="status" aria-label="Sound">
      <svg viewBox="0 0 20 16" aria-hidden="true">
        <path d="M1 5.5v5h3l4.5 4v-13L4 5.5z" fill="currentColor" />
        <path d={heard ? "M11.5 5a4 4 0 0 1 0 6M14.5 2.5a8 8 0 0 1 0 11" : "m12 5.5 5 5m0-5-5 5"} />
      </svg>
      {heard ?? "silent"}
    </p>
  )
}

interface CabinetProps {
  view: View
  /** Whether to show the points for aligning by ruler. */
  marks: boolean
  remote: boolean
}

export function Cabinet({ view, marks, remote }: CabinetProps): JSX.Element {
  const [pattern, setPattern] = useState<PatternName>("card")
  const { bench } = view
  const picture = bench ? (view.picture ?? undefined) : REFERENCE
  const grid = marks && view.alignment?.kind === "ruler" ? view.alignment.target.grid : undefined
  const text = caption(view)
  const screen = bench?.screen
  const press = (name: string): unknown =>
    bench ? ask("bench", { do: "key", name }) : ask("key", { name })
  return (
    <section class="panel cabinet" aria-label="The set">
      <div class="screen">
        <Tube
          picture={picture}
          pattern={marks ? "crosshatch" : pattern}
          marks={marks}
          grid={grid}
          screen={screen?.onTube ? screen : undefined}
        />
        {screen && (
          <p class="unseen" role="status" aria-label="Display">
            {screen.lines.join("\n")}
          </p>
        )}
        {text && <p class={picture ? "caption over" : "caption"}>{text}</p>}
      </div>
      {remote && <Remote />}
      {screen && !screen.onTube && <Lcd {...screen} />}
      <div class="fascia">
        {marks ? (
          <span class="hint">The ringed crossings are the marks.</span>
        ) : (
          <select
            aria-label="Pattern"
            value={pattern}
            onChange={event => setPattern(event.currentTarget.value as PatternName)}
          >
            {Object.entries(PATTERNS).map(([name, title]) => (
              <option key={name} value={name}>
                {title}
              </option>
            ))}
          </select>
        )}
        {bench?.heard !== undefined && <Heard heard={bench.heard} />}
        <div class="keys" role="group" aria-label="Front keys">
          {bench && (
            <span
              class={`led ${bench.led ? "lit" : ""}`}
              role="img"
              aria-label={`LED ${bench.led ? "on" : "off"}`}
            />
          )}
          {(bench?.frontKeys ?? FRONT_KEYS).map(name => (
            <button key={name} onClick={() => press(name)}>
              {name}
            </button>
          ))}
        </div>
      </div>
    </section>
  )
}
