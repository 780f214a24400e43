/** Aligning by ruler: the glass's size, then rounds of readings. */
import type { JSX } from "preact"
import { useState } from "preact/hooks"
import { CROSSHATCH, SUITE_GRIDS } from "../../host/align/grids.ts"
import { formatLength, UNIT_NAMES, type Unit } from "../../host/align/lengths.ts"
import { describeMarks, HOW_TO_MEASURE, idealReading } from "../../host/align/marks.ts"
import { MARKS, marksOf, rulerReading } from "../../host/align/marks.ts"
import type { Target } from "../../host/align/marks.ts"
import type { Outcome } from "../../host/align/ruler.ts"
import type { Picture, Requests, View } from "../view.ts"
import { finish, Leave, Readiness } from "./guided.tsx"
import { forgetKept, useKept } from "./kept.ts"
import { placeOn, STANDARD_TARGET } from "./mesh.ts"
import { send } from "./server.ts"
import { Action, Heading, Message } from "./widgets.tsx"

type Texts = Record<string, string>

const OWN_GRID = `${CROSSHATCH.columns}x${CROSSHATCH.rows}`
const GRIDS: Texts = {
  [OWN_GRID]: `${CROSSHATCH.columns} × ${CROSSHATCH.rows} cells`,
  ...Object.fromEntries(
    Object.keys(SUITE_GRIDS).map(name => [name, name.replace(/-(\d+)x/, " Test Suite, $1 × ")]),
  ),
  "": "Another grid",
}

const READINGS = "readings "
const forgetReadings = (): void => forgetKept(READINGS)

/**
 * Text fields and their request. Enter moves to the next field, and sends from the last. What is
 * typed is kept under `key`.
 */
function useForm(request: "ruler" | "readings", key: string, initial: Texts) {
  const [texts, setTexts] = useKept(key, initial)
  const [error, setError] = useState<string>()
  const [sending, setSending] = useState(false)
  const submit = async (): Promise<void> => {
    if (sending) return
    setSending(true)
    setError((await send(request, texts as Requests["ruler"])).error)
    setSending(false)
  }
  const field = (name: string, placeholder?: string): JSX.Element => (
    <input
      type="text"
      autoComplete="off"
      value={texts[name]}
      placeholder={placeholder}
      onInput={({ currentTarget: { value } }) => setTexts(before => ({ ...before, [name]: value }))}
      onKeyDown={({ key, currentTarget }) => {
        if (key !== "Enter") return
        const fields = [...currentTarget.closest(".step")!.querySelectorAll("input")]
        const next = fields[fields.indexOf(currentTarget) + 1]
        if (next) next.focus()
        else void submit()
      }}
    />
  )
  const complaint = error && (
    <p class="remark failed" role="alert">
      <Message text={error} />
    </p>
  )
  return { field, texts, setTexts, submit, complaint }
}

function List(props: { options: Texts; value: string; choose(value: string): void }): JSX.Element {
  return (
    <select value={props.value} onChange={event => props.choose(event.currentTarget.value)}>
      {Object.entries(props.options).map(([value, caption]) => (
        <option key={value} value={value}>
          {caption}
        </option>
      ))}
    </select>
  )
}

/** What a careful person would read on the simulated tube, to half a millimetre. */
function measure(picture: Picture, { grid, unit }: Target): Texts {
  const { glass, lit } = picture
  return Object.fromEntries(
    marksOf(grid).map(mark => {
      const [x, y] = placeOn(picture)(mark.u, mark.v)
      const onGlass = Math.abs(x) < glass.width / 2 && Math.abs(y) < glass.height / 2
      const mm = Math.round(2 * rulerReading(mark, { ...glass, overscan: 0 }, x, y)) / 2
      return [
        mark.name,
        onGlass && mark.v > lit.top && mark.v < lit.bottom ? formatLength(mm, unit) : "hidden",
      ]
    }),
  )
}

function Setup({ view }: { view: View }): JSX.Element {
  const size = (name: "width" | "height"): string =>
    view.bench ? `${STANDARD_TARGET[name]} mm` : ""
  const overscan = String(STANDARD_TARGET.overscan)
  const form = useForm("ruler", "ruler", {
    width: size("width"),
    height: size("height"),
    overscan,
    grid: OWN_GRID,
    unit: "mm",
  })
  const [grid, setGrid] = useKept("grid", OWN_GRID)
  const { unit } = form.texts
  const choose = (texts: Texts): void => form.setTexts(before => ({ ...before, ...texts }))
  return (
    <>
      <div class="scroll step">
        <h3>Align by ruler</h3>
        <p>
          Measure where {MARKS.length} crossings of the pattern fall. All the geometry is then set
          at once, and each further round teaches the console this set's real gains.
        </p>
        <p>
          Feed the set a crosshatch that fills the picture, such as{" "}
          <a href="?pattern" target="_blank">
            this one
          </a>
          .
        </p>
        <Readiness view={view} />
        <label class="row">
          Grid
          <List
            options={GRIDS}
            value={grid}
            choose={grid => (setGrid(() => grid), choose({ grid }))}
          />
        </label>
        {!grid && <label class="row">Cells across and down {form.field("grid", "20x14")}</label>}
        <label class="row">
          Ruler
          <List options={UNIT_NAMES} value={unit} choose={unit => choose({ unit })} />
        </label>
        <Heading title="Visible glass" />
        <label class="row">Width across the middle {form.field("width")}</label>
        <label class="row">Height down the middle {form.field("height")}</label>
        <label class="row">Overscan, % {form.field("overscan")}</label>
        {form.complaint}
      </div>
      <div class="buttons">
        <Action class="primary" disabled={view.status?.state !== "on"} run={form.submit}>
          Begin
        </Action>
      </div>
    </>
  )
}

function Result({ outcomes, unit = "mm" }: { outcomes: Outcome[]; unit?: Unit }): JSX.Element {
  const { changes, gains, remarks, settled, expectedMm } = outcomes.at(-1)!
  return (
    <div role="status">
      <Heading title="Worst error">
        <span>{settled ? "settled: you can finish" : "measure again"}</span>
      </Heading>
      <p class="errors">
        {outcomes.map(({ errorMm }) => `${formatLength(errorMm, unit)} → `)}
        <b>{`${formatLength(expectedMm, unit)} ${unit}`}</b> <span class="hint">expected now</span>
      </p>
      {remarks.map(remark => (
        <p key={remark} class="remark">
          {remark}
        </p>
      ))}
      <table class="figures">
        {changes.map(({ name, from, to }) => (
          <tr key={name}>
            <th>{name}</th>
            <td>
              {from} → {to}
            </td>
            <td class="hint">{name in gains && `gain ${gains[name].toFixed(2)}`}</td>
          </tr>
        ))}
      </table>
    </div>
  )
}

function Round({
  view: { picture, status },
  target,
  outcomes,
}: {
  view: View
  target: Target
  outcomes: Outcome[]
}): JSX.Element {
  // An alignment that begins again after a lost link comes to the same pictures, and finds their readings.
  const { choices, signal } = status!
  const measured = [
    choices.source,
    signal.fieldRate,
    target,
    outcomes.map(({ changes }) => changes),
  ]
  const blank = Object.fromEntries(MARKS.map(({ name }) => [name, ""]))
  const form = useForm("readings", READINGS + JSON.stringify(measured), blank)
  const settled = outcomes.at(-1)?.settled
  return (
    <>
      <div class="scroll step">
        <h3>Round {outcomes.length + 1}</h3>
        {outcomes.length === 0 && (
          <p>
            {describeMarks(target.grid)} {HOW_TO_MEASURE} Type h for a mark that is hidden. The
            faint figures are the aim, in {UNIT_NAMES[target.unit ?? "mm"]}.
          </p>
        )}
        <div class="readings">
          {["← from thread", "↓ from top", "from thread →"].map(text => (
            <span key={text}>{text}</span>
          ))}
          {marksOf(target.grid).map(mark => (
            <label key={mark.name}>
              {mark.name}
              {form.field(mark.name, formatLength(idealReading(mark, target), target.unit))}
            </label>
          ))}
        </div>
        {picture && (
          <button class="small" onClick={() => form.setTexts(() => measure(picture, target))}>
            Read the simulated tube
          </button>
        )}
        {form.complaint}
        {outcomes.length > 0 && <Result outcomes={outcomes} unit={target.unit} />}
      </div>
      <div class="buttons">
        <Leave onLeft={forgetReadings} />
        <Action class={settled ? "" : "primary"} run={form.submit}>
          Solve and apply
        </Action>
        <Action
          class={settled ? "primary" : ""}
          disabled={outcomes.length === 0}
          run={async () => (await finish()) && forgetReadings()}
        >
          Finish
        </Action>
      </div>
    </>
  )
}

export function Ruler({ view }: { view: View }): JSX.Element {
  const { alignment } = view
  if (alignment?.kind !== "ruler") return <Setup view={view} />
  return <Round key={alignment.outcomes.length} view={view} {...alignment} />
}
