/** Where the function code goes. A function that the build has inlined counts with its caller. */
import { type DebugInfo, DESCRIPTOR_BYTES } from "./program.ts"
import { fileAt } from "./read.ts"

const LISTED = 20

type Sizes = Map<string, number>

function sizesBy(debugInfo: DebugInfo, key: (file: string, name: string) => string): Sizes {
  const sizes: Sizes = new Map()
  for (const { name, size, location } of debugInfo.functions) {
    const label = key(location ? fileAt(debugInfo, location) : "", name)
    sizes.set(label, (sizes.get(label) ?? 0) + size + DESCRIPTOR_BYTES)
  }
  return sizes
}

const byFunction = (file: string, name: string): string => `${name} (${file})`
const byFolder = (file: string): string => file.split("/").slice(0, 2).join("/")

function table(title: string, sizes: Sizes, signed = false): string {
  const number = (bytes: number): string => `${signed && bytes > 0 ? "+" : ""}${bytes}`
  const rows = [...sizes].filter(([, bytes]) => bytes !== 0)
  const total = rows.reduce((sum, [, bytes]) => sum + bytes, 0)
  const largest = rows.sort(([, a], [, b]) => Math.abs(b) - Math.abs(a)).slice(0, LISTED)
  const lines = largest.map(([label, bytes]) => `${number(bytes).padStart(7)}  ${label}`)
  return [title, ...lines, `${number(total).padStart(7)}  in all`].join("\n")
}

export function sizeReport(debugInfo: DebugInfo, earlier?: DebugInfo): string {
  const sizes = sizesBy(debugInfo, byFunction)
  if (!earlier)
    return `${table("Bytes by folder", sizesBy(debugInfo, byFolder))}\n\n${table("The largest functions", sizes)}`
  for (const [label, bytes] of sizesBy(earlier, byFunction))
    sizes.set(label, (sizes.get(label) ?? 0) - bytes)
  return table("The largest changes, in bytes", sizes, true)
}
