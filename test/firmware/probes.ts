/** Measurements on a bench's trace that several tests make. */
import { annexChecksumIn } from "../../host/records/bundle.ts"
import type { Bench } from "../support/bench.ts"
import { SHEETS } from "./sheets.ts"

export function longestGap(times: number[]): number {
  return times.reduce((longest, t, i) => Math.max(longest, i && t - times[i - 1]), 0)
}

/** The longest time between two status reads, up to now. */
export function longestPollGap(tv: Bench, since: number): number {
  const reads = tv.transfers(since).filter(({ read }) => read.length > 0)
  return longestGap([...reads.map(({ t }) => t), tv.now])
}

/** From a fault that begins now to the end of the write that stops line drive. */
export function timeToStop(tv: Bench, fault: string): number {
  const { subaddress, mask } = SHEETS[tv.configuration.chip.name].drive
  const from = tv.now
  tv.do(`fault ${fault} on`).until("protection")
  return tv.writesTo(subaddress, from).find(({ value }) => !(value & mask))!.end - from
}

/** The lengths of a pin's high pulses. */
export function pulses(tv: Bench, pin: string, since: number): number[] {
  const edges = tv.edges(pin, since)
  return edges.flatMap((edge, i) => (edge.level && edges[i + 1] ? [edges[i + 1].t - edge.t] : []))
}

function readView(tv: Bench, view: number): Buffer {
  const bytes: number[] = []
  do bytes.push(...tv.ask("read_data", [view, bytes.length & 0xff, bytes.length >> 8]))
  while (bytes.length < (bytes[0] | (bytes[1] << 8)))
  return Buffer.from(bytes)
}

/** The live or saved bundle and its annex, over the service link. */
export function readBundle(tv: Bench, saved = false): Uint8Array {
  const bundle = readView(tv, +saved)
  return Uint8Array.from(annexChecksumIn(bundle) ? [...bundle, ...readView(tv, 2)] : bundle)
}

export function stageBundle(tv: Bench, bundle: Uint8Array): void {
  for (let at = 0; at < bundle.length; at += 200)
    tv.ask("stage_data", [at & 0xff, at >> 8, ...bundle.subarray(at, at + 200)])
}

/** Returns the result of `commit_data`. */
export function writeBundle(tv: Bench, bundle: Uint8Array): string {
  stageBundle(tv, bundle)
  return tv.request("commit_data").result
}

export function cycleMains(tv: Bench): Bench {
  return tv.do("mains off").wait(1000).do("mains on").boot()
}
