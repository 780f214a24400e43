import { expect, test } from "vitest"
import { Bench } from "./bench.ts"

test.each([
  ["pico", [0, 0.1, 1.65, 3.2, 5], [0, 124, 2048, 3971, 4095]],
  ["esp32", [0, 0.1, 1.65, 3.2, 5], [0, 0, 1871, 4095, 4095]],
])("a program on %s reads ADC1 as a fraction of its converter's range", (board, volts, codes) => {
  const bench = new Bench({ board }).started()
  volts.forEach((level, i) => {
    bench.senses.ADC1 = level
    expect(bench.run("analog").logs).toEqual(["converts true", `reads ${codes[i]}`, "done"])
  })
})

test("a pin without a converter says so, and refuses the analogue mode", () => {
  const bench = new Bench().started().request("analog", 1).wait(100)
  expect(bench.logs[0]).toBe("converts false")
  expect(bench.of("crash")).toHaveLength(1)
})
