/** From the first instruction to a set at rest, or one that starts by itself at mains-on. */
import { attach } from "../drivers/shadow"
import { Fault, MainsOn, Reason, State } from "../generated/numbers"
import { wasResetByGuard } from "../hardware/guard"
import { foundMark, fitMark } from "../journal/mark"
import { lastIntent } from "../journal/usage"
import { logFault, recoverFault } from "../log/faults"
import { giveReason, isRunning, lastReason } from "../log/state"
import { now } from "../runtime/clock"
import { lastingIntent, latchedFault, resumeIntent } from "../sequencer/intent"
import { catchSupply, foundSupplyOn, switchOn } from "../sequencer/sequencer"
import { live, load, storageFault } from "../storage/store"
import { applyRecords } from "./commands"
import { fitDevices } from "./fittings"
import { takeIntoService } from "./provision"
import { limitVolume } from "./sound"
import { beginSwitch } from "./switching"

/**
 * The runtime starts the program 1.2 s after a reset. A start later than this limit is a restart of
 * the program alone, which comes at least a second after the previous run has ended.
 */
const LATEST_COLD_START_MS = 2000

/**
 * Our choice: a set must not surprise anyone by starting long after its mains switch was pressed.
 */
const LATEST_SELF_START_MS = 12000

let restarted = false

/**
 * Restores the settings, and resumes what the set was doing when the mains went. It is called once
 * the EEPROM has been read, which may be long after the boot.
 */
async function resume(restore?: () => void): Promise<void> {
  if (restore) {
    await beginSwitch(Infinity)
    restore()
    if (isRunning()) limitVolume()
    await beginSwitch()
    applyRecords()
  }
  const mark = foundMark()
  if (mark) recoverFault(mark)
  if (latchedFault() || lastingIntent() !== undefined) return
  if (mark || lastIntent() === State.Protection) return resumeIntent(State.Protection, mark)
  const mode = live().chassis.mainsOn
  const wanted = mode === MainsOn.On || (mode === MainsOn.Last && lastIntent() === State.On)
  if (restarted || !wanted) resumeIntent(State.Standby, Fault.None)
  else if (now < LATEST_SELF_START_MS && !storageFault()) switchOn(Reason.MainsOn)
}

/** The keys are fitted before the devices, since an EEPROM can take seconds. */
export async function boot(fitKeys: () => void): Promise<void> {
  const followsReset = now <= LATEST_COLD_START_MS
  if (!followsReset) giveReason(Reason.Restart)
  await load((chassis, driver) => {
    attach(chassis.chip)
    catchSupply(driver, chassis.alwaysFed)
    fitMark(chassis.eeprom)
  })
  const hung = followsReset && wasResetByGuard()
  if (hung) giveReason(Reason.Restart)
  await takeIntoService()
  if (!live()) return

  // The sequencer gives `Reason.Restart` too, if it found the chip powered.
  restarted = lastReason() !== Reason.MainsOn
  if (hung) logFault(Fault.Hang)
  // After a reset the supply pin has been low for longer than a rail takes to fall, so a chip that
  // still has its supply means a stuck switch.
  else if (restarted) logFault(followsReset && foundSupplyOn() ? Fault.SupplyStuck : Fault.Restart)
  fitKeys()
  await fitDevices(resume)
}
