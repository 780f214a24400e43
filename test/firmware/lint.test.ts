import { readdirSync, readFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { ESLint } from "eslint"
import { expect, test } from "vitest"

const eslint = new ESLint()

async function traps(code: string, filePath: string) {
  const [{ messages }] = await eslint.lintText(code, { filePath })
  return messages.filter(({ message }) => message.startsWith("Not in DeviceScript"))
}

test.each([
  "list.length = 0",
  "class A { get x() { return 1 } }",
  "class A { static x = 1 }",
  "class A { #x = 1 }",
  "class A extends B { f() { super.f() } }",
  "class A { f() { return () => this } }",
  "do f(); while (x)",
  "for (const x of xs) f(() => x)",
  "const r = /x/",
  "'x' in y",
  "f(x!)",
  "f(1, 2, 3, 4, 5, 6, 7, 8, 9)",
  "Math.max(1, 2, 3)",
  "x += f()",
  "x < 'b'",
  "millis() % 1000",
  "enum E { A = SET }",
  "import * as bus from './bus'",
])("the linter forbids `%s` in the firmware, and only there", async code => {
  expect(await traps(code, "src/trap.ts")).not.toEqual([])
  expect(await traps(code, "host/trap.ts")).toEqual([])
})

async function rulesBroken(code: string, filePath: string) {
  const [{ messages }] = await eslint.lintText(code, { filePath })
  return messages.map(({ ruleId }) => ruleId)
}

test.each([
  ["drivers", "storage/store"],
  ["sequencer", "storage/store"],
  ["storage", "journal/journal"],
  ["runtime", "hardware/bus"],
  ["control", "service/link"],
])("src/%s may not import %s, but may be imported by it", async (lower, upper) => {
  const importing = (path: string) => `import { x } from "../${path}"\nx()\n`
  expect(await rulesBroken(importing(upper), `src/${lower}/a.ts`)).toEqual([
    "no-restricted-imports",
  ])
  expect(await rulesBroken(importing(`${lower}/a`), `src/${upper}.ts`)).toEqual([])
})

test.each([
  ['import { a } from "./a"\nimport { b } from "./a"\na(b)', "control", "no-duplicate-imports"],
  ["export let a = 0\na++", "control", "firmware/state-has-an-owner"],
  ["await ds.sleep(5)", "control", "firmware/waits-through-the-scheduler"],
  ["export const a = 0", "elsewhere", "no-restricted-syntax"],
])("the linter rejects %j in src/%s", async (code, folder, rule) => {
  expect(await rulesBroken(code, `src/${folder}/b.ts`)).toEqual([rule])
})

test("no file of the firmware imports itself by way of others", () => {
  const importsOf = (file: string) =>
    [...readFileSync(file, "utf8").matchAll(/from "(\.[^"]+)"/g)].map(([, path]) =>
      join(dirname(file), `${path}.ts`),
    )
  const sources = readdirSync("src", { recursive: true }).filter(name => name.endsWith(".ts"))
  const circular = sources.filter(name => {
    const reached = new Set(importsOf(join("src", name)))
    for (const file of reached) for (const next of importsOf(file)) reached.add(next)
    return reached.has(join("src", name))
  })
  expect(circular).toEqual([])
})
