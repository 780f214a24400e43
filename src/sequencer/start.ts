/** From the first status read to running line drive, in one go. */
import { Driver } from "../drivers/driver"
import { lastStatus, readStatus } from "../drivers/shadow"
import { Fault } from "../generated/numbers"
import { busFault } from "../hardware/bus"
import { now, refreshNow } from "../runtime/clock"

const MAX_READS = 3

let tookMs = 0

/** Call straight after a successful status read. Line drive is on if this returns no fault. */
export async function startDrive(driver: Driver): Promise<Fault> {
  const readAt = now
  const overvoltage = driver.overvoltage
  const hindrances = driver.readUntilClear | overvoltage

  for (let reads = 1; lastStatus() & hindrances; reads++) {
    if (lastStatus() & overvoltage) return Fault.Overvoltage
    if (reads === MAX_READS) return Fault.ChipReset
    if (!(await readStatus())) return busFault()
  }
  const unfit = driver.identify(lastStatus())
  if (unfit) return unfit

  if (!(await driver.load())) return busFault()
  if (driver.confirm) {
    if (!(await readStatus())) return busFault()
    if (lastStatus() & overvoltage) return Fault.Overvoltage
    const garbled = lastStatus() & driver.reset ? Fault.ChipReset : driver.confirm(lastStatus())
    if (garbled) return garbled
  }

  if (driver.latestStartMs) {
    // A transfer that hung and then went through has used up the window.
    await refreshNow()
    if (now - readAt > driver.latestStartMs) return Fault.BusStuck
  }
  if (!(await driver.drive(true))) return busFault()
  await refreshNow()
  tookMs = now - readAt
  return Fault.None
}

/** From the first status read to line drive; 0 before the first start. */
export function lastStartMs(): number {
  return tookMs
}
