/** What can be done to the simulated set from outside its controller. */
import type { JSX } from "preact"
import type { Chip } from "../../definitions/registers/field.ts"
import type { BenchAction, BenchView, InputLevel } from "../view.ts"
import { ask } from "./server.ts"
import { Choices, Heading } from "./widgets.tsx"

const SIGNALS = { 50: "50 Hz", 60: "60 Hz", none: "None" }
/** A little past the black-current loop's range. */
const VG2_VOLTS = 1.2

const SCART_LEVELS = { off: "0 V", wide: "6 V", on: "12 V" }
const ROLES = {
  protection: "Protection input",
  "mains-fail": "Mains-fail input",
  scart: "SCART pin 8",
}

/** Where a scenario's name for a fault is not the fault log's, or does not explain itself. */
const FAULT_CAPTIONS: Record<string, [caption: string, explanation: string]> = {
  xray: ["overvoltage", "The EHT rises too high"],
  nack: ["no-answer", "The deflection chip stops answering"],
  dip: ["supply dip", "The deflection chip loses its supply for a moment, and resets"],
  clock: ["no clock", "The chip's line-locked clock stops"],
  switch: ["video switch", "The source switch stops answering"],
  lamp: [
    "lamp on the IR receiver",
    "A lamp floods the remote's receiver with noise; the set is sound",
  ],
  hang: ["hang", "The controller's program stops running"],
}

const act = (action: BenchAction): unknown => ask("bench", action)

function Input({ name, role, level }: BenchView["inputs"][number]): JSX.Element {
  const drive = (to: InputLevel): unknown => act({ do: "input", name, level: to })
  const caption = (
    <span>
      {ROLES[role]} <small>{name}</small>
    </span>
  )
  return role === "scart" ? (
    <div class="row">
      {caption}
      <Choices<InputLevel>
        label={`${ROLES[role]} ${name}`}
        options={SCART_LEVELS}
        value={level}
        onChoose={drive}
      />
    </div>
  ) : (
    <label class="row alarming">
      {caption}
      <input
        type="checkbox"
        role="switch"
        checked={level !== "off"}
        onChange={() => drive(level === "off" ? "on" : "off")}
      />
    </label>
  )
}

export function Bench({ bench, chip }: { bench: BenchView; chip?: Chip }): JSX.Element {
  return (
    <section class="panel bench" aria-label="Simulator">
      <Heading title="Simulator" />
      <div class="scroll">
        <div class="row">
          <span>Signal</span>
          <Choices<BenchView["signal"]>
            label="Signal"
            options={SIGNALS}
            value={bench.signal}
            onChoose={name => act({ do: "signal", name })}
          />
        </div>
        <div class="row">
          <span>Remote</span>
          <Choices
            label="Remote in hand"
            options={Object.fromEntries(bench.handset.options.map(name => [name, name]))}
            value={bench.handset.chosen}
            onChoose={name => act({ do: "handset", name })}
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
        {bench.inputs.map(input => (
          <Input key={input.name} {...input} />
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
        <label class="row">
          <span>Miswiring</span>
          <select
            value={bench.miswiring.chosen}
            onChange={event => act({ do: "miswire", name: event.currentTarget.value })}
          >
            {bench.miswiring.options.map(name => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </label>
        <Heading title="Inject a fault" />
        <div class="injections" role="group" aria-label="Inject a fault">
          {bench.faults.map(({ name, on }) => (
            <button
              key={name}
              aria-pressed={on}
              title={FAULT_CAPTIONS[name]?.[1]}
              onClick={() =>
                act(on === undefined ? { do: "strike", name } : { do: "fault", name, on: !on })
              }
            >
              {FAULT_CAPTIONS[name]?.[0] ?? name}
            </button>
          ))}
        </div>
      </div>
    </section>
  )
}
