/** A remote control, for the pointer and the keyboard. A key is down for as long as it is held. */
import type { JSX, TargetedKeyboardEvent } from "preact"
import { useEffect } from "preact/hooks"
import type { Key } from "../../definitions/protocol/numbers.ts"
import { ask, send } from "./server.ts"

/** Each is three keys across. */
// prettier-ignore
const PADS: (Key | undefined)[][] = [
  ["power", undefined, "source", "volume-up", "mute", "programme-up", "volume-down", "format", "programme-down"],
  ["menu", "up", "back", "left", "ok", "right", undefined, "down", undefined],
  ["1", "2", "3", "4", "5", "6", "7", "8", "9", undefined, "0", undefined],
]

/** What is printed on a key, and the `KeyboardEvent.key` that presses it. A digit is both. */
const LEGENDS: Partial<Record<Key, [caption: string, shortcut: string]>> = {
  power: ["Power", "p"],
  source: ["Source", "s"],
  mute: ["Mute", "m"],
  format: ["Format", "f"],
  "volume-up": ["Vol +", "+"],
  "volume-down": ["Vol −", "-"],
  "programme-up": ["Prog +", "PageUp"],
  "programme-down": ["Prog −", "PageDown"],
  menu: ["Menu", "Home"],
  back: ["Back", "Escape"],
  ok: ["OK", "Enter"],
  up: ["▲", "ArrowUp"],
  down: ["▼", "ArrowDown"],
  left: ["◀\uFE0E", "ArrowLeft"],
  right: ["▶\uFE0E", "ArrowRight"],
}

const legendOf = (key: Key): [caption: string, shortcut: string] => LEGENDS[key] ?? [key, key]

/** Requests can overtake each other, and a release must not overtake its press. */
let sent: Promise<unknown> = Promise.resolve()
let down: HTMLElement | undefined

function release(): void {
  if (!down) return
  down.classList.remove("down")
  down = undefined
  sent = sent.then(() => send("release", {}))
}

function press(button: HTMLElement): void {
  release()
  down = button
  button.classList.add("down")
  sent = sent.then(() => ask("press", { name: button.dataset.key as Key }))
}

function onKeyDown(event: TargetedKeyboardEvent<HTMLElement>): void {
  if (event.ctrlKey || event.metaKey || event.altKey) return
  const { currentTarget: remote, key } = event
  const focused = event.target as HTMLElement
  const button =
    focused !== remote && (key === " " || key === "Enter")
      ? focused
      : [...remote.querySelectorAll("button")].find(
          ({ dataset }) => dataset.shortcut!.toLowerCase() === key.toLowerCase(),
        )
  if (!button) return
  event.preventDefault()
  // From here on Enter is OK, and not the button that happened to have the focus.
  if (button !== focused) remote.focus()
  if (!event.repeat) press(button)
}

function onKeyUp(event: KeyboardEvent): void {
  // Some browsers click a button when Space comes up.
  if (event.key === " ") event.preventDefault()
  release()
}

function RemoteKey({ name }: { name: Key }): JSX.Element {
  const [caption, shortcut] = legendOf(name)
  return (
    <button
      data-key={name}
      data-shortcut={shortcut}
      aria-label={name}
      title={`${name} (${shortcut})`}
      onPointerDown={event => {
        if (event.button !== 0) return
        event.currentTarget.setPointerCapture(event.pointerId)
        press(event.currentTarget)
      }}
      onLostPointerCapture={release}
      onContextMenu={event => event.preventDefault()}
      onMouseDown={event => {
        event.preventDefault()
        event.currentTarget.closest<HTMLElement>(".remote")!.focus({ preventScroll: true })
      }}
      // A screen reader clicks with neither pointer nor key.
      onClick={event => event.detail === 0 && (press(event.currentTarget), release())}
    >
      {caption}
    </button>
  )
}

export function Remote(): JSX.Element {
  useEffect(() => {
    addEventListener("blur", release)
    return () => (removeEventListener("blur", release), release())
  }, [])
  return (
    <div
      class="remote"
      role="group"
      aria-label="Remote control"
      tabIndex={0}
      onKeyDown={onKeyDown}
      onKeyUp={onKeyUp}
      onFocusOut={event => event.currentTarget.contains(event.relatedTarget as Node) || release()}
    >
      {PADS.map((pad, i) => (
        <div key={i}>
          {pad.map((name, at) => (name ? <RemoteKey key={at} name={name} /> : <span key={at} />))}
        </div>
      ))}
    </div>
  )
}
