/** `backup`, `restore`, `provision`, `diff`, `erase` and `chassis`. */
import type { Command } from "commander"
import { boardWarnings, chassisWarnings } from "../chassis/warnings.ts"
import { BadInputError, FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import type { Configuration } from "../records/configuration.ts"
import { backUpBefore, confirm, consentCommand, linkCommand, note, show } from "./session.ts"
import { withController, type SessionOptions } from "./session.ts"
import { STORAGE_WARNINGS } from "./status-text.ts"

/** The program is checked and hashed before it runs, and then reads its records. */
const RESTART_MS = 8000

interface DataOptions extends SessionOptions {
  saved?: boolean
  replaceChip?: boolean
}

async function loadWithWarnings(file: string): Promise<Configuration> {
  const configuration = (await import("../chassis/load.ts")).loadChassis(file)
  for (const warning of chassisWarnings(configuration)) note(`Warning: ${warning}.`)
  return configuration
}

async function warnOfBoard(controller: Controller, configuration: Configuration): Promise<void> {
  const { Examiner } = await import("../link/examiner.ts")
  const board = await new Examiner(controller).describeBoard()
  for (const warning of boardWarnings(configuration, board)) note(`Warning: ${warning}.`)
}

async function backup(file: string, options: DataOptions): Promise<void> {
  const { formatBackup } = await import("../backups.ts")
  const { writeKeepingOld } = await import("./replace-data.ts")
  const which = options.saved ? "saved" : "live"
  await withController(options, async controller => {
    const { unsaved, storage } = await controller.status()
    if (storage !== "good") note(`Warning: ${STORAGE_WARNINGS[storage]}.`)
    const configuration = await controller.readConfiguration(which)
    writeKeepingOld(options, file, formatBackup(configuration, which))
    if (unsaved)
      note(
        `Warning: the set has unsaved changes, which this backup ${options.saved ? "lacks" : "includes"}.`,
      )
    const { name: chip, part } = configuration.chip
    show(options, { file, chip, data: which, unsaved, storage }, `Backed up the ${part} to ${file}`)
  })
}

async function write(
  action: "provision" | "restore",
  file: string,
  options: DataOptions,
): Promise<void> {
  const next = await loadWithWarnings(file)
  const { replaceData } = await import("./replace-data.ts")
  await withController(options, async controller => {
    const chip = (await controller.status()).chip && (await controller.chip())
    if (chip && chip !== next.chip && !options.replaceChip)
      throw new BadInputError(
        `${file} is for a ${next.chip.part}, but this controller drives a ${chip.part};` +
          " if it has moved to another set, use `sandcastle provision --replace-chip`",
      )
    await warnOfBoard(controller, next)
    await replaceData(options, controller, action, next)
  })
}

async function diff(file: string, options: DataOptions): Promise<void> {
  const other = (await import("../chassis/load.ts")).loadChassis(file)
  const { diffConfigurations } = await import("../chassis/diff.ts")
  const { differencesText } = await import("./replace-data.ts")
  const current = await withController(options, controller =>
    controller.readConfiguration(options.saved ? "saved" : "live"),
  )
  const found = diffConfigurations(current, other)
  const differences = found.map(({ name, from, to }) => ({ name, set: from, file: to }))
  show(
    options,
    { differences },
    found.length ? differencesText(found, ["set", "file"]) : "No differences.",
  )
  if (found.length) process.exitCode = 1
}

async function erase(options: SessionOptions): Promise<void> {
  const { eraseStoredRecords } = await import("../link/stored-records.ts")
  const { statusInStandby } = await import("./replace-data.ts")
  const { forgetJournalsData } = await import("../update/journal.ts")
  await withController(options, async controller => {
    await statusInStandby(controller, "erase")
    await confirm(options, "Erase the chassis and its alignment from the controller?")
    const backups = await backUpBefore(options, controller, "erase")
    // The runtime would erase under a running set, and someone may have pressed a key meanwhile.
    await statusInStandby(controller, "erase")
    forgetJournalsData(controller.link.runtime.deviceId)
    await eraseStoredRecords(controller.link)
    const { state } = await controller.status(RESTART_MS)
    if (state !== "unconfigured") throw new FailedError(`the controller came back in ${state}`)
    show(options, { state, backups }, "Erased; the controller is unconfigured.")
  })
}

async function chassis(
  file: string | undefined,
  options: { schema?: true; json?: true },
): Promise<void> {
  if (options.schema)
    return void process.stdout.write((await import("../chassis/schema.ts")).formatSchema())
  const { REFERENCE_NAMES } = await import("../chassis/load.ts")
  if (file === undefined) return show(options, REFERENCE_NAMES, REFERENCE_NAMES.join("\n"))
  const configuration = await loadWithWarnings(file)
  const text = (await import("../chassis/format.ts")).formatChassis(configuration)
  show(options, (await import("jsonc-parser")).parse(text), text.trimEnd())
}

export function register(program: Command): void {
  consentCommand(program, "backup <file>", "write all that the controller has to a chassis file")
    .option("--saved", "take the values in flash, not those in force")
    .action(backup)
  consentCommand(program, "restore <file>", "put a backup into the controller, in standby").action(
    (file, options) => write("restore", file, options),
  )
  consentCommand(program, "provision <name|file>", "give the controller its chassis, in standby")
    .option("--replace-chip", "allow another chip than before, when moving to another set")
    .action((file, options) => write("provision", file, options))
  linkCommand(program, "diff <name|file>", "compare the set with a file; exit 1 if they differ")
    .option("--saved", "compare the values in flash, not those in force")
    .action(diff)
  consentCommand(program, "erase", "back up, then leave the controller unconfigured").action(erase)
  program
    .command("chassis [name|file]")
    .description("check a chassis file and print it in full, or list the reference ones")
    .option("--schema", "print the JSON Schema of chassis files")
    .option("--json", "print plain JSON, without comments")
    .action(chassis)
}
