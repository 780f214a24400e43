/** The simulated I²C bus as a logic analyser would show it, and the registers that result. */
import type { JSX } from "preact"
import { useState } from "preact/hooks"
import type { Chip } from "../../definitions/registers/field.ts"
import type { BusEvent, BusView } from "../view.ts"
import { Choices, Heading } from "./widgets.tsx"

const SHOWS = { start: "Last start", live: "Live", registers: "Registers" }
const LANES = { read: "Read", write: "Write", other: "Other" }
const LIVE_MS = 200

const digits = (byte: number): string => byte.toString(16).toUpperCase().padStart(2, "0")

interface ChartProps extends NonNullable<BusView["start"]> {
  from: number
  spanMs: number
}

function Chart({ events, from, spanMs, driveAt, windowMs }: ChartProps): JSX.Element {
  const share = (ms: number): string => `${(100 * ms) / spanMs}%`
  const tickMs = [1, 2, 5, 10, 25, 50, 100].find(ms => spanMs / ms <= 8) ?? spanMs
  // A tick near the right edge would have no room for its label.
  const ticks = Array.from({ length: Math.ceil((0.85 * spanMs) / tickMs) }, (_, i) => i * tickMs)
  // The caption goes on the side of its line that has more room.
  const captionSide = driveAt !== undefined && driveAt - from > spanMs / 2 ? -1 : 1
  const lanes = Object.keys(LANES)
  return (
    <div class="chart">
      <div>
        {Object.values(LANES).map(name => (
          <span key={name}>{name}</span>
        ))}
      </div>
      <svg role="img" aria-label="Transfers against time">
        {ticks.map(ms => (
          <svg key={ms} x={share(ms)} class="tick">
            <path d="M0.5 0V52" />
            <text x="3" y="60">
              {ms} ms
            </text>
          </svg>
        ))}
        {windowMs && (
          <g class="window">
            <rect width={share(windowMs)} height="48" />
            <text x={share(windowMs)} dx="-6" y="12" text-anchor="end">
              {windowMs} ms window
            </text>
          </g>
        )}
        {events.map(({ t, end, kind, bytes }) => (
          <rect
            key={t}
            class={kind}
            x={share(t - from)}
            width={share(Math.max(end - t, spanMs / 400))}
            y={3 + 16 * lanes.indexOf(kind)}
            height="10"
            rx="1.5"
          >
            <title>{bytes}</title>
          </rect>
        ))}
        {driveAt !== undefined && (
          <svg x={share(driveAt - from)} class="drive">
            <path d="M0 0V48" />
            <text x={6 * captionSide} y="43" text-anchor={captionSide < 0 ? "end" : "start"}>
              line drive at {(driveAt - from).toFixed(1)} ms
            </text>
          </svg>
        )}
      </svg>
    </div>
  )
}

function Transfers({ events, time }: { events: BusEvent[]; time(t: number): string }): JSX.Element {
  return (
    <ol class="transfers scroll" tabIndex={0} aria-label="Decoded transfers">
      {events.map(({ t, kind, who, bytes, text }) => (
        <li key={`${t} ${who}`} title={`${bytes}\n${text}`}>
          <time>{time(t)}</time>
          <span class={kind}>{who ?? kind}</span>
          <span>{bytes}</span>
          <span>{text}</span>
        </li>
      ))}
    </ol>
  )
}

function LastStart({ start }: BusView): JSX.Element {
  if (!start)
    return (
      <p class="hint">
        Switch the set on to see its start, from the read that shows the chip's reset.
      </p>
    )
  const from = start.events[0].t
  const end = Math.max(start.events.at(-1)!.end, start.driveAt ?? 0)
  const spanMs = 1.15 * Math.max(start.windowMs ?? 0, 1.3 * (end - from))
  return (
    <>
      <Chart {...start} from={from} spanMs={spanMs} />
      <Transfers events={start.events} time={t => `${(t - from).toFixed(2)} ms`} />
    </>
  )
}

export function Bus({
  bus,
  registers,
  chip,
}: {
  bus: BusView
  registers: (number | null)[]
  chip?: Chip
}): JSX.Element {
  const [show, setShow] = useState<keyof typeof SHOWS>("start")
  return (
    <section class="panel bus" aria-label="Bus">
      <Heading title="I²C bus">
        <Choices label="Bus view" options={SHOWS} value={show} onChoose={setShow} />
      </Heading>
      {show === "start" && <LastStart {...bus} />}
      {show === "live" && (
        <>
          <Chart
            events={bus.recent}
            from={(bus.recent.at(-1)?.end ?? 0) - LIVE_MS}
            spanMs={LIVE_MS}
          />
          <Transfers events={bus.changes} time={t => `${(t / 1000).toFixed(3)} s`} />
        </>
      )}
      {show === "registers" && (
        <dl class="registers">
          {chip?.subaddresses.map(at => (
            <div
              key={at}
              title={chip.fields
                .filter(field => field.subaddress === at)
                .map(field => field.name)
                .join(" ")}
            >
              <dt>{digits(at)}</dt>
              <dd data-register={digits(at)}>
                {typeof registers[at] === "number" ? digits(registers[at]) : "––"}
              </dd>
            </div>
          ))}
        </dl>
      )}
    </section>
  )
}
