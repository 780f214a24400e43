/** What the page must say whichever tab is open: above the panels what lasts, below them what just happened. */
import type { JSX } from "preact"
import { useEffect } from "preact/hooks"
import { SUPPLY_OFF } from "../../definitions/protocol/numbers.ts"
import type { View } from "../view.ts"
import { useNotice } from "./server.ts"
import { Message } from "./widgets.tsx"

/** `problem` is why there is no link. */
export function Banners({ view, problem }: { view: View; problem?: string }): JSX.Element {
  const fault = view.status?.fault
  return (
    <>
      {problem && problem !== "connecting" && (
        <p class="banner" role="alert">
          <b>No link:</b> <Message text={problem} />. What is shown may be out of date.
        </p>
      )}
      {!problem && fault && (
        <p class="banner" role="alert">
          <b>
            Fault {fault.code}, {fault.name},
          </b>{" "}
          has stopped the set. <a href="#faults">The fault log</a> says where to look.
        </p>
      )}
      {view.interruption && (
        <p class="banner mild" role="status">
          <Message text={view.interruption} />
        </p>
      )}
    </>
  )
}

/** All that a request can be refused for. When it changes, a refusal may no longer be true. */
function circumstances({ status, alignment, lesson, checkup }: View, problem?: string): string {
  return JSON.stringify([
    problem === undefined,
    status?.chip,
    status?.fault?.code,
    status && SUPPLY_OFF.includes(status.state),
    status?.state === "on",
    alignment?.page,
    lesson?.asked !== undefined,
    checkup?.running,
  ])
}

export function NoticeBar({ view, problem }: { view: View; problem?: string }): JSX.Element | null {
  const [notice, dismiss] = useNotice()
  useEffect(() => {
    if (notice?.failed) dismiss()
  }, [circumstances(view, problem)])
  if (!notice) return null
  return (
    <div
      class={`notice ${notice.failed ? "failed" : ""}`}
      role={notice.failed ? "alert" : "status"}
    >
      <p>
        <Message text={notice.text} />
      </p>
      <button onClick={dismiss}>Dismiss</button>
    </div>
  )
}
