/** The codes of the set's remote, and learning those of another. */
import type { JSX } from "preact"
import { COMMON_KEYS, KEYS, SUPPLY_OFF, type Key } from "../../definitions/protocol/numbers.ts"
import type { LessonView, View } from "../view.ts"
import { ImportRemote } from "./import-remote.tsx"
import { ask, PAGE } from "./server.ts"
import { Action, Message } from "./widgets.tsx"

const PROTOCOLS = "RC-5, RC-6, NEC, Sony, Samsung, Panasonic, JVC, RCA, Sharp or Proton codes"

/** There is a key for each source that the set has. */
function keysOf({ settings }: View): Key[] {
  const sources = settings.find(({ name }) => name === "source")?.options?.length ?? 0
  return KEYS.slice(0, KEYS.indexOf("source-1") + sources)
}

function Lesson({ view, lesson }: { view: View; lesson: LessonView }): JSX.Element {
  const { keys, codes, asked, remark, secondsLeft, lost } = lesson
  const atRest = SUPPLY_OFF.includes(view.status!.state)
  const count = Object.keys(codes).length
  const past = asked ? keys.slice(0, keys.indexOf(asked)).reverse() : keys
  return (
    <>
      <div class="scroll step">
        <p class="hint">
          {asked ? `Key ${keys.indexOf(asked) + 1} of ${keys.length}` : "Nothing is stored yet"}
          {asked && secondsLeft !== undefined && `, skipped in ${secondsLeft} s`}
          {lesson.page !== PAGE && ". This lesson was begun on another page."}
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
            If you pressed a key, check the receiver's wiring, and that the remote sends {PROTOCOLS}
            .
          </p>
        )}
        {!atRest && (
          <p class="remark">
            The set has been switched on. What was learnt is kept, and can be stored once it is in
            standby.
          </p>
        )}
        {!asked && lost.length > 0 && (
          <p class="remark">Storing leaves no code for: {lost.join(", ")}</p>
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
          disabled={!asked && (count === 0 || !atRest)}
          run={() => (asked ? ask("wish", { to: "finish" }) : ask("remember", {}))}
        >
          {asked ? "Finish" : "Store"}
        </Action>
      </div>
    </>
  )
}

export function Learn({ view }: { view: View }): JSX.Element {
  const { lesson, lessonEnding, remote, status, bench } = view
  if (lesson) return <Lesson view={view} lesson={lesson} />
  const atRest = SUPPLY_OFF.includes(status!.state)
  const learn = (keys: readonly Key[]) => () => ask("learn", { keys })
  return (
    <>
      <div class="scroll step">
        <h3>Learn a remote</h3>
        {lessonEnding && lessonEnding.by !== PAGE && <p class="remark">{lessonEnding.text}</p>}
        <p>
          A remote that sends {PROTOCOLS} can work the set. Press its keys one by one, or import a
          Flipper <code>.ir</code> file, an irdb CSV file or a <code>lircd.conf</code>.
          {bench && " The simulator has three remotes to try."}
        </p>
        {remote && (
          <p class="hint">
            A full lesson replaces the old remote: only the keys that you skip keep their codes.
          </p>
        )}
        {!atRest && <p class="remark">Switch the set to standby first.</p>}
        <table class="figures codes">
          {keysOf(view).map(key => (
            <tr key={key}>
              <th>{key}</th>
              <td>{remote?.[key]?.map(code => <div key={code}>{code}</div>) ?? "–"}</td>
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
        <ImportRemote disabled={!atRest} unsaved={view.unsaved} />
        <Action class="primary" disabled={!atRest} run={learn(COMMON_KEYS)}>
          Learn every key
        </Action>
      </div>
    </>
  )
}
