/** Carries the stored data to and from the host, a chunk at a time. */
import { dropCheckpoint } from "../control/checkpoint"
import { provision } from "../control/provision"
import { MAX_ANNEX_BYTES, MAX_DATA_BYTES } from "../generated/layouts"
import { DATA_CHUNK_BYTES, DataView, Result } from "../generated/numbers"
import { partOf } from "../runtime/bytes"
import { statedLength } from "../storage/bundle"
import { append, bytesAt, Chunks, lengthOf } from "../storage/chunks"
import { exclusively } from "../storage/lock"
import { liveBundle, readAnnexChunk, replace, savedBundle } from "../storage/store"
import { fitKeys } from "../viewer/inputs"

/** A bundle begins with its length, in this many bytes. */
const LENGTH_BYTES = 2

let snapshot: Chunks | undefined
/** What the host has sent so far. Undefined until it begins. */
let bundle: Chunks | undefined
let annex: Chunks | undefined

export async function readData(view: DataView, offset: number): Promise<Buffer | Result> {
  if (view === DataView.Annex) {
    if (offset % DATA_CHUNK_BYTES || offset >= MAX_ANNEX_BYTES) return Result.Malformed
    const chunk = offset / DATA_CHUNK_BYTES
    return (await exclusively(async () => await readAnnexChunk(chunk))) ?? Result.Failed
  }
  if (!offset) snapshot = view ? savedBundle() : liveBundle()
  return snapshot ? bytesAt(snapshot, offset, DATA_CHUNK_BYTES) : Result.Malformed
}

export function stageData(offset: number, data: Buffer): Result {
  if (!offset) {
    snapshot = undefined
    bundle = []
    annex = []
  }
  if (!bundle || offset !== lengthOf(bundle) + lengthOf(annex)) return Result.Malformed
  if (offset + data.length > MAX_DATA_BYTES) return Result.Malformed
  const head = partOf(data, 0, Math.max(0, LENGTH_BYTES - offset))
  append(bundle, head)
  const rest = partOf(data, head.length, Math.max(0, statedLength(bundle) - lengthOf(bundle)))
  append(bundle, rest)
  append(annex, data.slice(head.length + rest.length))
  return Result.Ok
}

async function storeStaged(): Promise<Result> {
  dropCheckpoint()
  const result = await replace(bundle, annex)
  // Frees the annex before the new chassis's devices take their memory.
  annex = undefined
  return result
}

export async function commitData(): Promise<Result> {
  if (!bundle) return Result.Malformed
  const result = await provision(storeStaged)
  bundle = annex = undefined
  fitKeys()
  return result
}
