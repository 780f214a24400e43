/** Warnings, the fault log, the chip's status bits and the controller's own particulars. */
import type { JSX } from "preact"
import type { Chip } from "../../definitions/registers/field.ts"
import {
  eepromCondition,
  type LoggedFault,
  type Status,
} from "../../definitions/protocol/reports.ts"
import type { View } from "../view.ts"
import { ask } from "./server.ts"
import { Action, Heading, Message } from "./widgets.tsx"

/** The bits that mean trouble when they are 1. */
const ALARMS = ["POR", "PON", "XPR", "PROT", "NDF", "NHF", "BCF", "FLS", "NRF"]

const hours = (minutes: number): string => `${Math.floor(minutes / 60)} h ${minutes % 60} min`

export function StatusBits({ chip, status }: { chip: Chip; status: Status }): JSX.Element {
  const { bits } = status
  return (
    <>
      <Heading title="Status bits">{!bits && <span>chip not running</span>}</Heading>
      <ul class="bits">
        {chip.status.map(({ name, label, width, meanings }) => {
          const value = bits?.[name]
          const level = !value ? "" : ALARMS.includes(name) ? "alarm" : "raised"
          const reading = value === undefined ? "not read" : (meanings?.[value] ?? value)
          return (
            <li
              key={name}
              class={level}
              title={`${label}: ${reading}`}
              aria-label={`${name}, ${label}: ${reading}`}
            >
              {name}
              {width > 1 && value !== undefined && ` ${value}`}
            </li>
          )
        })}
      </ul>
      {chip.status
        .filter(({ name }) => bits?.[name])
        .map(({ name, label, meanings }) => (
          <p key={name} class="legend">
            <b>{name}</b> {meanings ? `${label}: ${meanings[bits![name]]}` : label}
          </p>
        ))}
    </>
  )
}

export function Warnings({ warnings }: Pick<View, "warnings">): JSX.Element | null {
  if (warnings.length === 0) return null
  return (
    <>
      <Heading title="Warnings" />
      <ul class="warnings" aria-label="Warnings">
        {warnings.map(text => (
          <li key={text} class="remark">
            <Message text={text} />
          </li>
        ))}
      </ul>
    </>
  )
}

function Fault({
  fault,
  latched,
  open,
}: {
  fault: LoggedFault
  latched: boolean
  open: boolean
}): JSX.Element {
  return (
    <details class={`fault ${latched ? "latched" : ""}`} open={open}>
      <summary>
        <b>{fault.code}</b> {fault.name} {fault.part}
        <span>{latched ? "latched" : `at ${hours(fault.operatingMinutes)}`}</span>
      </summary>
      <p>
        <Message text={fault.advice} />
      </p>
      <p class="hint">
        State: {fault.state}. {fault.response}
      </p>
    </details>
  )
}

export function Faults({ view: { faults, status } }: { view: View }): JSX.Element {
  const latched = faults.findIndex(({ code }) => code === status?.fault?.code)
  // The fault that stopped the set stands above any that followed from it.
  const shown = [...faults.entries()].sort(
    ([a], [b]) => Number(b === latched) - Number(a === latched),
  )
  return (
    <>
      <Heading title="Fault log">
        <Action
          class="small"
          disabled={faults.length === 0 && !status?.fault}
          run={() => ask("clear-faults", {})}
        >
          Clear
        </Action>
      </Heading>
      <div role="log" aria-label="Fault log">
        {faults.length === 0 && <p class="hint">No faults.</p>}
        {shown.map(([i, fault], place) => (
          <Fault key={faults.length - i} fault={fault} latched={i === latched} open={place === 0} />
        ))}
      </div>
    </>
  )
}

export function Particulars({ status }: { status: Status }): JSX.Element {
  const facts = {
    Firmware: status.firmware,
    Operated: hours(status.operatingMinutes),
    EEPROM: eepromCondition(status),
    Tuning: status.searching ? "searching" : status.tuning && `${status.tuning.mhz} MHz`,
  }
  return (
    <dl class="particulars">
      {Object.entries(facts).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  )
}
