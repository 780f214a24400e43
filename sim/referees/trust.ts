import { findChip } from "../../definitions/registers/catalogue.ts"
import type { Rule } from "../chips/violation.ts"
import { reportsIn, requestsIn } from "../service-frames.ts"
import type { Simulation } from "../simulation.ts"
import { FalseAlarms } from "./false-alarms.ts"
import { Hangs } from "./hangs.ts"
import { KeptLatches } from "./kept-latches.ts"
import { KeptSettings } from "./kept-settings.ts"
import type { Complain, RunReferee } from "./referee.ts"

/**
 * Holds a run to rules S9, S10 and `hang`, from mains-on. The controller must be provisioned for this very
 * set and the EEPROM blank, so the checks end when other data is committed.
 */
export function checkTrust(sim: Simulation): void {
  const { mcu, set, client } = sim
  const under =
    (rule: Rule): Complain =>
    text =>
      sim.record({ t: sim.now, type: "violation", rule, text })
  let referees: RunReferee[] = [new FalseAlarms(sim, under("S9"))]
  if (mcu.hasGuard) referees.push(new Hangs(sim, under("hang")))
  if (set.eeprom) {
    referees.push(
      new KeptLatches(sim, set.eeprom, under("S10")),
      new KeptSettings(findChip(sim.description.chip)!, set.eeprom, under("S10")),
    )
  }
  sim.watch(event => {
    for (const referee of referees) referee.observe(event)
  })
  mcu.onPowerOff(() => referees.forEach(referee => referee.powerLost()))
  mcu.onHostFrame(frame => {
    for (const { command, args } of requestsIn(client.deviceId, frame)) {
      if (command === "commit_data") referees = []
      for (const referee of referees) referee.requested?.(command, args)
    }
  })
  mcu.onFrame(frame => {
    for (const { command, result } of reportsIn(client.deviceId, frame))
      if (result === "ok") for (const referee of referees) referee.accepted?.(command)
  })
}
