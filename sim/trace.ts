/** The events of a run, as docs/simulator.md describes them. `t` is simulated milliseconds. */
export type TraceEvent = { t: number } & (
  | { type: "step"; text: string }
  | { type: "pin"; name: string; level: 0 | 1 }
  | { type: "i2c"; end: number; address: number; write: string; read: string; ack: boolean }
  | { type: "drive"; on: boolean }
  | { type: "picture"; visible: boolean }
  | { type: "state"; state: string; reason?: string }
  | { type: "fault"; name: string }
  | { type: "flash" }
  | { type: "log"; text: string }
  | { type: "crash"; text: string }
  | { type: "violation"; rule: string; text: string }
)

export type TraceSink = (event: TraceEvent) => void
