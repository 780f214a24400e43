import { chmodSync } from "node:fs"
import { dirname } from "node:path"
import { expect, test } from "vitest"
import { scratch } from "../sim/command.ts"
import { findProgram, skipNotice } from "./programs.ts"

test("a missing program is skipped with one line, and is a failure with CI=true", () => {
  const browser = scratch()("chromium-browser", "")
  chmodSync(browser, 0o755)
  const env = { PATH: dirname(browser) }
  expect([findProgram("chromium", env), findProgram("sigrok-cli", env)]).toEqual([
    browser,
    undefined,
  ])
  expect(skipNotice(env)).toMatch(
    /^Skipping .* need ngspice or sigrok-cli.* install ngspice sigrok-cli.*$/,
  )
  expect(findProgram("chromium", { ...env, CI: "true" })).toBe(browser)
  expect(() => findProgram("sigrok-cli", { ...env, CI: "true" })).toThrow("install sigrok-cli")
})
