import { expect, test } from "vitest"
import { proceduresFor } from "../../host/align/procedures.ts"
import { loadChassis } from "../../host/chassis/load.ts"
import { wired } from "../host/wired.ts"

test.each([
  [0, true],
  [1, false],
])("with AKB at %i, a Vg2 step is offered: %s", (AKB, offered) =>
  wired("tda9332", { configure: c => (c.wiring.AKB = AKB) }, async ({ controller }) => {
    const procedures = proceduresFor(loadChassis("tda9332").chip, await controller.settings())
    const hasVg2 = procedures.map(({ steps }) => steps.some(({ aid }) => aid === "vg2"))
    expect(hasVg2).toEqual(offered ? [true, true, true] : [false, false])
  }),
)
