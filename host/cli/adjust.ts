/** `get`, `set`, `settings`, `save` and `discard`. */
import type { Command } from "commander"
import type { Setting } from "../link/settings.ts"
import { parseStep } from "../wording.ts"
import { backUpBefore, consentCommand, linkCommand, note, show, table } from "./session.ts"
import { withController, type SessionOptions } from "./session.ts"

/** What a choice shows while its bits, set one by one, match none of its options. */
const NO_OPTION = "none"

const shown = (setting: Setting): string => String(setting.value ?? NO_OPTION)

async function get(name: string, options: SessionOptions): Promise<void> {
  const setting = await withController(options, controller => controller.get(name))
  show(options, setting, shown(setting))
}

async function set(
  name: string,
  value: string,
  options: SessionOptions & { here?: boolean },
): Promise<void> {
  const setting = await withController(options, controller => controller.set(name, value, options))
  const meaning = setting.meaning && ` (${setting.meaning})`
  show(
    options,
    setting,
    `${setting.name} ${shown(setting)}${meaning}${setting.own ? ", for this source" : ""}`,
  )
  const step = parseStep(value)
  if (step && setting.value === (step > 0 ? setting.max : setting.min))
    note(`That is the ${step > 0 ? "highest" : "lowest"} that ${setting.name} may be.`)
  if (setting.class === "service") note("This ends in 3 s; `sandcastle service` holds it.")
}

function settingsText(all: Setting[]): string {
  const rows = [["name", "value", "range", "effect", "what it is"]]
  for (const group of new Set(all.map(setting => setting.group))) {
    rows.push([""], [`[${group}]`])
    for (const setting of all.filter(candidate => candidate.group === group)) {
      const { name, min, max, options, meaning, label } = setting
      const range = setting.class === "wiring" ? "fixed" : `${min} to ${max}`
      const about = setting.own ? `${label} (this source's own)` : label
      const rest = options ? ["", "", `${label}: ${options.join(", ")}`] : [range, meaning, about]
      rows.push([name, shown(setting), ...rest])
    }
  }
  return table(rows)
}

async function settings(options: SessionOptions): Promise<void> {
  const all = await withController(options, controller => controller.settings())
  show(options, all, settingsText(all))
}

async function save(options: SessionOptions): Promise<void> {
  await withController(options, async controller => {
    const backups = await backUpBefore(options, controller, "save")
    await controller.save()
    show(options, { saved: true, backups }, "Saved.")
  })
}

async function discard(options: SessionOptions): Promise<void> {
  await withController(options, async controller => {
    const { unsaved } = await controller.status()
    const backups = unsaved ? await backUpBefore(options, controller, "discard") : []
    const { discardAndTell } = await import("../link/unsaved.ts")
    show(options, { discarded: true, backups }, await discardAndTell(controller))
  })
}

export function register(program: Command): void {
  linkCommand(program, "get <name>", "print a setting's value").action(get)
  linkCommand(program, "set <name> <value>", "change a setting or a choice, until mains-off")
    .option("--here", 'for the source in force alone; the value "common" undoes that')
    .addHelpText(
      "after",
      "\nExamples:\n  sandcastle set v-amplitude 35\n  sandcastle set width -2    (a step from the present value)\n  sandcastle set h-shift 40 --here\n  sandcastle set BKS 1\n  sandcastle set format 16:9",
    )
    .action(set)
  linkCommand(program, "settings", "list every setting with its value, range and effect").action(
    settings,
  )
  consentCommand(program, "save", "back up, then write the values in force to flash").action(save)
  linkCommand(program, "discard", "return to the saved values").action(discard)
}
