/** `sandcastle update`: new firmware for a controller in service. */
import type { Command } from "commander"
import type { Operator, Stage } from "../update/update.ts"
import { confirm, consentCommand, note, show, tell, withController } from "./session.ts"
import type { SessionOptions } from "./session.ts"

/** What each stage is called, and its stretch of the bar in per cent. */
const STAGES: Record<Stage, { label: string; from: number; to?: number }> = {
  backup: { label: "Backing up", from: 0 },
  standby: { label: "Confirming standby", from: 5 },
  save: { label: "Saving the changes", from: 5 },
  restore: { label: "Mending the store", from: 15 },
  deploy: { label: "Writing the firmware", from: 20, to: 80 },
  verify: { label: "Comparing the hash", from: 80 },
  health: { label: "Checking the firmware", from: 85 },
}

/** Draws a bar on a terminal, and prints a line for each stage elsewhere. */
async function terminalOperator(options: SessionOptions): Promise<Operator & { end(): void }> {
  const { SingleBar } = await import("cli-progress")
  const bar = new SingleBar({
    format: "[{bar}] {percentage}% {label}",
    barsize: 30,
    clearOnComplete: true,
    linewrap: true,
  })
  let shown: Stage | undefined
  const end = (): void => {
    bar.stop()
    shown = undefined
  }
  return {
    end,
    confirm: question => confirm(options, question),
    tell(text) {
      end()
      tell(options, text)
    },
    progress(stage, done) {
      const { label, from, to = from } = STAGES[stage]
      if (!process.stderr.isTTY && stage !== shown) note(label)
      if (!shown) bar.start(100, from, { label })
      bar.update(from + (to - from) * done, { label })
      shown = stage
    },
  }
}

async function update(file: string | undefined, options: SessionOptions): Promise<void> {
  const { readFirmware } = await import("../image/bytecode.ts")
  const { updateFirmware } = await import("../update/update.ts")
  const firmware = readFirmware(file)
  const operator = await terminalOperator(options)
  const result = await withController(options, controller =>
    updateFirmware(controller, firmware, readFirmware(), operator).finally(operator.end),
  )
  const was = result.previous ? ` (it was ${result.previous})` : ""
  show(options, result, `Firmware ${result.firmware}${was} is running and healthy.`)
}

export function register(program: Command): void {
  const description = "install firmware (default: this package's), and roll back if it fails"
  consentCommand(program, "update [file]", description).action(update)
}
