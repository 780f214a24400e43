/**
 * The pins with the roles `reset` and `source`, which follow the supply and the source in force.
 */
import { NO_OPTION, PinRole } from "../generated/numbers"
import { PinUse } from "../hardware/equipment"
import { drivePin } from "../hardware/pins"

export enum Rails {
  /** In standby, and while the supply rises. */
  Down,
  /** Reset pins are released so that the devices can answer, but source pins stay inactive. */
  Alone,
  Up,
}

let pins: PinUse[] = []
let rails = Rails.Down
let source = NO_OPTION

export function followRails(next: Rails): void {
  rails = next
  for (const use of pins) {
    let active: boolean
    if (use.role === PinRole.Reset) active = rails === Rails.Down
    else if (use.role === PinRole.Source)
      active = rails === Rails.Up && !!(use.detail & (1 << source))
    else continue
    drivePin(use.pin, active === !!use.argument)
  }
}

export function signalSource(next: number): void {
  source = next
  followRails(rails)
}

export function fitOutputs(declared: PinUse[]): void {
  pins = declared
  followRails(rails)
}
