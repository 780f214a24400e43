/** `monitor` and `service`, which hold the link until Ctrl-C. */
import type { Command } from "commander"
import { keyInLog } from "../../definitions/protocol/keys.ts"
import { SERVICE_MODES, type ServiceMode } from "../../definitions/protocol/numbers.ts"
import { formatCode } from "../../definitions/protocol/remote.ts"
import { BadInputError } from "../errors.ts"
import { addressAdvice } from "../remote/advice.ts"
import { Listener } from "../remote/listener.ts"
import { either, quote } from "../wording.ts"
import { lineTest } from "./line-test.ts"
import { consentCommand, interruption, linkCommand, note, show, withController } from "./session.ts"
import type { SessionOptions } from "./session.ts"
import { describeFault, statusLines, VG2_TEXTS } from "./status-text.ts"

function logLine(text: string): string {
  const key = keyInLog(text)
  return key ? `key: ${key.name} (${key.from}${key.repeat ? ", held" : ""})` : `log: ${text}`
}

async function monitor(options: SessionOptions): Promise<void> {
  const interrupted = interruption()
  await withController(options, async controller => {
    const print = (event: object, lines: string[]): void => {
      const t = Math.round(controller.link.now)
      const time = (t / 1000).toFixed(1).padStart(7)
      show(options, { t, ...event }, lines.map(line => `${time}  ${line}`).join("\n"))
    }
    controller.link.onLog(text => print({ type: "log", text }, [logLine(text)]))
    const { chip, pins, silentParts } = await controller.status()
    const listener = pins?.includes("IR") ? new Listener(controller) : undefined
    const plan = chip ? await controller.channelPlan() : undefined
    const parts = silentParts && (await controller.fitted()).parts
    const advised = new Set<string>()
    let before = new Map<string, string>()
    await controller.watch(async status => {
      for (const heard of (await listener?.poll()) ?? []) {
        const [code, key] = [formatCode(heard.code), heard.key ?? null]
        print({ type: "remote", code, key }, [`remote: ${code} (${key ?? "no key"})`])
        const advice = !key && addressAdvice(heard.code)
        if (!advice || !chip || advised.has(advice)) continue
        advised.add(advice)
        if ((await controller.readConfiguration("live")).remote === "rc5") note(advice)
      }
      const now = statusLines(status, plan, parts)
      const changes = [...new Set([...now.keys(), ...before.keys()])]
        .filter(heading => now.get(heading) !== before.get(heading))
        .map(heading => `${heading}: ${now.get(heading) ?? "-"}`)
      if (changes.length) print({ type: "status", ...status }, changes)
      before = now
      return interrupted.aborted
    })
  })
}

function serviceMode(name: string): ServiceMode {
  const mode = SERVICE_MODES.find(known => known === name.toLowerCase())
  if (mode) return mode
  throw new BadInputError(`there is no service mode ${quote(name)}; use ${either(SERVICE_MODES)}`)
}

async function service(names: string[], options: SessionOptions & { on?: boolean }): Promise<void> {
  const modes = [...new Set(names.map(serviceMode))]
  if (modes.includes("line-test")) {
    if (modes.length > 1) throw new BadInputError("line-test goes with no other service mode")
    return lineTest(options)
  }
  const interrupted = interruption()
  await withController(options, async controller => {
    await controller.setServiceModes(modes)
    if (options.on) await controller.power(true)
    note("Ctrl-C ends the service modes.")
    let before = ""
    await controller.watch(({ state, fault, serviceModes, vg2 }) => {
      const reading = serviceModes.includes("vg2") ? `; Vg2: ${VG2_TEXTS[vg2]}` : ""
      const cause = fault ? `; fault ${describeFault(fault)}` : ""
      const now = `${state}; ${serviceModes.join(", ") || "no service mode"}${reading}${cause}`
      if (now !== before) show(options, { state, serviceModes, vg2 }, now)
      before = now
      return interrupted.aborted
    })
    await controller.setServiceModes([])
  })
}

export function register(program: Command): void {
  linkCommand(
    program,
    "monitor",
    "print the log, changes of status and remote codes, until Ctrl-C",
  ).action(monitor)
  consentCommand(program, "service <modes...>", "hold service modes until Ctrl-C")
    .option("--on", "then switch the set on")
    .addHelpText(
      "after",
      `
Modes:
  blanking   blank the lower half of the picture, to set v-slope
  aligning   show the normal format with nominal zoom and scroll
  vg2        say which way to turn the screen-grid control (TDA933x)
  line-test  from standby, run line drive with the scan checks off, for two minutes at most`,
    )
    .action(service)
}
