import type { CommandName } from "../../definitions/protocol/numbers.ts"
import type { TraceEvent } from "../trace.ts"

/** A fault that losing the mains also causes is remembered only when it has outlasted this. */
export const HOLD_UP_MS = 3000

/** Judges a whole run: what the firmware says, against what was done to the set and is stored. */
export interface RunReferee {
  observe(event: TraceEvent): void
  /** The host has sent a request. */
  requested?(command: CommandName, args: Uint8Array): void
  /** The firmware has answered one with `ok`. */
  accepted?(command: CommandName): void
  /** The controller has lost its RAM. */
  powerLost(): void
}

/** Reports a violation at the present time. */
export type Complain = (text: string) => void

/** Whether this transfer began a write cycle in an EEPROM at this address. */
export function writesEeprom(event: TraceEvent, address: number): boolean {
  if (event.type !== "i2c" || event.address >> 3 !== address >> 3) return false
  return event.ack && event.read === "" && event.write.length > 2
}
