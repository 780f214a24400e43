/** `eeprom dump`, `eeprom adopt` and `eeprom restore`. */
import type { Command } from "commander"
import { FailedError } from "../errors.ts"
import { confirm, consentCommand, linkCommand, show, tell, withController } from "./session.ts"
import type { SessionOptions } from "./session.ts"

async function dump(file: string, options: SessionOptions): Promise<void> {
  const { writeKeepingOld } = await import("./replace-data.ts")
  const contents = await withController(options, controller => controller.readEeprom())
  writeKeepingOld(options, file, contents)
  show(options, { file, bytes: contents.length }, `Wrote ${contents.length} bytes to ${file}`)
}

async function adopt(options: SessionOptions): Promise<void> {
  const { keepBackup } = await import("../backups.ts")
  await withController(options, async controller => {
    if ((await controller.status()).eeprom === "ours")
      return show(options, { adopted: false }, "The firmware already uses the EEPROM.")
    const contents = await controller.readEeprom()
    const file = keepBackup("eeprom.bin", contents)
    tell(options, `Backup: ${file}`)
    await confirm(options, "Overwrite the EEPROM? The set's old controller will lose its data.")
    await controller.adoptEeprom(contents)
    show(options, { adopted: true, backups: [file] }, "The firmware now uses the EEPROM.")
  })
}

async function restore(options: SessionOptions): Promise<void> {
  const { formatChassis } = await import("../chassis/format.ts")
  const { parseChassis } = await import("../chassis/load.ts")
  const { alignmentInEeprom } = await import("../records/eeprom-copy.ts")
  const { replaceData } = await import("./replace-data.ts")
  await withController(options, async controller => {
    const current = await controller.readConfiguration("live")
    const copy = alignmentInEeprom(await controller.readEeprom(), current.parts)
    if (!copy) throw new FailedError("the EEPROM holds no intact copy of an alignment")
    if (copy.chip !== current.chip)
      throw new FailedError(
        `the EEPROM's copy is for a ${copy.chip.part}, not a ${current.chip.part}`,
      )
    const { settings, geometry, formats } = copy.alignment
    const format = current.format in formats ? current.format : "normal"
    const merged = {
      ...current,
      settings: { ...current.settings, ...settings },
      geometry: {
        50: { ...current.geometry[50], ...geometry[50] },
        60: { ...current.geometry[60], ...geometry[60] },
      },
      formats,
      format,
    }
    // Read as a file, it is checked against this chassis's limits.
    const checked = parseChassis(formatChassis(merged), "the EEPROM's copy")
    await replaceData(options, controller, "restore", checked)
  })
}

export function register(program: Command): void {
  const eeprom = program
    .command("eeprom")
    .description("dump, adopt or restore from the set's EEPROM")
  linkCommand(eeprom, "dump <file>", "write its contents to a binary file").action(dump)
  consentCommand(eeprom, "adopt", "dump someone else's data, then let the firmware use it").action(
    adopt,
  )
  consentCommand(eeprom, "restore", "put its copy of the alignment into flash, in standby").action(
    restore,
  )
}
