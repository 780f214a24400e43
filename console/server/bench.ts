/** The rest of a simulated set, beside its controller, and how the page asks things of it. */
import type { Key } from "../../definitions/protocol/numbers.ts"
import type { BenchAction, View } from "../view.ts"
import type { Arguments } from "./arguments.ts"

export interface Bench {
  view(): Pick<View, "bench" | "picture" | "bus">
  act(action: BenchAction): void
  /** Holds a key of the remote down, for `mostMs` or until the function that it returns is called. */
  holdRemoteKey(key: Key, mostMs: number): () => void
}

const MAX_VG2_VOLTS = 2

// prettier-ignore
const KINDS = [
  "key", "strike", "fault", "mains", "cable", "signal", "vg2", "input", "handset", "miswire",
] as const satisfies BenchAction["do"][]

export function readBenchAction(argument: Arguments): BenchAction {
  const kind = argument("do").oneOf(KINDS)
  switch (kind) {
    case "key":
    case "strike":
    case "handset":
    case "miswire":
      return { do: kind, name: argument("name").text() }
    case "fault":
      return { do: kind, name: argument("name").text(), on: argument("on").boolean() }
    case "mains":
    case "cable":
      return { do: kind, on: argument("on").boolean() }
    case "signal":
      return { do: kind, name: argument("name").oneOf(["50", "60", "none"]) }
    case "vg2":
      return { do: kind, volts: argument("volts").number(-MAX_VG2_VOLTS, MAX_VG2_VOLTS) }
    case "input":
      return {
        do: kind,
        name: argument("name").text(),
        level: argument("level").oneOf(["off", "on", "wide"]),
      }
  }
}
