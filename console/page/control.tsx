/** One setting's row: a slider, a switch or a list, as its field asks. */
import type { JSX } from "preact"
import { useEffect, useRef, useState } from "preact/hooks"
import { describeValue, findChip, findField } from "../../definitions/registers/catalogue.ts"
import { span, type Field } from "../../definitions/registers/field.ts"
import type { SettingView, View } from "../view.ts"
import { ask } from "./server.ts"

type Value = number | string

/** The view reports a change within this long of its answer. */
const ECHO_MS = 400
const LONGEST_LIST = 16

/** The value to show, and how to change it. Of a burst of changes only the latest is sent. */
function useValue({ name, value }: SettingView): [Value | undefined, (value: Value) => void] {
  const [draft, setDraft] = useState<Value>()
  const link = useRef<{ busy?: boolean; next?: Value; timer?: number }>({}).current
  useEffect(() => {
    if (!link.busy) setDraft(undefined)
  }, [value])

  const change = async (wanted: Value): Promise<void> => {
    setDraft((link.next = wanted))
    clearTimeout(link.timer)
    if (link.busy) return
    link.busy = true
    while (link.next !== undefined) {
      const sent = link.next
      link.next = undefined
      await ask("set", { name, value: sent })
    }
    link.busy = false
    link.timer = window.setTimeout(() => setDraft(undefined), ECHO_MS)
  }
  return [draft ?? value, change]
}

interface InputProps {
  id: string
  setting: SettingView
  field: Field
  value: number
  change(value: Value): void
}

function Slider({ id, setting, field, value, change }: InputProps): JSX.Element {
  const meaning = describeValue(field, value).replace("of a line", "line")
  return (
    <>
      <input
        id={id}
        type="range"
        min={setting.min}
        max={setting.max}
        value={value}
        aria-valuetext={`${value}, ${meaning}`}
        onInput={event => change(event.currentTarget.valueAsNumber)}
      />
      <span class="raw">{value}</span>
      <span class="meaning">{meaning}</span>
    </>
  )
}

/** A word for each value, where a list or a switch suits the field better than a slider. */
function meaningsOf(field: Field): readonly string[] | undefined {
  if (field.meanings) return field.meanings
  if (!field.values) return field.max === 1 ? ["off", "on"] : undefined
  if (field.max >= LONGEST_LIST) return undefined
  return span(0, field.max).map(value => describeValue(field, value) || String(value))
}

function FieldInput(props: InputProps): JSX.Element {
  const { id, setting, field, value, change } = props
  if (field.class === "wiring") return <output id={id}>{setting.meaning || value}</output>
  const meanings = meaningsOf(field)
  if (!meanings) return <Slider {...props} />
  if (meanings.join() === "off,on")
    return (
      <input
        id={id}
        type="checkbox"
        role="switch"
        checked={value === 1}
        onChange={() => change(1 - value)}
      />
    )
  return (
    <select id={id} value={value} onChange={event => change(Number(event.currentTarget.value))}>
      {meanings.map((meaning, i) => (
        <option key={i} value={i} disabled={i < setting.min! || i > setting.max!}>
          {meaning}
        </option>
      ))}
    </select>
  )
}

/** Whether the source in force has a value of its own. */
function OwnSwitch({ view, setting }: { view: View; setting: SettingView }): JSX.Element {
  const { name, label, own } = setting
  const source = view.status!.choices.source ?? "this source"
  return (
    <button
      class="own"
      aria-label={`${label} for ${source} alone`}
      aria-pressed={own === true}
      disabled={view.alignment !== null}
      title={
        own
          ? `${source} has its own value; go back to the common one`
          : `Common to all sources; give ${source} a value of its own`
      }
      onClick={() => ask("own", { name, on: !own })}
    >
      {own ? "own" : "all"}
    </button>
  )
}

export function Control({ view, setting }: { view: View; setting: SettingView }): JSX.Element {
  const [value, change] = useValue(setting)
  const { name, label, saved, options } = setting
  const field = setting.field ?? findField(findChip(view.status!.chip!)!, name)
  const id = `setting-${name}`
  const [caption, remark] = label.split("; ")
  const part = /^(.+)\./.exec(name)?.[1]
  const changed = saved !== undefined
  return (
    <div
      class={`control ${changed ? "unsaved" : ""}`}
      title={changed ? `${name}; saved as ${saved}` : name}
    >
      <label for={id}>
        {caption}
        {part ? (
          <small class="part">{remark ? `${part}, ${remark}` : part}</small>
        ) : (
          remark && <small>{remark}</small>
        )}
        {name === name.toUpperCase() && <small>{name}</small>}
      </label>
      {field ? (
        <FieldInput {...{ id, setting, field, change }} value={Number(value)} />
      ) : (
        <select id={id} value={value ?? ""} onChange={event => change(event.currentTarget.value)}>
          {value === undefined && <option value="">–</option>}
          {options?.map(option => (
            <option key={option}>{option}</option>
          ))}
        </select>
      )}
      {setting.mayBeOwn && <OwnSwitch view={view} setting={setting} />}
    </div>
  )
}
