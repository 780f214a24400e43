/** A technician with a computer, at an aligned set whose supply is watched throughout. */
import { join } from "node:path"
import { expect, onTestFinished, vi } from "vitest"
import { readStore } from "../../platform/store.ts"
import { bundleFromSettings } from "../../host/records/bundle.ts"
import { decodeConfiguration } from "../../host/records/records.ts"
import { keepFirmware } from "../../host/update/library.ts"
import { updateFirmware } from "../../host/update/update.ts"
import { firmware } from "../../sim/simulation.ts"
import { connect } from "../host/wired.ts"
import { scratch } from "../sim/command.ts"
import { bench } from "../support/bench.ts"
import { compile } from "../support/compile.ts"

/** The real firmware under another program name, and so with another hash. */
export function renamed(letter) {
  const bytecode = Buffer.from(firmware())
  bytecode.write(letter, bytecode.lastIndexOf("sandcastle-tv"))
  return bytecode
}

export const PACKAGED = Buffer.from(firmware())
export const OLD = renamed("o")
export const NEW = renamed("n")
export const CRASHING = Buffer.from(
  compile(join(import.meta.dirname, "crash.devs.ts"), '{"name": "crash"}'),
)

export const ALIGNED = 41

export class ServiceCall {
  home = scratch()
  told = []
  stages = []
  /** When the first update had the set in standby. */
  offSince = undefined

  constructor({ program = OLD, known = true, chassis = "tda9332", ...options } = {}) {
    vi.stubEnv("SANDCASTLE_HOME", this.home(""))
    onTestFinished(() => vi.unstubAllEnvs())
    if (known) keepFirmware(program)
    const configure = c => {
      options.configure?.(c)
      c.geometry[50]["v-amplitude"] = ALIGNED
    }
    this.tv = bench(chassis, { program, allow: ["crash"], ...options, configure }).wait(2500)
  }

  /** Resolves with the result or the error. `at(stage, done, cable)` sees each step of progress. */
  update(bytecode, { at = undefined, agree = () => true } = {}) {
    return connect(this.tv, ({ controller, cable }) =>
      updateFirmware(controller, bytecode, PACKAGED, {
        tell: text => this.told.push(text),
        confirm: async question => {
          if (!agree(question)) throw new Error("declined")
        },
        progress: (stage, done) => {
          if (stage !== this.stages.at(-1)) this.stages.push(stage)
          if (stage !== "backup" && stage !== "standby") this.offSince ??= this.tv.now
          at?.(stage, done, cable)
        },
      }),
    ).catch(error => error)
  }

  /** Mains off and on again, with time to boot. */
  powerCycle() {
    this.tv.sim.mains(false)
    this.tv.wait(500).sim.mains(true)
    this.tv.wait(2500)
  }

  get program() {
    const program = readStore(this.tv.mcu.flash)?.program
    const names = { OLD, NEW, PACKAGED, CRASHING }
    return program && Object.keys(names).find(name => names[name].equals(program))
  }

  get savedAmplitude() {
    const bundle = bundleFromSettings(readStore(this.tv.mcu.flash).settings)
    return bundle && decodeConfiguration(bundle).geometry[50]["v-amplitude"]
  }

  /** Before and after a power cycle; and the supply has been off since the set was in standby. */
  expectWorking(program, amplitude = ALIGNED) {
    const { tv } = this
    const found = () => [
      this.program,
      tv.status().state,
      tv.status().storage,
      tv.get("v-amplitude"),
    ]
    expect(found()).toEqual([program, "standby", "good", amplitude])
    this.powerCycle()
    expect(found()).toEqual([program, "standby", "good", amplitude])

    const supply = tv.events("pin").filter(({ name }) => name === "supply" || name === "lpsu")
    const offSince = this.offSince ?? tv.now
    expect(supply.filter(({ t }) => t >= offSince)).toEqual([])
    expect(supply.findLast(({ name }) => name === "supply")?.level ?? 0).toBe(0)
  }
}
