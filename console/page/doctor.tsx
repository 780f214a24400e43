/** `sandcastle doctor` as a page: its findings, its question about the supply, and its report. */
import type { JSX } from "preact"
import { inGroups } from "../../host/doctor/finding.ts"
import { SUPPLY_OFF } from "../../definitions/protocol/numbers.ts"
import type { CheckupView, View } from "../view.ts"
import { ask, notify } from "./server.ts"
import { Action, Message, Question } from "./widgets.tsx"

async function copy(report: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(report)
    notify({ text: "The report is on the clipboard." })
  } catch {
    notify({ text: "The browser refused to copy; select the text under “Report”.", failed: true })
  }
}

function Findings({ findings }: CheckupView): JSX.Element {
  return (
    <ul class="findings" aria-label="Findings">
      {inGroups(findings).flatMap(group =>
        group.map(({ check, verdict, text, advice }, i) => (
          <li key={`${check} ${text}`} data-verdict={verdict}>
            <span>{verdict}</span>
            <p>
              <b>{check}:</b> <Message text={text} />
              {advice && i === group.length - 1 && (
                <span class="hint">
                  <Message text={advice} />
                </span>
              )}
            </p>
          </li>
        )),
      )}
    </ul>
  )
}

function headline(checkup: CheckupView | null): string {
  if (checkup?.running) return "Checking…"
  if (checkup?.outdated) return "The report is out of date"
  return checkup?.outcome?.summary ?? "Check the installation"
}

export function Doctor({ view: { checkup, status } }: { view: View }): JSX.Element {
  const { report, at } = checkup?.outcome ?? {}
  return (
    <>
      <div class="scroll step">
        <h3 aria-live="polite">{headline(checkup)}</h3>
        {at && (
          <p class={checkup?.outdated ? "remark" : "hint"}>
            Checked at {new Date(at).toLocaleTimeString()}.
            {checkup?.outdated && ` Since then ${checkup.outdated}.`}
          </p>
        )}
        {!checkup && (
          <p>
            The doctor checks the link, the pins, the bus and the keys. If you agree, it then raises
            the supply alone to see which chips answer. It never starts line drive, and changes
            nothing in any device.
          </p>
        )}
        {!SUPPLY_OFF.includes(status!.state) && !checkup?.running && (
          <p class="remark">The wiring and the supply can be checked only in standby.</p>
        )}
        {checkup && !checkup.outdated && <Findings {...checkup} />}
        {report && (
          <details>
            <summary>Report</summary>
            <pre>{report}</pre>
          </details>
        )}
      </div>
      <div class="buttons">
        <Action disabled={!report} run={() => copy(report!)}>
          Copy the report
        </Action>
        <Action class="primary" disabled={checkup?.running} run={() => ask("doctor", {})}>
          {checkup ? "Check again" : "Check"}
        </Action>
      </div>
    </>
  )
}

export function SupplyQuestion({ text }: { text: string }): JSX.Element {
  const consent = (agreed: boolean) => () => ask("consent", { agreed })
  return (
    <Question
      title="Raise the supply?"
      no="Leave it off"
      yes="Raise the supply"
      onNo={consent(false)}
      onYes={consent(true)}
    >
      <p>{text}</p>
    </Question>
  )
}
