/** The two keys that work in a plain `devs build`, which has no room for the menus. */
import { isProvisioning, power } from "../control/commands"
import { Key, Reason, Result, State } from "../generated/numbers"
import { isRunning } from "../log/state"
import { currentIntent } from "../sequencer/intent"
import { live } from "../storage/store"
import { stepSource } from "./actions"

export async function actWithoutMenus(key: Key): Promise<Result> {
  if (!live() || isProvisioning()) return Result.Unconfigured
  if (key === Key.Power) return power(currentIntent() !== State.On, Reason.Key)
  return key === Key.Source && isRunning() ? await stepSource(1) : Result.Absent
}
