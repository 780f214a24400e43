/** Bytecode for the small DeviceScript programs that tests bring along. */
import { createHash } from "node:crypto"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { basename, join } from "node:path"
import { devs } from "../../scripts/devs.ts"
import { PACKAGE_ROOT } from "../../platform/package.ts"

/** Compiles in a folder of its own, as `devs` writes beside the source, and keeps the result. */
export function compileWithDebugInfo(path, manifest = "") {
  const source = fs.readFileSync(path)
  const hash = createHash("sha256").update(source).update(manifest).digest("hex").slice(0, 16)
  const cached = join(PACKAGE_ROOT, "build", `${basename(path, ".devs.ts")}-${hash}.json`)
  if (!fs.existsSync(cached)) {
    const folder = fs.mkdtempSync(join(tmpdir(), "sandcastle-program-"))
    fs.mkdirSync(join(folder, "src"))
    fs.writeFileSync(join(folder, "src/main.ts"), source)
    fs.writeFileSync(join(folder, "devsconfig.json"), "{}")
    if (manifest) fs.writeFileSync(join(folder, "package.json"), manifest)
    devs(["build"], folder)
    const output = name => fs.readFileSync(join(folder, ".devicescript/bin", name))
    const built = [output("bytecode.devs").toString("hex"), JSON.parse(output("bytecode-dbg.json"))]
    // Test files run in parallel: none may see half a file.
    fs.writeFileSync(`${cached}.${process.pid}`, JSON.stringify(built))
    fs.renameSync(`${cached}.${process.pid}`, cached)
    fs.rmSync(folder, { recursive: true })
  }
  const [hex, debugInfo] = JSON.parse(fs.readFileSync(cached, "utf8"))
  return { image: Buffer.from(hex, "hex"), debugInfo }
}

export function compile(path, manifest = "") {
  return new Uint8Array(compileWithDebugInfo(path, manifest).image)
}
