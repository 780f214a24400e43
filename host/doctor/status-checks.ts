/** What the controller's status and stored data show, in any state and with any firmware. */
import type { LoggedFault, Status } from "../../definitions/protocol/reports.ts"
import { boardWarnings, chassisWarnings } from "../chassis/warnings.ts"
import type { Configuration } from "../records/configuration.ts"
import { quote } from "../wording.ts"
import { ok, orElse, problem, warning, type Finding } from "./finding.ts"

const UPDATE = "Run `sandcastle update`."

export function checkFirmware({ firmware }: Status, tool: string, canExamine: boolean): Finding {
  if (!canExamine)
    return problem("firmware", `${firmware} is too old to check the wiring or the supply`, UPDATE)
  if (firmware === tool.split("-")[0]) return ok("firmware", `${firmware}, as this command`)
  return warning(
    "firmware",
    `${firmware}, and this command is ${tool}`,
    "Install the later of the two on both sides; `sandcastle update` does the controller.",
  )
}

export function checkChassis(
  status: Status,
  c: Configuration | undefined,
  board: string,
): Finding[] {
  if (status.needsImage) {
    const advice = "`sandcastle provision FILE` names the pin; flash a new `sandcastle image`."
    return [problem("board", "the stored chassis needs a pin that the board file lacks", advice)]
  }
  if (status.storage === "newer")
    return [problem("chassis", "the stored data comes from newer firmware", UPDATE)]
  const findings: Finding[] = []
  if (status.storage === "damaged") {
    const advice = "Compare with a backup (`sandcastle diff FILE`), then save or restore."
    findings.push(problem("chassis", "a copy of the stored data is damaged", advice))
  }
  if (!c) {
    const advice = "Give it one with `sandcastle provision FILE`, or `restore` a backup."
    return [...findings, problem("chassis", "the controller has none", advice)]
  }
  for (const text of [...chassisWarnings(c), ...boardWarnings(c, board)])
    findings.push(warning("chassis", text, "Make sure that the chassis file means this."))
  return orElse(findings, ok("chassis", `${quote(c.name)}, with a ${c.chip.part}`))
}

export function checkFaults({ fault }: Status, log: LoggedFault[]): Finding {
  if (fault) {
    const advice = `${fault.advice} Then run \`sandcastle faults --clear\`.`
    return problem("faults", `${fault.code} ${fault.name} is latched`, advice)
  }
  if (!log.length) return ok("faults", "none")
  const names = new Set(log.map(({ code, name, part }) => [code, name, part].join(" ").trim()))
  const advice = "`sandcastle faults` says where to look."
  return warning("faults", `the log has ${[...names].join(", ")}`, advice)
}

export function checkGuard({ guard }: Status): Finding {
  if (guard) return ok("guard", "a hang drops the supply and resets the controller")
  return warning(
    "guard",
    "this controller has no guard, so a hang leaves the supply on",
    "Fit the external watchdog. A Pico also gets a guard from a new `sandcastle image`.",
  )
}

export function checkMend({ mend }: Status, board: string): Finding {
  if (mend) return ok("mend", "a power cut during a save leaves the old data or the new")
  return warning(
    "mend",
    "this controller has no mend, so a power cut during a save can erase it",
    /esp32/i.test(board)
      ? "An ESP32 cannot have it. Keep a backup, or change to a Pico."
      : "An update cannot bring it. Run `sandcastle backup FILE`, and flash a new `sandcastle image --chassis FILE`.",
  )
}

/** `missing` has those of its addresses that did not answer, where they were tried. */
export function checkEeprom(status: Status, c: Configuration, missing?: number[]): Finding[] {
  if (!c.eeprom) return []
  const part = `the ${c.eeprom.type.toUpperCase()}`
  if (missing?.includes(c.eeprom.address) || (!missing && status.eeprom === "failed")) {
    const advice = "Check its address pins, and that it is on the standby supply."
    return [problem("eeprom", `${part} does not answer`, advice)]
  }
  if (missing?.length) {
    const advice = 'Read its marking, and correct "type" in the chassis file.'
    return [problem("eeprom", `${part} is smaller than declared`, advice)]
  }
  if (status.eeprom === "failed") {
    const advice =
      'Tie its write-protect pin low, and check "type" and "pageBytes". Then switch the mains off and on.'
    return [problem("eeprom", `${part} answers, but the firmware's last use of it failed`, advice)]
  }
  if (status.eeprom === "foreign") {
    const advice = "`sandcastle eeprom adopt` dumps it to a file and takes it over."
    return [warning("eeprom", `${part} holds someone else's data, and is not used`, advice)]
  }
  if (status.eeprom === "newer")
    return [warning("eeprom", `${part} was written by newer firmware, and is not used`, UPDATE)]
  if (!status.eepromCopyDiffers) return [ok("eeprom", `${part} is in use`)]
  const advice = "`sandcastle eeprom restore` takes that copy, and `save` replaces it."
  return [warning("eeprom", `${part}'s copy of the alignment differs from flash`, advice)]
}
