/** The codes of the set's remote, and learning those of another. */
import type { JSX } from "preact"
import { KEYS, SUPPLY_OFF, type Key } from "../../definitions/protocol/numbers.ts"
import type { LessonView, View } from "../view.ts"
import { ask, notify } from "./server.ts"
import { Action, Message } from "./widgets.tsx"

async function remember(): Promise<void> {
  const answer = await ask("remember", {})
  if (answer) notify({ text: `The remote is stored. Backup: ${answer.backups?.join(", ")}` })
}

function Lesson({ view, lesson }: { view: View; lesson: LessonView }): JSX.Element {
  const { keys, codes, asked, remark } = lesson
  const count = Object.keys(codes).length
  const past = asked ? keys.slice(0, keys.indexOf(asked)).reverse() : keys
  return (
    <>
      <div class="scroll step">
        <p class="hint">
          {asked ? `Key ${keys.indexOf(asked) + 1} of ${keys.length}` : "Nothing is stored yet"}
        </p>
        <h3 aria-live="polite">
          {asked ? (
            <>
              Press <kbd>{asked}</kbd> on the remote
            </>
          ) : (
            `${count} of ${keys.length} learnt`
          )}
        </h3>
        {remark && (
          <p class="remark">
            <Message text={remark} />
          </p>
        )}
        {!asked && count === 0 && (
          <p>
            If you pressed a key, check the receiver's wiring, and that the remote sends RC-5, NEC
            or SIRC.
          </p>
        )}
        {!asked && count > 0 && view.unsaved && (
          <p class="remark">Storing also saves the changes that are not yet saved.</p>
        )}
        <table class="figures codes">
          {past.map(key => (
            <tr key={key}>
              <th>{key}</th>
              <td class={codes[key] ? "learnt" : ""}>{codes[key] ?? "left as it was"}</td>
            </tr>
          ))}
        </table>
      </div>
      <div class="buttons">
        <Action class="leave" run={() => ask("forget", {})}>
          Cancel
        </Action>
        {asked && <Action run={() => ask("wish", { to: "skip" })}>Skip</Action>}
        <Action
          class="primary"
          disabled={!asked && count === 0}
          run={asked ? () => ask("wish", { to: "finish" }) : remember}
        >
          {asked ? "Finish" : "Store"}
        </Action>
      </div>
    </>
  )
}

export function Learn({ view }: { view: View }): JSX.Element {
  const { lesson, remote, status, bench } = view
  if (lesson) return <Lesson view={view} lesson={lesson} />
  const atRest = SUPPLY_OFF.includes(status!.state)
  const learn = (keys: readonly Key[]) => () => ask("learn", { keys })
  return (
    <>
      <div class="scroll step">
        <h3>Learn a remote</h3>
        <p>
          Any remote that sends RC-5, NEC or SIRC can work the set. You press its keys one by one.
          {bench && " The simulator has one of each."}
        </p>
        {!atRest && <p class="remark">Switch the set to standby first.</p>}
        <table class="figures codes">
          {KEYS.map(key => (
            <tr key={key}>
              <th>{key}</th>
              <td>{remote?.[key]?.join(", ") ?? "–"}</td>
              <td>
                <Action class="small" label={`Learn ${key}`} disabled={!atRest} run={learn([key])}>
                  Learn
                </Action>
              </td>
            </tr>
          ))}
        </table>
      </div>
      <div class="buttons">
        <Action class="primary" disabled={!atRest} run={learn(KEYS)}>
          Learn every key
        </Action>
      </div>
    </>
  )
}
