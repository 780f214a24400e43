import { fileURLToPath } from "node:url"
import { defineConfig } from "vite"

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url))

export default defineConfig({
  root: here("page"),
  // The page is served under a path that is new for each run.
  base: "./",
  build: {
    outDir: here("../dist/console"),
    emptyOutDir: true,
    assetsDir: "",
    // The server's content security policy allows no inline data.
    assetsInlineLimit: 0,
    license: { fileName: "NOTICE.md" },
  },
})
