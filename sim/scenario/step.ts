/** What a line of a scenario file asks for, once it has been read and checked. */
import type { FaultInfo } from "../../definitions/protocol/faults.ts"
import type { Field } from "../../definitions/registers/field.ts"
import type { Choice, Key, Reason, State } from "../../definitions/protocol/numbers.ts"
import type { Signal } from "../chips/surroundings.ts"
import type { Code, Edges } from "../devices/remote-control.ts"
import type { PinLabel } from "../harness.ts"
import type { Reply, Request } from "../service-client.ts"
import type { Fault } from "../set/faults.ts"
import type { Miswiring } from "../set/miswiring.ts"

/** A field, or with `bit` one bit of it. */
export interface Setting {
  field: Field
  bit?: number
  /** For the source in force alone. */
  here?: true
}

/** Something done over the service link. */
export type LinkAction =
  | { do: "request"; request: Request }
  | { do: "set"; setting: Setting; value: number }
  /** From the present value, as far as the limits allow. */
  | { do: "step"; setting: Setting; by: number }
  | { do: "service"; modes: number }

/** Something done to the set itself. */
export type BenchAction =
  | { do: "key"; key: Key; holdMs: number }
  | { do: "remote"; code: Code; holdMs: number }
  /** Whoever plays it first reads the file into `edges`. */
  | { do: "ir"; file: string; channel?: string; edges?: Edges }
  | { do: "lamp"; on: boolean }
  | { do: "input"; label: PinLabel; volts: number }
  | { do: "reset-device"; device: "sound" | "display" }
  | { do: "silence-part"; name: string; on: boolean }
  | { do: "reset-part"; name: string }
  | { do: "signal"; signal: Signal }
  | { do: "fault"; fault: Fault; on: boolean }
  | { do: "dip" | "flashover" | "restart" | "hang" | "end" }
  | { do: "miswire"; miswiring: Miswiring; on: boolean }
  | { do: "bus-glitch"; clocks: number }
  | { do: "lose-transfer"; nth: number }
  | { do: "hold-up"; ms: number }
  | { do: "vg2"; volts: number }
  | { do: "mains" | "link" | "watchdog"; on: boolean }

export type Expectation =
  | { of: "state"; state: State }
  | { of: "reason"; reason: Reason }
  /** Any of `faults`; with none, no fault at all. */
  | { of: "fault"; faults: FaultInfo[] }
  | { of: "refused"; result?: Reply["result"] }
  | { of: "setting"; setting: Setting; value: number }
  | { of: "choice"; choice: Choice; option: string }
  | { of: "register"; subaddress: number; value: number }
  | { of: "pin"; label: PinLabel; level: number }
  | { of: "settled" }
  | { of: "picture" | "drive" | "sound"; on: boolean }
  | { of: "screen"; text: string }

export type Action = LinkAction | BenchAction | { do: "expect"; expectation: Expectation }

export interface Step {
  /** Simulated milliseconds. */
  t: number
  line: number
  /** As written, without its time and comment. */
  text: string
  action: Action
}
