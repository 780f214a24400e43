/** `service line-test`. */
import { SUPPLY_OFF } from "../../definitions/protocol/numbers.ts"
import type { Status } from "../../definitions/protocol/reports.ts"
import { FailedError } from "../errors.ts"
import type { Configuration } from "../records/configuration.ts"
import { confirm, interruption, note, show, withController } from "./session.ts"
import type { SessionOptions } from "./session.ts"
import { describeFault } from "./status-text.ts"

/** Our choice: well above a slow stop and the companion writes that follow it. */
const STOP_MS = 30_000

function warningFor({ chip }: Configuration): string {
  const blanking =
    chip.family === "tda915x"
      ? `The ${chip.part} cannot blank the picture, so nothing but Vg2 holds the beam back.`
      : "The picture is blanked, but the chip can still flash the beam as it stops."
  return (
    "This starts line drive for up to two minutes, and a missing flyback or vertical scan will not" +
    ` stop it; overvoltage will. ${blanking} Disconnect the line output stage from its supply, or` +
    " turn Vg2 right down. The tube may be left charged."
  )
}

function describe({ state, bits }: Status, { lineRate }: Configuration): string {
  if (state !== "warming") return state
  const pulse = (name: string, missing?: number): string[] =>
    missing === undefined ? [] : [`${name} ${missing ? "missing" : "seen"}`]
  const drive = `line drive runs, at about ${lineRate === "2fH" ? 31.3 : 15.6} kHz if all is well`
  return [drive, ...pulse("flyback", bits?.NHF), ...pulse("vertical guard", bits?.NDF)].join("; ")
}

export async function lineTest(options: SessionOptions): Promise<void> {
  const last = await withController(options, async controller => {
    const configuration = await controller.readConfiguration("live")
    note(warningFor(configuration))
    await confirm(options, "Start the line test?")
    const interrupted = interruption()
    await controller.setServiceModes(["line-test"])
    note("Ctrl-C ends it.")
    let before = ""
    const follow = (status: Status): Status => {
      const { state, serviceModes, bits } = status
      const now = describe(status, configuration)
      if (now !== before) show(options, { state, serviceModes, bits }, now)
      before = now
      return status
    }
    await controller.watch(now => interrupted.aborted || !follow(now).serviceModes.length)
    await controller.setServiceModes([])
    return controller.watch(now => SUPPLY_OFF.includes(follow(now).state), STOP_MS)
  })
  if (last.fault) throw new FailedError(`the test was stopped: fault ${describeFault(last.fault)}`)
}
