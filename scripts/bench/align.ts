/** Prints how well aligning by ruler does on simulated tubes. docs/performance.md has the method. */
import { FAMILIES, rulerTrials, type Conditions } from "./ruler-trial.ts"

const TRIES = 6000
/** Of the hundred 21-inch tubes. */
const REQUIRED = 95
const CASES: Record<string, Conditions> = {
  "21-inch": {},
  "21-inch, other seeds": { firstSeed: 5001 },
  "14-inch": { glass: { width: 270, height: 203 } },
  "21-inch, one control reversed": { reversed: 1 },
}

const median = (values: number[]): number =>
  Number(values.toSorted((a, b) => a - b)[values.length >> 1].toFixed(2))

for (const [name, conditions] of Object.entries(CASES)) {
  console.log(`Aligning by ruler, 100 simulated tubes (${name}); errors in % of the width`)
  const rows = FAMILIES.map(family => {
    const trials = rulerTrials(family, 100, conditions).map(trial => ({
      ...trial,
      best: trial.best(TRIES),
    }))
    const row = {
      "within 0.5 % of best": trials.filter(trial => trial.after - trial.best <= 0.5).length,
      "median before": median(trials.map(trial => trial.before)),
      "median after": median(trials.map(trial => trial.after)),
      "median best": median(trials.map(trial => trial.best)),
      "worst excess": Number(Math.max(...trials.map(trial => trial.after - trial.best)).toFixed(2)),
      "median rounds": median(trials.map(trial => trial.rounds)),
      "with hidden marks": trials.filter(trial => trial.hidden).length,
    }
    if (name === "21-inch" && row["within 0.5 % of best"] < REQUIRED) process.exitCode = 1
    return [family, row]
  })
  console.table(Object.fromEntries(rows))
}
