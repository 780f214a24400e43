/** Guided alignment: the data sheet's procedure, one step at a time. */
import type { JSX } from "preact"
import { proceduresFor, type Procedure } from "../../host/align/procedures.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import type { View } from "../view.ts"
import { Control } from "./control.tsx"
import { Figure } from "./figure.tsx"
import { ask, notify } from "./server.ts"
import { Action } from "./widgets.tsx"

const VG2_TEXTS: Record<Status["vg2"], string> = {
  higher: "Turn it up",
  correct: "In the window: stop",
  lower: "Turn it down",
  unknown: "No reading",
}

/** The chip tells only on which side of the window Vg2 lies, so the needle has three places. */
function Vg2Indicator({ advice }: { advice: Status["vg2"] }): JSX.Element {
  return (
    <div class="vg2" data-advice={advice}>
      <svg viewBox="-80 -74 160 82" aria-hidden="true">
        <path class="scale" d="M-56.3-32.5A65 65 0 0 1 56.3-32.5" />
        <path class="window" d="M-13.5-63.6A65 65 0 0 1 13.5-63.6" />
        <text x="-66" y="-14">
          low
        </text>
        <text x="66" y="-14">
          high
        </text>
        <path class="needle" d="M0 0V-57" />
        <circle r="4" />
      </svg>
      <p role="status">{VG2_TEXTS[advice]}</p>
    </div>
  )
}

/** Why an alignment cannot begin. */
export function Readiness({ view }: { view: View }): JSX.Element | null {
  return view.status?.state === "on" ? null : <p class="remark">Switch the set on first.</p>
}

export function Leave({ onLeft }: { onLeft?(): void }): JSX.Element {
  const leave = async (): Promise<void> => {
    if (await ask("leave", {})) onLeft?.()
  }
  return (
    <Action class="leave" title="Put the set back as it was" run={leave}>
      Leave
    </Action>
  )
}

/** @returns whether it has finished. */
export async function finish(): Promise<boolean> {
  if (!(await ask("keep", {}))) return false
  notify({ text: "The alignment is in force. Save to keep it." })
  return true
}

function Steps({
  view,
  procedure,
  at,
}: {
  view: View
  procedure: Procedure
  at: number
}): JSX.Element {
  const { steps } = procedure
  const { title, instruction, flaw, controls } = steps[at]
  const last = at === steps.length - 1
  return (
    <>
      <div class="scroll step">
        <p class="hint">
          {procedure.title} · step {at + 1} of {steps.length}
        </p>
        <h3>{title}</h3>
        <p>{instruction}</p>
        {flaw === "vg2" ? <Vg2Indicator advice={view.status!.vg2} /> : <Figure flaw={flaw} />}
        {controls.map(name => (
          <Control
            key={name}
            view={view}
            setting={view.settings.find(setting => setting.name === name)!}
          />
        ))}
        <nav class="outline" aria-label="Steps">
          {steps.map((step, i) => (
            <button
              key={i}
              aria-current={i === at && "step"}
              onClick={() => ask("step", { step: i })}
            >
              <span>{i + 1}</span> {step.title}
            </button>
          ))}
        </nav>
      </div>
      <div class="buttons">
        <Leave />
        <Action disabled={at === 0} run={() => ask("step", { step: at - 1 })}>
          Back
        </Action>
        <Action class="primary" run={last ? finish : () => ask("step", { step: at + 1 })}>
          {last ? "Finish" : "Next"}
        </Action>
      </div>
    </>
  )
}

export function Guided({ view, chip }: { view: View; chip: Chip }): JSX.Element {
  const { alignment, status } = view
  const procedures = proceduresFor(chip, view.settings)
  if (alignment?.kind === "guided") {
    const procedure = procedures.find(({ name }) => name === alignment.procedure)!
    return <Steps view={view} procedure={procedure} at={alignment.step} />
  }
  return (
    <div class="scroll step">
      <h3>Align by eye</h3>
      <p>
        Show a crosshatch with a circle and choose a procedure. You can leave at any step, and the
        set goes back to how it was.
      </p>
      <Readiness view={view} />
      {procedures.map(({ name, title, use }) => (
        <Action
          key={name}
          class="card"
          disabled={status?.state !== "on"}
          run={() => ask("guide", { procedure: name })}
        >
          <b>{title}</b>
          <span>{use}</span>
        </Action>
      ))}
    </div>
  )
}
