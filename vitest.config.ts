import { defineConfig } from "vitest/config"
import { TEST_TIMEOUT_MS } from "./test/support/patience.ts"

/**
 * These files share a process, its imports and its compiled VM. They mock nothing, and import no
 * helper that sets up or tears down for each file.
 */
const SHARING = [
  "test/{build,circuit,datasheet,emulate,firmware,mcu,models}/*.test.ts",
  "test/{align,remote}/!(command).test.ts",
  "test/sim/!(serial).test.ts",
]

export default defineConfig({
  test: {
    globalSetup: "test/support/programs.ts",
    // The default leaves one core idle, which on two cores is half the machine.
    maxWorkers: "100%",
    projects: [
      { name: "isolated", include: ["test/**/*.test.ts"], exclude: SHARING },
      { name: "sharing", include: SHARING, isolate: false },
    ].map(project => ({
      test: { ...project, testTimeout: TEST_TIMEOUT_MS, hookTimeout: TEST_TIMEOUT_MS },
    })),
  },
})
