import { expect, test } from "vitest"
import { allSubjects } from "../../scripts/campaign/subjects.ts"
import { mixTrial } from "../../sim/campaign/mix.ts"
import { scenarioText } from "../../sim/campaign/trial.ts"
import { Random } from "../../sim/random.ts"
import { parseScenario } from "../../sim/scenario/parse.ts"

const subjects = allSubjects(["living-room", "equipped"])

/** The steps of many mixes, each checked against its set. */
function steps(healthy: boolean) {
  return subjects.flatMap(({ name, simulate }) => {
    const set = simulate().description
    return Array.from({ length: 30 }, (_, n) => {
      const { lines } = mixTrial(set, new Random(`${name} ${n}`), healthy)
      const text = scenarioText(lines.toSorted(([a], [b]) => a - b))
      return parseScenario(text, set).map(step => step.text)
    }).flat()
  })
}

const EVERYDAY = [
  "set volume",
  "set mute",
  "source scart2",
  "key volume-up",
  "input ADC2",
  "set video.",
]
// prettier-ignore
const FAULTY = [
  "fault sound on", "fault sound-reset", "fault switch on", "fault display on", "fault display-reset",
  "fault part audio on", "fault part-reset", "input AUX1", "input AUX3", "input KEY_DOWN",
]

test.each([
  [true, EVERYDAY],
  [false, [...EVERYDAY, ...FAULTY]],
])("the mixes reach every device and pin (healthy: %s)", (healthy, expected) => {
  const all = steps(healthy)
  const taken = [...EVERYDAY, ...FAULTY].filter(kind => all.some(step => step.startsWith(kind)))
  expect(taken).toEqual(expected)
})

test("a chassis runs only on the boards that have its pins", () => {
  const boards = subjects.filter(s => s.chassis === "living-room").map(s => s.board)
  expect(boards).toEqual(["pico", "esp32"])
})
