/** Gets the pinned release of the DeviceScript runtime, from the cache or by downloading it. */
import { existsSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { dataFolder } from "../backups.ts"
import { BadInputError } from "../errors.ts"
import { writeDataFile } from "../data-file.ts"
import type { Board, FlashLayout } from "./flash-layout.ts"
import { readRuntime } from "./image.ts"
import { MAX_RUNTIME_BYTES, type RuntimeFile } from "./runtime-file.ts"

/** The last tag of both runtimes. It runs the bytecode of @devicescript/cli 2.16. */
export const RELEASE = "v2.16.1"

const RELEASE_FILES: Record<Board, { repository: string; file: string }> = {
  pico: { repository: "devicescript-pico", file: "devicescript-rp2040-pico.uf2" },
  esp32: { repository: "devicescript-esp32", file: "devicescript-esp32-esp32_bare-0x1000.bin" },
  esp32c3: { repository: "devicescript-esp32", file: "devicescript-esp32c3-esp32c3_bare-0x0.bin" },
}

const DOWNLOAD_TIMEOUT_MS = 120_000

export interface ReleaseSource {
  /** A folder on a web server that holds the release's files, to use in place of GitHub. */
  mirror?: string
  onDownload(url: string): void
}

export function releaseUrl(board: Board, mirror?: string): string {
  const { repository, file } = RELEASE_FILES[board]
  const folder = mirror ?? `https://github.com/microsoft/${repository}/releases/download/${RELEASE}`
  return `${folder.replace(/\/$/, "")}/${file}`
}

async function download(url: string): Promise<Buffer> {
  const response = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS) })
  if (!response.ok) throw new Error(`the server answered ${response.status}`)
  const chunks: Uint8Array[] = []
  let length = 0
  for await (const chunk of response.body ?? []) {
    length += chunk.length
    if (length > MAX_RUNTIME_BYTES) throw new Error(`it is over ${MAX_RUNTIME_BYTES} bytes`)
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

function readCached(path: string, layout: FlashLayout): RuntimeFile | undefined {
  if (!existsSync(path)) return undefined
  const file = { name: path, bytes: readFileSync(path) }
  try {
    readRuntime(file, layout)
    return file
  } catch (error) {
    if (error instanceof BadInputError) return undefined
    throw error
  }
}

/** Only a whole runtime for the right MCU is cached, and a damaged copy is downloaded again. */
export async function obtainRuntime(
  layout: FlashLayout,
  { mirror, onDownload }: ReleaseSource,
): Promise<RuntimeFile> {
  const path = join(dataFolder(), `runtime-${RELEASE}`, RELEASE_FILES[layout.board].file)
  const cached = readCached(path, layout)
  if (cached) return cached

  const url = releaseUrl(layout.board, mirror)
  onDownload(url)
  const bytes = await download(url).catch((error: Error) => {
    const why = error.cause instanceof Error ? error.cause.message : error.message
    throw new BadInputError(
      `cannot download the runtime (${why}). Fetch\n  ${url}\n` +
        `on a computer that is online, and name it with --runtime FILE or save it as\n  ${path}`,
    )
  })
  readRuntime({ name: url, bytes }, layout)
  writeDataFile(path, bytes)
  return { name: path, bytes }
}
