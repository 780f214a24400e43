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
