/** Small parts that several panels use. */
import type { ComponentChildren, JSX } from "preact"
import { useState } from "preact/hooks"

interface ChoicesProps<Name extends string> {
  label: string
  /** Each option's caption by its name. */
  options: Partial<Record<Name, string>>
  value: NoInfer<Name>
  onChoose(name: NoInfer<Name>): void
  class?: string
}

/** A row of buttons of which one is down. */
export function Choices<Name extends string>(props: ChoicesProps<Name>): JSX.Element {
  return (
    <div class={props.class ?? "segments"} role="group" aria-label={props.label}>
      {(Object.keys(props.options) as Name[]).map(name => (
        <button key={name} aria-pressed={name === props.value} onClick={() => props.onChoose(name)}>
          {props.options[name]}
        </button>
      ))}
    </div>
  )
}

interface ActionProps {
  run(): Promise<unknown>
  children: ComponentChildren
  class?: string
  title?: string
  disabled?: boolean
}

/** A button that ignores presses until its work is done. It keeps the keyboard's focus meanwhile. */
export function Action({ run, children, ...rest }: ActionProps): JSX.Element {
  const [busy, setBusy] = useState(false)
  const press = (): void => {
    if (busy) return
    setBusy(true)
    void run().finally(() => setBusy(false))
  }
  return (
    <button type="button" aria-disabled={busy} onClick={press} {...rest}>
      {children}
    </button>
  )
}

export function Heading({
  title,
  children,
}: {
  title: string
  children?: ComponentChildren
}): JSX.Element {
  return (
    <div class="heading">
      <h2>{title}</h2>
      {children}
    </div>
  )
}
