/** Prints what a Pico is left with after a power cut in each operation on its flash. */
import { fieldId, findChip, findField } from "../../definitions/registers/catalogue.ts"
import { decodeSetting } from "../../definitions/protocol/reports.ts"
import { TEARS } from "../../sim/mcu/tear.ts"
import { Random } from "../../sim/random.ts"
import type { Simulation } from "../../sim/simulation.ts"
import { isFailure } from "../../sim/trace.ts"
import { bootOn, controller, cutsInMend, everyCut, fullController } from "./power-cut-trials.ts"
import { save, savedBundle, storeAfter, WORK, type Outcome } from "./power-cut-trials.ts"

const CUTS_IN_A_ROW = 300
/** A save that compacts the store has about this many operations. One that does not has a few. */
const MOST_OPERATIONS = 25

function row(name: string, outcomes: Outcome[]): void {
  const counts = new Map<Outcome, number>()
  for (const outcome of outcomes.toSorted()) counts.set(outcome, (counts.get(outcome) ?? 0) + 1)
  const isWhole = outcomes.every(outcome => outcome === "old" || outcome === "new")
  const tally = [...counts].map(([outcome, count]) => `${count} ${outcome}`).join(", ")
  const cuts = `${outcomes.length} cuts`.padStart(12)
  console.log(`  ${name.padEnd(36)}${cuts}  ${(isWhole ? "ok" : "LOST").padEnd(6)}${tally}`)
  if (!isWhole) process.exitCode = 1
}

/** On one store, so that what each cut leaves behind meets later writes and compactions. */
function cutsInARow(sim: Simulation, random: Random): Outcome[] {
  const field = fieldId(findField(findChip(sim.description.chip)!, "v-amplitude")!)
  const amplitude = (): number | undefined => {
    const { result, data } = sim.request("get", [field])
    return result === "ok" ? decodeSetting(data).value : undefined
  }
  const outcomes: Outcome[] = []
  sim.watch(event => isFailure(event) && outcomes.push(event.type))
  for (let old = amplitude(); old !== undefined && outcomes.length < CUTS_IN_A_ROW;) {
    const wanted = 20 + ((old + 1) % 20)
    const saved = savedBundle(sim)
    const operation = Math.floor(random.duration(1, MOST_OPERATIONS))
    sim.cutMainsAtFlash({ operation, torn: random.pick(TEARS) })
    save(sim, wanted)
    const wasCut = !sim.mcu.powered
    sim.mains(true)
    const found = amplitude()
    if (wasCut) outcomes.push(found === old ? "old" : found === wanted ? "new" : "lost")
    else if (savedBundle(sim) === saved) return [...outcomes, "cannot save"]
    old = found
  }
  return outcomes
}

console.log(`Power cuts on pico, in each flash operation with ${TEARS.length} kinds of tear`)
const random = new Random("power cuts")
for (const [name, work] of Object.entries(WORK)) {
  const recording = work()
  const [first, second]: Outcome[][] = [[], []]
  for (const cut of everyCut(recording)) {
    const store = storeAfter(recording, cut)
    first.push(bootOn(store, recording))
    const again = [...cutsInMend(store, TEARS)]
    if (again.length > 0) second.push(bootOn(random.pick(again), recording))
  }
  row(`In ${name}`, first)
  row("  and again in the mend", second)
}
row("One after another, in saves", cutsInARow(controller(), random))
row("  and in a full store", cutsInARow(fullController(), random))
