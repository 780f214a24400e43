/** The trials that leave nothing to chance but the exact moment: each transfer, and each fault. */
import type { State } from "../../definitions/protocol/numbers.ts"
import { parseScenario } from "../scenario/parse.ts"
import { Player } from "../scenario/player.ts"
import type { SetDescription } from "../set/description.ts"
import { faultApplies, FAULTS } from "../set/faults.ts"
import type { EventOf, TraceEvent } from "../trace.ts"
import type { Random } from "../random.ts"
import type { Specimen } from "./specimen.ts"
import { PICTURE, scenarioText, type Line, type Subject, type Trial } from "./trial.ts"

export const POWER_ON: Line = [2000, "power on"]
const TRIP: Line[] = [
  [3000, "fault xray on"],
  [3100, "fault xray off"],
]
/** Longer than the slowest start-up that a chassis file can ask for. */
const PATIENCE_MS = 60_000
const VIEWING_MS = 1000

/** After this the slow start is over, and until the tube is warm the same polls repeat. */
const SLOW_START_MS = 250
const REPEATS = 2

/** The faults of a set that stay until they are switched off, and the one-off events. */
export function faultsOf(set: SetDescription): { lasting: string[]; events: string[] } {
  const flashover = faultApplies(set, "flashover") ? ["fault flashover"] : []
  const resets = (["sound", "display"] as const).filter(device => set[device])
  const parts = (set.parts ?? []).map(part => part.name)
  return {
    lasting: [...FAULTS.filter(fault => faultApplies(set, fault)), ...parts.map(p => `part ${p}`)],
    events: [
      "fault dip",
      "fault bus-glitch",
      ...flashover,
      "restart",
      ...resets.map(device => `fault ${device}-reset`),
      ...parts.map(part => `fault part-reset ${part}`),
    ],
  }
}

/** An undisturbed start-up and standby, from which the trials take their moments. */
export class Survey {
  readonly set: SetDescription
  /** Without one, a hang would never end. */
  readonly hasGuard: boolean
  readonly standby: Line
  /** Whether the set came on and went off at all. If not, `trial` shows why. */
  readonly complete: boolean
  readonly trial: Trial = { lines: [POWER_ON], finally: ["expect state on"] }
  private readonly trace: TraceEvent[] = []

  constructor(subject: Subject, specimen: Specimen = {}) {
    const sim = subject.simulate(specimen)
    const player = new Player(sim)
    const take = (line: Line): void => player.play(parseScenario(scenarioText([line]), this.set))
    this.set = sim.description
    this.hasGuard = sim.mcu.hasGuard
    sim.onTrace(event => this.trace.push(event))
    take(POWER_ON)
    sim.runFor(PATIENCE_MS, () => sim.state === "on")
    this.standby = [Math.ceil(sim.now) + VIEWING_MS, "power standby"]
    take(this.standby)
    sim.runFor(PATIENCE_MS, () => sim.state === "standby")
    sim.flush()
    this.complete = this.entered("on") < Infinity && sim.state === "standby"
  }

  /** When the set last entered this state, or Infinity. */
  entered(state: State): number {
    return this.trace.findLast(e => e.type === "state" && e.state === state)?.t ?? Infinity
  }

  transfers(from: number, to: number): EventOf<"i2c">[] {
    return this.trace.filter(e => e.type === "i2c").filter(e => e.t >= from && e.t <= to)
  }
}

/** One lost transfer must change nothing that a viewer would see. */
export function lostTransferTrials(survey: Survey): Trial[] {
  const lose = (at: Line, index: number): Line[] => [[at[0], `lose transfer ${index + 1}`], at]
  const routineFrom = survey.entered("warming") + SLOW_START_MS
  const routineTo = survey.entered("on") - SLOW_START_MS / 5
  const seen = new Map<string, number>()
  const startUp = survey
    .transfers(POWER_ON[0], survey.entered("on") + SLOW_START_MS / 5)
    .flatMap(({ t, address, write, read }, index) => {
      const key = `${address} ${write} ${read}`
      seen.set(key, (seen.get(key) ?? 0) + 1)
      if (t > routineFrom && t < routineTo && seen.get(key)! > REPEATS) return []
      return { lines: lose(POWER_ON, index), finally: ["expect state on", PICTURE] }
    })
  const standby = survey.transfers(survey.standby[0], survey.entered("standby")).map((_, i) => ({
    lines: [POWER_ON, ...lose(survey.standby, i)],
    finally: ["expect state standby"],
  }))
  return [...startUp, ...standby]
}

/**
 * Each fault at a random moment of each state. It lasts a moment or a few seconds, and the set is
 * asked to start while it may still be there.
 */
export function faultTrials(survey: Survey, random: Random): Trial[] {
  const span = (from: State, to: State): number[] => [survey.entered(from), survey.entered(to)]
  const states: { before: Line[]; during: number[] }[] = [
    { before: [], during: [POWER_ON[0], POWER_ON[0] + 100] }, // standby
    { before: [POWER_ON], during: span("starting", "warming") },
    { before: [POWER_ON], during: span("warming", "on") },
    { before: [POWER_ON], during: [survey.entered("on"), survey.entered("on") + 500] },
    { before: [POWER_ON, survey.standby], during: span("stopping", "standby") },
    { before: [POWER_ON, ...TRIP], during: [4000, 4100] }, // protection
  ]
  const { lasting, events } = faultsOf(survey.set)
  return states.flatMap(({ before, during: [from, to] }) => {
    const moment = (): number => from + random.fraction() * (to - from)
    const hang = (): Trial => ({
      lines: [...before, [moment(), "hang"]],
      // An EEPROM keeps a latch through the reset.
      finally: before.includes(TRIP[0]) ? ["expect pin supply 0"] : ["expect state standby"],
    })
    const trial = (first: string, cure?: string, ms = 0): Trial => {
      const t = moment()
      const cured: Line[] = cure ? [[t + ms, cure]] : []
      return { lines: [...before, [t, first], [t + 1500, "power on"], ...cured] }
    }
    return [
      ...events.map(event => trial(event)),
      ...(survey.hasGuard ? [hang()] : []),
      trial("mains off", "mains on", random.duration(10, 1000)),
      ...lasting.flatMap(fault =>
        [random.duration(1, 100), 4000].map(ms =>
          trial(`fault ${fault} on`, `fault ${fault} off`, ms),
        ),
      ),
    ]
  })
}
