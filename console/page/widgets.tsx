/** Small parts that several panels use. */
import type { ComponentChildren, JSX, Ref } from "preact"
import { useEffect, useRef, useState } from "preact/hooks"
import type { Difference } from "../../host/chassis/diff.ts"
import { inPageWords } from "./page-words.ts"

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
  /** Its name for a screen reader, where the caption says too little. */
  label?: string
  disabled?: boolean
  /** Quick presses count one by one. */
  repeats?: boolean
  /** The letter that presses it, with Ctrl. */
  shortcut?: string
}

/** A shortcut presses the button, and so can do nothing that the pointer could not. */
function useShortcut(letter: string | undefined, repeats?: boolean): Ref<HTMLButtonElement> {
  const button = useRef<HTMLButtonElement>(null)
  useEffect(() => {
    if (!letter) return
    const onKey = (event: KeyboardEvent): void => {
      if (!(event.ctrlKey || event.metaKey) || event.shiftKey || event.key !== letter) return
      const { target } = event
      // In a text field, Ctrl+Z is for the text.
      if (letter === "z" && target instanceof HTMLInputElement && target.type === "text") return
      event.preventDefault()
      const isOutOfReach =
        document.querySelector("dialog[open]") || button.current!.closest("[inert]")
      if (!isOutOfReach && (repeats || !event.repeat)) button.current!.click()
    }
    addEventListener("keydown", onKey)
    return () => removeEventListener("keydown", onKey)
  }, [letter, repeats])
  return button
}

/**
 * A button that ignores presses until its work is done. It keeps the keyboard's focus meanwhile.
 * It also ignores the second half of a double click, and a held Enter: by then the button under
 * the pointer may be another one, as Finish follows Next.
 */
export function Action({
  run,
  children,
  label,
  repeats,
  shortcut,
  ...rest
}: ActionProps): JSX.Element {
  const [busy, setBusy] = useState(false)
  const press = ({ detail: clicks }: MouseEvent): void => {
    if (busy || (clicks > 1 && !repeats)) return
    setBusy(true)
    void run().finally(() => setBusy(false))
  }
  const dropHeldEnter = (event: KeyboardEvent): void => {
    if (event.key === "Enter" && event.repeat && !repeats) event.preventDefault()
  }
  return (
    <button
      type="button"
      ref={useShortcut(shortcut, repeats)}
      aria-label={label}
      aria-disabled={busy}
      onClick={press}
      onKeyDown={dropHeldEnter}
      {...rest}
    >
      {children}
    </button>
  )
}

interface QuestionProps {
  title: string
  children: ComponentChildren
  no: string
  yes: string
  onNo(): void
  onYes(): Promise<unknown>
}

/** It opens with the focus on `no`, which Escape also gives. */
export function Question({ title, children, no, yes, onNo, onYes }: QuestionProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null)
  useEffect(() => dialog.current?.showModal(), [])
  return (
    <dialog ref={dialog} onClose={onNo} aria-label={title}>
      <h3>{title}</h3>
      {children}
      <div class="buttons">
        <button onClick={onNo}>{no}</button>
        <Action class="primary" run={onYes}>
          {yes}
        </Action>
      </div>
    </dialog>
  )
}

/** Any text from the server. Commands for which the page has no button are set as code. */
export function Message({ text }: { text: string }): JSX.Element {
  const parts = inPageWords(text).split(/`([^`]+)`/)
  return <>{parts.map((part, i) => (i % 2 ? <code key={i}>{part}</code> : part))}</>
}

export function Differences({ of }: { of: Difference[] }): JSX.Element {
  return (
    <table class="figures">
      {of.map(({ name, from, to }) => (
        <tr key={name}>
          <th>{name}</th>
          <td>
            {String(from ?? "–")} → {String(to ?? "–")}
          </td>
        </tr>
      ))}
    </table>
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
