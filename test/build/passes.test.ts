/** Each pass over the bytecode, on the functions of `passes.devs.ts`, run on the real VM. */
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { describe, expect, test } from "vitest"
import { loadChassis } from "../../host/chassis/load.ts"
import { simulate } from "../../host/cli/simulated.ts"
import { annotate } from "../../scripts/dev/source-map.ts"
import { Op } from "../../scripts/firmware/opcodes.ts"
import { simplifyBranches } from "../../scripts/firmware/passes/branches.ts"
import { insertChecks } from "../../scripts/firmware/passes/checks.ts"
import { inlineConstants } from "../../scripts/firmware/passes/constants.ts"
import { inlineGetters } from "../../scripts/firmware/passes/getters.ts"
import { shortenIndices } from "../../scripts/firmware/passes/indices.ts"
import { reuseResults } from "../../scripts/firmware/passes/results.ts"
import { inlineSingleCalls } from "../../scripts/firmware/passes/single-calls.ts"
import { shareSlots } from "../../scripts/firmware/passes/slots.ts"
import { removeTemporaries } from "../../scripts/firmware/passes/temporaries.ts"
import { rewrite } from "../../scripts/firmware/pipeline.ts"
import { isCall, nodesOf } from "../../scripts/firmware/program.ts"
import { readProgram } from "../../scripts/firmware/read.ts"
import { sizeReport } from "../../scripts/firmware/size-report.ts"
import { functionCodeEnd } from "../../scripts/firmware/size.ts"
import { writeProgram } from "../../scripts/firmware/write.ts"
import { compileWithDebugInfo } from "../support/compile.ts"

const SOURCE = join(import.meta.dirname, "passes.devs.ts")
const compiled = compileWithDebugInfo(SOURCE)

function logOf({ image }) {
  const sim = simulate(loadChassis("tda9332"), { program: image })
  const lines = []
  sim.watch(event => event.type === "log" && lines.push(event.text))
  sim.runFor(5000, () => lines.at(-1) === "> end")
  return lines
}

const resultsIn = log => log.filter(line => /^> (?!checks)/.test(line))
const RESULTS = [
  "> getters 6 12",
  "> constants 8 12",
  "> branches in in out out",
  "> temporaries 5 11 102 5",
  "> calls 11/1/undefined:1 12/undefined/undefined:2 11/1/undefined:1 5 5",
  "> sums 101 1 404 404",
  "> loop 250000",
  "> end",
]

/** Applies the passes, and requires that the program still gives the right results. */
function after(...passes) {
  const program = readProgram(compiled.image, compiled.debugInfo)
  for (const pass of passes) pass(program)
  const built = writeProgram(program)
  const log = logOf(built)
  expect(resultsIn(log)).toEqual(RESULTS)
  const fn = name => program.functions.find(each => each.name === name)
  const count = (name, wanted) => fn(name).body.flatMap(nodesOf).filter(wanted).length
  return { program, built, log, fn, count }
}

const unchanged = after()
const storesLocal = ({ op }) => op === Op.StoreLocal

test("reading and writing alone shortens the jumps", () => {
  expect(resultsIn(logOf(compiled))).toEqual(RESULTS)
  expect(functionCodeEnd(unchanged.built.image)).toBeLessThan(functionCodeEnd(compiled.image))
})

test("getters and setters are inlined", () => {
  expect(unchanged.count("doubleLevel", isCall)).toBe(4)
  expect(after(removeTemporaries, inlineGetters).count("doubleLevel", isCall)).toBe(0)
})

test("a table is named where it is used, unless its variable can change", () => {
  const loadsGlobal = ({ op }) => op === Op.LoadGlobal
  expect(unchanged.count("lookUp", loadsGlobal)).toBe(2)
  expect(after(inlineConstants).count("lookUp", loadsGlobal)).toBe(1)
})

test("a result is read from its register until the next call", () => {
  const readsResult = ({ op }) => op === Op.Result
  expect(unchanged.count("callsInALoop", readsResult)).toBeLessThan(
    after(reuseResults).count("callsInALoop", readsResult),
  )
})

test("a chain of conditions jumps straight to its outcome, and needs no temporary", () => {
  const round = [simplifyBranches, removeTemporaries]
  expect(after(removeTemporaries).count("inRange", storesLocal)).toBe(4)
  expect(after(...round, ...round).count("inRange", storesLocal)).toBe(0)
})

test("temporaries go, but not one that keeps a value across a call, nor a named variable", () => {
  const tidied = after(inlineGetters, removeTemporaries)
  expect(after(inlineGetters).count("doubleLevel", storesLocal)).toBe(1)
  expect(tidied.count("doubleLevel", storesLocal)).toBe(0)
  expect(tidied.count("readsBeforeTheCall", storesLocal)).toBe(1)
  const total = tidied.fn("sumOf").slots.findIndex(({ name }) => name === "total")
  expect(tidied.count("sumOf", each => storesLocal(each) && each.number === total)).toBe(1)
})

test("temporaries share slots, except where a closure can see them", () => {
  const { fn } = after(removeTemporaries, shareSlots)
  expect(fn("straight").slots.length).toBeLessThan(unchanged.fn("straight").slots.length)
  expect(fn("counter").slots).toEqual(unchanged.fn("counter").slots)
})

test("a function with one caller moves into it, and begins each call with fresh variables", () => {
  const { fn } = after(inlineSingleCalls, shortenIndices)
  expect([fn("onlyOnce"), fn("failsOnce")]).toEqual([undefined, undefined])
  expect(fn("heavy")).toBeDefined()
})

test("the most used function gets the first index after the top level's", () => {
  const { program } = after(shortenIndices)
  expect(program.functions.slice(0, 2).map(({ name }) => name)).toEqual(["main", "heavy"])
})

describe("checks", () => {
  const OPTIONS = { stretchUs: 5000, quantumUs: 3000, limitUs: 8000, isUntimed: () => false }
  const checks = options => program =>
    insertChecks(program, {
      ...OPTIONS,
      isUninterrupted: ({ name }) => name === "letSupervisorIn",
      ...options,
    })
  const callsHandler = program => each =>
    each.op === Op.Function && program.functions[each.number].name === "letSupervisorIn"
  const checksMet = ({ log }) => Number(log.find(line => line.startsWith("> checks")).slice(9))

  test("split a long stretch and leave a short one, keeping the result of the call before", () => {
    const { count, program } = after(removeTemporaries, checks())
    expect(count("straight", callsHandler(program))).toBeGreaterThan(0)
    expect(count("inRange", callsHandler(program))).toBe(0)
  })

  test("come once in a quantum of a loop's turns, or in every turn with a quantum of 0", () => {
    const usual = checksMet(after(removeTemporaries, checks()))
    expect(usual).toBeGreaterThan(30)
    expect(usual).toBeLessThan(120)
    expect(checksMet(after(checks({ quantumUs: 0 })))).toBe(1000)
  })

  const isUninterrupted = ({ name }) => name === "unsplittable" || name === "letSupervisorIn"

  test("stay out of uninterrupted code and what it calls", () => {
    const { count, program } = after(checks({ isUninterrupted, limitUs: Infinity }))
    for (const name of ["unsplittable", "straight", "heavy"])
      expect(count(name, callsHandler(program))).toBe(0)
    expect(count("callsUnsplittable", callsHandler(program))).toBeGreaterThan(1)
  })

  test("fail the build where such code is too long, and name it", () => {
    expect(() => after(checks({ isUninterrupted }))).toThrow(
      /callsUnsplittable \(src\/main.ts\) could keep the supervisor waiting for [\d.]+ ms in its call of unsplittable/,
    )
  })
})

describe("after all passes", () => {
  const shipped = rewrite(compiled, { stretchUs: 5000, quantumUs: 3000, limitUs: Infinity })

  test("the results are the same, and a stack trace has the right lines", () => {
    const log = logOf(shipped)
    expect(resultsIn(log)).toEqual(RESULTS)
    const lines = readFileSync(SOURCE, "utf8").split("\n")
    const lineOf = text => 1 + lines.findIndex(line => line.includes(text))
    const frames = log.map(line =>
      /at (\w+) \(src\/main.ts:(\d+)\)/.exec(annotate(shipped.debugInfo, line)),
    )
    expect(frames.filter(Boolean).map(([, name, line]) => [name, +line])).toEqual([
      ["callsInALoop", lineOf("// throws")],
      ["main", lineOf("callsInALoop(2)")],
    ])
  })

  test("the size report shows what has changed since another build", () => {
    const report = sizeReport(shipped.debugInfo, unchanged.built.debugInfo)
    const { size } = unchanged.built.debugInfo.functions.find(({ name }) => name === "onlyOnce")
    expect(report).toContain(`-${size + 16}  onlyOnce (src/main.ts)`)
    expect(sizeReport(shipped.debugInfo)).toMatch(/largest functions\n +\d+ {2}main /)
  })
})
