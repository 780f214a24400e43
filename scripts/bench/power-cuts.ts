/** Prints what a Pico is left with after a power cut in each operation on its flash. */
import { TEARS } from "../../sim/mcu/tear.ts"
import { Random } from "../../sim/random.ts"
import * as trials from "./power-cut-trials.ts"

const CUTS_IN_A_ROW = 300

function row(name: string, outcomes: trials.Outcome[]): void {
  if (!trials.printTally(name, outcomes)) process.exitCode = 1
}

console.log(`Power cuts on pico, in each flash operation with ${TEARS.length} kinds of tear`)
const random = new Random("power cuts")
for (const [name, work] of Object.entries(trials.WORK)) {
  const recording = work()
  const [first, second]: trials.Outcome[][] = [[], []]
  for (const cut of trials.everyCut(recording)) {
    const store = trials.storeAfter(recording, cut)
    first.push(trials.bootOn(store, recording))
    const again = [...trials.cutsInMend(store, TEARS)]
    if (again.length > 0) second.push(trials.bootOn(random.pick(again), recording))
  }
  row(`In ${name}`, first)
  row("  and again in the mend", second)
}
row("One after another, in saves", trials.cutsInARow(trials.controller(), random, CUTS_IN_A_ROW))
row("  and in a full store", trials.cutsInARow(trials.fullController(), random, CUTS_IN_A_ROW))
