import { defineConfig } from "vitest/config"
import { TEST_TIMEOUT_MS } from "./test/support/patience.ts"

/** These mock nothing, so their files can share a process, its imports and its compiled VM. */
const SHARING = "test/{build,datasheet,firmware,mcu,models}/*.test.ts"

export default defineConfig({
  test: {
    globalSetup: "test/support/programs.ts",
    // The default leaves one core idle, which on two cores is half the machine.
    maxWorkers: "100%",
    projects: [
      { name: "tools", include: ["test/**/*.test.ts"], exclude: [SHARING] },
      { name: "firmware", include: [SHARING], isolate: false },
    ].map(project => ({
      test: { ...project, testTimeout: TEST_TIMEOUT_MS, hookTimeout: TEST_TIMEOUT_MS },
    })),
  },
})
