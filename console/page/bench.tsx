/** What can be done to the simulated set from outside its controller. */
import type { JSX } from "preact"
import type { Chip } from "../../registers/field.ts"
import type { BenchAction, BenchView } from "../view.ts"
import { ask } from "./server.ts"
import { Choices, Heading } from "./widgets.tsx"

const SIGNALS = { 50: "50 Hz", 60: "60 Hz", none: "None" }
/** A little past the black-current loop's range. */
const VG2_VOLTS = 1.2

const act = (action: BenchAction): unknown => ask("bench", action)

export function Bench({ bench, chip }: { bench: BenchView; chip?: Chip }): JSX.Element {
  return (
    <section class="panel bench" aria-label="Simulator">
      <Heading title="Simulator" />
      <div class="row">
        <span>Signal</span>
        <Choices<BenchView["signal"]>
          label="Signal"
          options={SIGNALS}
          value={bench.signal}
          onChoose={name => act({ do: "signal", name })}
        />
      </div>
      {(["mains", "cable"] as const).map(name => (
        <label key={name} class="row">
          <span>{name === "mains" ? "Mains" : "Service cable"}</span>
          <input
            type="checkbox"
            role="switch"
            checked={bench[name]}
            onChange={() => act({ do: name, on: !bench[name] })}
          />
        </label>
      ))}
      {chip?.family === "tda933x" && (
        <label class="row">
          <span>Vg2 knob</span>
          <input
            type="range"
            min={-VG2_VOLTS}
            max={VG2_VOLTS}
            step={0.05}
            defaultValue={String(bench.vg2Volts)}
            onInput={event => act({ do: "vg2", volts: event.currentTarget.valueAsNumber })}
          />
        </label>
      )}
      <Heading title="Inject a fault" />
      <div class="injections" role="group" aria-label="Inject a fault">
        {bench.faults.map(({ name, on }) => (
          <button
            key={name}
            aria-pressed={on}
            onClick={() =>
              act(on === undefined ? { do: "strike", name } : { do: "fault", name, on: !on })
            }
          >
            {name}
          </button>
        ))}
      </div>
    </section>
  )
}
