/** `sandcastle capture decode|check|import|field`: their flags. The work is in capture-actions.ts. */
import { InvalidArgumentError, Option, type Command } from "commander"
import { CHIPS, findChip } from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { BadInputError } from "../errors.ts"
import { objectionToChip } from "../unsupported-chips.ts"
import { either } from "../wording.ts"

const CHIP_NAMES = either(CHIPS.map(chip => chip.name))
const YES_NO = { yes: true, no: false }

function parseChip(name: string): Chip {
  const objection = objectionToChip(name)
  if (objection) throw new BadInputError(objection)
  const chip = findChip(name)
  if (!chip) throw new InvalidArgumentError(`It takes ${CHIP_NAMES}.`)
  return chip
}

/** An option that takes one of some words, in any letter case, each standing for a value. */
function oneOf(flag: string, values: Record<string, unknown>, description: string): Option {
  const words = Object.keys(values)
  return new Option(`${flag} <${words.join("|")}>`, description).argParser(text => {
    const word = words.find(word => word.toLowerCase() === text.toLowerCase())
    if (word === undefined) throw new InvalidArgumentError(`It takes ${either(words)}.`)
    return values[word]
  })
}

const partOption = (): Option =>
  new Option(
    "--part <address=name>",
    "give a chip a description's names, as in 0x44=tda4680",
  ).argParser<string[]>((flag, earlier = []) => [...earlier, flag])

function withRecording(command: Command): Command {
  return command
    .argument("<file>", "a sigrok session, VCD, Saleae or sigrok export, sniffer's log or trace")
    .option("-o, --output <file>", "write the result here, not to standard output")
    .option("--json", "print JSON")
    .option("--scl <channel>", "the clock's channel, by name or by position from 0")
    .option("--sda <channel>", "the data line's channel")
    .option("--analyser <name>", "read only this analyser's rows of a log")
    .addOption(oneOf("--address-bits", { 7: 7, 8: 8 }, "how a log shows addresses"))
    .addOption(oneOf("--radix", { 10: 10, 16: 16 }, "of a log's numbers that have no 0x"))
}

function subcommand(capture: Command, name: "decode" | "check" | "import"): Command {
  const chip = new Option("--chip <chip>", CHIP_NAMES).argParser(parseChip)
  return withRecording(
    capture.command(name).addOption(chip.makeOptionMandatory(name !== "decode")),
  ).action(async (file, options) => {
    const { runCapture } = await import("./capture-actions.ts")
    await runCapture(name, file, options)
  })
}

export function register(program: Command): void {
  const capture = program
    .command("capture")
    .description("read a logic analyser's recording of a set's I²C bus")
  subcommand(capture, "decode")
    .description("print what the chip was told and what it answered, in the data sheet's words")
    .option("--raw", "print every device's transfers as bytes, as without --chip")
    .option("--chassis <name|file>", "name its chip's and its parts' fields")
    .addOption(partOption())
  subcommand(capture, "check").description("report the chip's rules that the recording breaks")
  subcommand(capture, "import")
    .description("make a chassis file from the values in force while the picture was on")
    .option("--trust-chip", "import even though the traffic does not fit --chip")
    .addOption(partOption())
    .addOption(oneOf("--line-rate", { "1fH": "1fH", "2fH": "2fH" }, "TDA933x and TDA915x"))
    .addOption(oneOf("--low-power-startup", YES_NO, "TDA933x: the controller switches pin 22"))
    .addOption(oneOf("--clock", { 6.75: 6.75, 13.5: 13.5, 27: 27 }, "TDA915x: its clock in MHz"))
    .addOption(oneOf("--prescaler", YES_NO, "TDA915x: the clock is halved"))
    .addOption(oneOf("--field-rate", { 50: 50, 60: 60 }, "the signal's, if the chip did not say"))
  withRecording(capture.command("field").argument("<name>", "the control, such as brightness"))
    .description("name the bits that one control moved, from its lowest to its highest")
    .requiredOption("--chassis <file>", "the chassis file that gets the field")
    .action(async (name, file, options) => {
      const { runField } = await import("./capture-actions.ts")
      await runField(name, file, options)
    })
}
