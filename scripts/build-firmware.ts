/** Compiles `src/` to `build/firmware.devs`, unless that is already current. */
import { createHash } from "node:crypto"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { PACKAGE_ROOT } from "../platform/package.ts"
import { devs } from "./devs.ts"
import { infraredModule } from "./tables/infrared.ts"
import { menusModule } from "./tables/menus.ts"
import { layoutsModule } from "./tables/offsets.ts"
import { rewrite } from "./firmware/pipeline.ts"
import type { DebugInfo } from "./firmware/program.ts"
import { checkCodeSize, functionCodeEnd } from "./firmware/size.ts"
import { chipsModule, numbersModule } from "./tables/tables.ts"
import type { Built } from "./firmware/write.ts"

const INPUTS = ["src", "services", "devsconfig.json"]
const IMAGE_KIND = join("src", "runtime", "image.ts")
const LIBRARIES = join("node_modules", "@devicescript")

const inRoot = (...path: string[]): string => join(PACKAGE_ROOT, ...path)
const manifest = JSON.parse(fs.readFileSync(inRoot("package.json"), "utf8"))

/** Writes `src/generated/`, leaving a file that has not changed alone. */
export function generateTables(): void {
  fs.mkdirSync(inRoot("src", "generated"), { recursive: true })
  const modules = {
    "numbers.ts": numbersModule(manifest.version),
    "chips.ts": chipsModule(),
    "layouts.ts": layoutsModule(),
    "menus.ts": menusModule(),
    "infrared.ts": infraredModule(),
  }
  for (const [name, text] of Object.entries(modules)) {
    const path = inRoot("src", "generated", name)
    if (!fs.existsSync(path) || fs.readFileSync(path, "utf8") !== text) fs.writeFileSync(path, text)
  }
}

function hashInputs(): string {
  const hash = createHash("sha256").update(manifest.devDependencies["@devicescript/cli"])
  const add = (path: string): void => {
    if (fs.statSync(inRoot(path)).isFile()) hash.update(path).update(fs.readFileSync(inRoot(path)))
    else for (const name of fs.readdirSync(inRoot(path)).sort()) add(join(path, name))
  }
  for (const path of [...INPUTS, join("scripts", "firmware")]) add(path)
  return hash.digest("hex")
}

/** `whole` is false for what a plain `devs build` gives. */
export function compile(whole: boolean): Built {
  // Inside a git checkout the compiler stamps the image with the time, so it runs on a copy.
  const copy = fs.mkdtempSync(join(tmpdir(), "sandcastle-firmware-"))
  try {
    for (const input of INPUTS) fs.cpSync(inRoot(input), join(copy, input), { recursive: true })
    const { name, version } = manifest
    fs.writeFileSync(join(copy, "package.json"), JSON.stringify({ name, version }))
    const kind = fs.readFileSync(inRoot(IMAGE_KIND), "utf8")
    // The length stays, so that every place in the debug information does.
    if (whole) fs.writeFileSync(join(copy, IMAGE_KIND), kind.replace("= false", "= true "))
    // The whole program need not fit until the passes have shortened it.
    devs(whole ? ["build", "--no-verify"] : ["build"], copy)
    const output = join(copy, ".devicescript", "bin")
    const debugInfo: DebugInfo = JSON.parse(
      fs.readFileSync(join(output, "bytecode-dbg.json"), "utf8"),
    )
    // The debugger sets no breakpoint while any source differs from the file on disk.
    debugInfo.sources.find(({ path }) => join(path) === IMAGE_KIND)!.text = kind
    return { image: fs.readFileSync(join(output, "bytecode.devs")), debugInfo }
  } finally {
    // The compiler writes its libraries as it goes; the editor and the type checker need them.
    if (whole) fs.cpSync(join(copy, LIBRARIES), inRoot(LIBRARIES), { recursive: true })
    fs.rmSync(copy, { recursive: true })
  }
}

/** Writes `build/NAME.devs` and `build/NAME-dbg.json`. */
export function saveBuilt(name: string, { image, debugInfo }: Built): void {
  fs.mkdirSync(inRoot("build"), { recursive: true })
  fs.writeFileSync(inRoot("build", `${name}.devs`), image)
  fs.writeFileSync(inRoot("build", `${name}-dbg.json`), JSON.stringify(debugInfo))
}

export function loadBuilt(name: string): Built {
  return {
    image: fs.readFileSync(inRoot("build", `${name}.devs`)),
    debugInfo: JSON.parse(fs.readFileSync(inRoot("build", `${name}-dbg.json`), "utf8")),
  }
}

export async function buildFirmware(): Promise<void> {
  generateTables()
  const stamp = inRoot("build", "firmware.stamp")
  const hash = hashInputs()
  const outputs = [stamp, inRoot("build", "firmware.devs"), inRoot(LIBRARIES, "core")]
  if (outputs.every(fs.existsSync) && fs.readFileSync(stamp, "utf8") === hash) return
  const compiled = compile(true)
  saveBuilt("as-compiled", compiled)
  const shipped = rewrite(compiled)
  checkCodeSize(shipped.image)
  saveBuilt("firmware", shipped)
  const { length } = shipped.image
  console.error(`firmware: ${length} bytes, function code to ${functionCodeEnd(shipped.image)}`)
  fs.writeFileSync(stamp, hash)
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  await buildFirmware().catch((error: Error) => {
    console.error(error.message)
    process.exitCode = 1
  })
