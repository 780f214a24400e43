/** `sandcastle image`: one file that takes a bare board to a running controller. */
import { existsSync, realpathSync } from "node:fs"
import { Option, type Command } from "commander"
import { BOARD_NAMES, type BoardName } from "../../sim/mcu/boards.ts"
import { BadInputError } from "../errors.ts"
import { note } from "./session.ts"

interface ImageOptions {
  board: BoardName
  chassis?: string
  runtime?: string
  output: string
  withoutIdleFix?: boolean
}

const NO_GUARD_ON_ESP32 =
  "An ESP32 cannot have the guard: it needs an external watchdog, and a power cut during a save " +
  "can erase it, firmware included. A Pico is the safer choice."

function refuseToReplaceInput({ output, runtime, chassis }: ImageOptions): void {
  const isOutput = (path?: string): boolean =>
    path !== undefined && existsSync(path) && realpathSync(path) === realpathSync(output)
  if (existsSync(output) && [runtime, chassis].some(isOutput))
    throw new BadInputError(`${output} is one of the image's inputs; choose another name for -o`)
}

async function makeImage(options: ImageOptions): Promise<void> {
  const { compiledBoard } = await import("../../sim/mcu/wasm.ts")
  const { loadChassis } = await import("../chassis/load.ts")
  const { readFirmware } = await import("../image/bytecode.ts")
  const { hex, readFlashLayout } = await import("../image/flash-layout.ts")
  const { buildImage, flashingAdvice } = await import("../image/image.ts")
  const { obtainRuntime } = await import("../image/release.ts")
  const { readRuntimeFile } = await import("../image/runtime-file.ts")
  const { boardObjection } = await import("../link/fit.ts")
  const { encodeConfiguration } = await import("../records/records.ts")
  const { keepFirmware } = await import("../update/library.ts")
  const { writeWhole } = await import("../write-file.ts")

  refuseToReplaceInput(options)
  const layout = readFlashLayout(options.board)
  const chassis = options.chassis === undefined ? undefined : loadChassis(options.chassis)
  const objection = chassis && boardObjection(chassis, Object.keys(layout.gpio), "")
  if (objection) throw new BadInputError(`${options.board}: ${objection}`)
  const firmware = readFirmware()
  const runtime =
    options.runtime === undefined
      ? await obtainRuntime(layout, {
          mirror: process.env.SANDCASTLE_RUNTIME_URL || undefined,
          onDownload: url => note(`Downloading ${url}`),
        })
      : readRuntimeFile(options.runtime)
  const image = buildImage({
    layout,
    runtime,
    firmware,
    boardFile: compiledBoard(options.board),
    bundle: chassis && encodeConfiguration(chassis),
    withoutIdleFix: options.withoutIdleFix,
  })
  keepFirmware(firmware)
  writeWhole(options.output, image.bytes)

  for (const warning of image.warnings) note(`Warning: ${warning}`)
  const lines = [
    `Wrote ${options.output} for the ${layout.mcu}, with the runtime ${runtime.name}.`,
    image.guardAddress && `The guard is at ${hex(image.guardAddress)}.`,
    options.board !== "pico" && NO_GUARD_ON_ESP32,
    chassis
      ? `The controller will drive a ${chassis.chip.part}.`
      : "It has no chassis: the controller stays unconfigured until `sandcastle provision`.",
    "Flashing replaces all that the board has stored, so back up a controller that is in use.",
    flashingAdvice(layout, options.output),
  ]
  console.log(lines.filter(Boolean).join("\n"))
}

export function register(program: Command): void {
  program
    .command("image")
    .description("make a file to flash onto a bare board")
    .addOption(
      new Option("--board <name>", "the board; pico is recommended")
        .choices(BOARD_NAMES)
        .default("pico"),
    )
    .option("--chassis <name|file>", "a reference chassis, chassis file or backup to put in")
    .option("--runtime <file>", "the DeviceScript runtime (default: download the pinned release)")
    .option(
      "--without-idle-fix",
      "leave an RP2040 runtime as it is, with no guard against a hang or a power cut",
    )
    .requiredOption("-o, --output <file>", "the image: .uf2 for a Pico, .bin for an ESP32")
    .action(makeImage)
}
