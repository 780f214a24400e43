/** `status`, `on`, `standby`, `key` and `faults`. */
import type { Command } from "commander"
import { KEYS, type State } from "../../definitions/protocol/numbers.ts"
import type { LoggedFault, Status } from "../../definitions/protocol/reports.ts"
import { BadInputError, FailedError } from "../errors.ts"
import { either, hex, quote } from "../wording.ts"
import { linkCommand, note, show, table, withController, type SessionOptions } from "./session.ts"
import { clockTime, describeFault, statusLines, timingLines } from "./status-text.ts"

/** Our choice: well above the longest supply wait and warm-up, with room for companion delays. */
const SEQUENCE_MS = 90_000
const OFF: readonly State[] = ["standby", "protection"]

async function status(options: SessionOptions & { timing?: boolean }): Promise<void> {
  const { now, plan, parts, timing } = await withController(options, async controller => {
    const now = await controller.status()
    const { Examiner } = await import("../link/examiner.ts")
    const timing = options.timing && (await new Examiner(controller).timing())
    const parts = now.silentParts && (await controller.fitted()).parts
    return { now, timing, parts, plan: now.tuning && (await controller.channelPlan()) }
  })
  const hours = (now.operatingMinutes / 60).toFixed(1)
  const time = ["time", `${clockTime(now.uptimeSeconds)} since mains-on, ${hours} h in operation`]
  const rows = [...statusLines(now, plan, parts), time, ...(timing ? timingLines(timing) : [])]
  const named = parts?.map(({ name, address }, i) => ({
    name,
    address,
    silent: now.silentParts!.includes(i),
  }))
  show(options, { ...now, parts: named, timing }, table(rows))
}

async function power(on: boolean, options: SessionOptions & { wait: boolean }): Promise<void> {
  // A start that has been accepted can rest in standby for a second; its reason tells it apart.
  const isOver = ({ state, reason }: Status): boolean =>
    on
      ? state === "on" || state === "protection" || (state === "standby" && reason === "key")
      : OFF.includes(state)
  const outcome = await withController(options, async controller => {
    await controller.power(on)
    let shown: State | undefined
    return controller.watch(now => {
      if (!options.wait || isOver(now)) return true
      if (now.state !== shown && process.stderr.isTTY) note(`${(shown = now.state)}…`)
      return false
    }, SEQUENCE_MS)
  })
  const fault = outcome.fault ? `: fault ${describeFault(outcome.fault)}` : ""
  if (options.wait && !(on ? outcome.state === "on" : OFF.includes(outcome.state)))
    throw new FailedError(`the set ended in ${outcome.state}${fault || ` (${outcome.reason})`}`)
  show(options, outcome, outcome.state + fault)
}

async function key(name: string, options: SessionOptions): Promise<void> {
  const key = KEYS.find(known => known === name.toLowerCase())
  if (!key) throw new BadInputError(`there is no key ${quote(name)}; press ${either(KEYS)}`)
  await withController(options, controller => controller.key(key))
  show(options, { key }, `Pressed ${key}.`)
}

function faultLogText(log: LoggedFault[]): string {
  if (!log.length) return "No faults."
  const rows = log.map(fault => [
    fault.code,
    fault.part ? `${fault.name} ${fault.part}` : fault.name,
    fault.state,
    fault.statusBytes.map(hex).join(" "),
    clockTime(fault.uptimeSeconds),
    `${(fault.operatingMinutes / 60).toFixed(1)} h`,
  ])
  const headings = ["code", "fault", "state", "status bytes", "since mains-on", "in operation"]
  return [table([headings, ...rows]), "", ...new Set(log.map(describeFault))].join("\n")
}

async function faults(options: SessionOptions & { clear?: boolean }): Promise<void> {
  await withController(options, async controller => {
    const latched = (await controller.status()).fault ?? null
    const log = await controller.faults()
    const cleared = Boolean(options.clear)
    if (cleared) await controller.clearFaults()
    const ending = cleared
      ? "\nCleared."
      : latched && `\nFault ${latched.code} is latched; after the repair, add --clear.`
    show(options, { faults: log, latched, cleared }, faultLogText(log) + (ending ?? ""))
  })
}

export function register(program: Command): void {
  linkCommand(program, "status", "show the state, the signal and any fault")
    .option("--timing", "add what the controller has measured of itself")
    .action(status)
  linkCommand(program, "on", "switch the set on, and wait for the picture")
    .option("--no-wait", "return as soon as the request is accepted")
    .action(options => power(true, options))
  linkCommand(program, "standby", "switch the set to standby, and wait until the supply is off")
    .option("--no-wait", "return as soon as the request is accepted")
    .action(options => power(false, options))
  linkCommand(program, "key <name>", "press a key, such as power, menu, volume-up or 7").action(key)
  linkCommand(program, "faults", "list the logged faults, newest first, and where to look")
    .option("--clear", "then empty the log and release a latched fault")
    .action(faults)
}
