/** `console`: serves the service console for a simulated set or a real one. */
import { once } from "node:events"
import { join } from "node:path"
import { Option, type Command } from "commander"
import type { Desk } from "../../console/server/desk.ts"
import { BadInputError, FailedError } from "../errors.ts"
import { PACKAGE_ROOT } from "../../platform/package.ts"
import { parseInteger, quote } from "../wording.ts"
import { interruption, note } from "./session.ts"

interface ConsoleOptions {
  chassis: string
  tube: string
  port?: string
  listen: string
}

/** A desk, and what must run beside it. */
interface Workplace {
  desk: Desk
  set?: { run(): Promise<void>; stop(): void }
}

function wholeNumber(option: string, text: string, max: number): number {
  const value = parseInteger(text) ?? -1
  if (value >= 0 && value <= max) return value
  throw new BadInputError(`${option} is ${quote(text)}; it takes 0 to ${max}`)
}

async function simulatedSet({ chassis, tube }: ConsoleOptions): Promise<Workplace> {
  const { Desk } = await import("../../console/server/desk.ts")
  const { loadChassis } = await import("../chassis/load.ts")
  const { SimulatedBench } = await import("./console-bench.ts")
  const set = new SimulatedBench(loadChassis(chassis), wholeNumber("--tube", tube, 1_000_000))
  return { desk: new Desk("simulator", () => set.connect(), set), set }
}

async function realSet(port: string): Promise<Workplace> {
  const { Desk } = await import("../../console/server/desk.ts")
  const { Controller } = await import("../link/controller.ts")
  const { openSerialPort } = await import("../link/serial-port.ts")
  // A mistyped port should stop the command; one that goes away later is waited for.
  await (await openSerialPort(port)).close()
  return { desk: new Desk(port, async () => Controller.open(await openSerialPort(port))) }
}

async function serveConsole(options: ConsoleOptions): Promise<void> {
  const listen = wholeNumber("--listen", options.listen, 65_535)
  const { desk, set } = await (options.port === undefined
    ? simulatedSet(options)
    : realSet(options.port))
  const { serve } = await import("../../console/server/http.ts")
  const server = await serve(desk, join(PACKAGE_ROOT, "dist", "console"), listen)
  const interrupted = once(interruption(), "abort")
  console.log(server.url)
  note("Open that address in a browser on this computer. Ctrl-C stops the console.")
  const running = Promise.all([desk.run(), set?.run()])
  try {
    await Promise.race([interrupted, running])
  } finally {
    await server.close()
    await desk
      .stop()
      .catch(({ message }: Error) => {
        throw new FailedError(
          `the alignment could not be put back (${message}); \`sandcastle discard\` returns to the saved values`,
        )
      })
      .finally(() => set?.stop())
  }
  await running
}

export function register(program: Command): void {
  const simulated = (flags: string, description: string, preset: string): Option =>
    new Option(flags, description).default(preset).conflicts("port")
  program
    .command("console")
    .description("serve the service console to a browser, and print its address")
    .addOption(simulated("--chassis <name|file>", "the set to simulate", "tda9332"))
    .addOption(simulated("--tube <seed>", "which errors the simulated tube has", "1"))
    .option("-p, --port <path>", "use the controller on this serial port, not a simulated one")
    .option("--listen <number>", "the loopback TCP port; 0 takes a free one", "0")
    .action(serveConsole)
}
