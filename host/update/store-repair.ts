/** Mends the runtime's store after a power cut, through its settings service. Stop the program first. */
import * as jacdac from "jacdac-ts"
import { MINIMUM_KEYS } from "../../platform/store.ts"
import type { Link } from "../link/link.ts"
import { exchange, readStoredRecords, serviceOf } from "../link/stored-records.ts"
import { bundleToSettings } from "../records/bundle.ts"

/** Of the ESP32s, which have the larger one. */
const HEADER_AREA_BYTES = 16 * 1024
const FILLER_KEY = "filler"
const FILLER_BYTES = 224

/** The runtime drops write errors, so the value is read back. An empty one deletes the key. */
async function writeSetting(link: Link, key: string, value: Uint8Array): Promise<void> {
  const name = Buffer.from(`${key}\0`)
  const entry = Buffer.concat([name, value])
  const setAndRead: [number, Uint8Array][] = [
    [jacdac.SettingsCmd.Set, entry],
    [jacdac.SettingsCmd.Get, name],
  ]
  await exchange(link, serviceOf(link, jacdac.SRV_SETTINGS), setAndRead, data => entry.equals(data))
}

/**
 * The runtime formats only the first of its store's two header areas. If a power cut tore the
 * second, that one still looks newer, and every boot formats the store again. Filling the first
 * makes the runtime move to the second, which it erases on the way.
 */
export async function renewStore(link: Link): Promise<void> {
  for (const key of MINIMUM_KEYS) await writeSetting(link, key, new Uint8Array())
  for (let i = 0; i * FILLER_BYTES <= HEADER_AREA_BYTES; i++)
    await writeSetting(link, FILLER_KEY, new Uint8Array(FILLER_BYTES).fill(i))
  await writeSetting(link, FILLER_KEY, new Uint8Array())
}

/** Writes both copies of the records. What other data has left goes first, to make room. */
export async function restoreRecords(link: Link, bundle: Uint8Array): Promise<void> {
  const settings = bundleToSettings(bundle)
  for (const key of (await readStoredRecords(link)).keys())
    if (!settings.has(key)) await writeSetting(link, key, new Uint8Array())
  for (const [key, value] of settings) await writeSetting(link, key, value)
}
