/** Takes a chassis into service: at boot, and when the host replaces the stored records. */
import { dismissDevices } from "../devices/device-task"
import { attach, force } from "../drivers/shadow"
import { Result, State } from "../generated/numbers"
import { currentIntent } from "../sequencer/intent"
import { configure, releaseChip } from "../sequencer/sequencer"
import { supplyIsOn } from "../sequencer/supply"
import { exclusively } from "../storage/lock"
import { live, savedBundle } from "../storage/store"
import { endAids } from "./aids"
import { noteProvisioning } from "./commands"
import { dismissEquipment, fitDevices, fitEquipment } from "./fittings"
import { isSearching } from "./search"

/** Hands the live records to the shadow and the sequencer. */
export async function takeIntoService(): Promise<void> {
  if (live()) {
    attach(live().chassis.chip)
    const fixed = live().driver.fixed
    if (fixed) force(fixed[1], fixed[2])
    if (!live().chassis.verticalGuard) force(live().driver.verticalGuard, 0)
    endAids()
  }
  await configure(live()?.chassis, live()?.driver)
}

/**
 * Replaces the stored records by calling `store`. Most devices are dismissed first, since the heap
 * has no room for their tasks beside both the old chassis and the new.
 */
export async function provision(store: () => Promise<Result>): Promise<Result> {
  if (supplyIsOn() || currentIntent() === State.On || isSearching()) return Result.NeedsStandby
  noteProvisioning(true)
  try {
    return await exclusively(async () => {
      const before = savedBundle()
      await dismissEquipment()
      const result = await store()
      if (savedBundle() === before) {
        if (before) fitEquipment()
        return result
      }
      await dismissDevices()
      releaseChip()
      await takeIntoService()
      await fitDevices()
      return result
    })
  } finally {
    noteProvisioning(false)
  }
}
