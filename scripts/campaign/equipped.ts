/** Sets with the sound chips, switches, displays and pins that `living-room` does not have. */
import { formatChassis } from "../../host/chassis/format.ts"
import { loadChassis, parseChassis } from "../../host/chassis/load.ts"
import type { CompanionWrite, Configuration } from "../../host/records/configuration.ts"
import type { Key } from "../../definitions/protocol/numbers.ts"
import { parseCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import type { BoardName } from "../../sim/mcu/boards.ts"

export interface EquippedChassis {
  chassis: string
  board: BoardName
  file: string
}

const forSource = (source: string, address: number, byte: number, delayMs = 0): CompanionWrite => ({
  when: "source",
  source,
  address,
  delayMs,
  bytes: [byte],
})

const REMOTE_KEYS: Key[] = ["power", "source", "menu", "up", "ok", "volume-up", "mute", "1", "2"]

const remoteOf = (protocolAndAddress: string): RemoteMap =>
  REMOTE_KEYS.map((key, command) => ({ key, code: parseCode(`${protocolAndAddress} ${command}`) }))

function equip(chassis: string, board: BoardName, more: Partial<Configuration>): EquippedChassis {
  const base = loadChassis(chassis)
  return { chassis, board, file: formatChassis({ ...base, ...more, name: `${chassis}, equipped` }) }
}

/** What the reference chassis with parts lack: parts loaded at the start, muting, and a port. */
const LATE_PARTS = `{
  "version": 2, "chip": "tda9150b", "lineRate": "1fH", "clockMHz": 13.5, "prescaler": true,
  "ehtSense": "aquadag", "flybackLevel": "high",
  "parts": {
    "video": {
      "part": "tda4680", "when": "start", "refreshMs": 0,
      "registers": { "0": 32, "1": 32, "2": 34, "4": 34, "5": 34, "6": 34, "10": 63, "12": 128 },
      "status": { "reset": { "mask": "0x80" } },
    },
    "audio": {
      "address": "0x41", "when": "start", "registers": { "0": 32, "1": 6, "2": 6, "8": 0 },
      "fields": {
        "volume": { "register": 0, "mask": "0x3F", "class": "viewer" },
        "quiet": { "register": 8, "mask": "0x20" },
      },
      "mute": { "quiet": 1 },
    },
    "port": { "part": "pcf8574", "when": "start", "registers": { "0": 255 } },
  },
}`

export function equippedChassis(): EquippedChassis[] {
  return [
    equip("tda9332", "pico", {
      eeprom: { type: "24c64", address: 0x50, pageBytes: 32 },
      sound: { chip: "tda8425", address: 0x41, startVolume: 30, inputs: { rgb: "2" } },
      display: { type: "lcd", address: 0x27, columns: 20, rows: 4 },
      remote: remoteOf("sirc 1"),
      pins: {
        AUX1: { role: "protection", active: "high" },
        AUX3: { role: "mains-fail", active: "low" },
        ADC1: { role: "keys", volts: { power: 0, "volume-up": 0.8, "volume-down": 1.6, ok: 2.4 } },
        ADC2: { role: "scart", source: "rgb" },
      },
      companions: [forSource("yuv", 0x20, 0xfe), forSource("rgb", 0x20, 0xfd, 20)],
    }),
    equip("tda8376a", "esp32", {
      tuner: loadChassis("tda8366").tuner,
      ownSources: [{ name: "scart2", input: "cvbs" }],
      sound: { chip: "msp34xx", address: 0x44, startVolume: 63, inputs: {} },
      display: { type: "ff-osd", address: 0x10, columns: 40, rows: 3 },
      verticalGuard: false,
      remote: remoteOf("nec 0x40"),
      companions: [
        ...[forSource("cvbs", 0x03, 0x01), forSource("cvbs", 0x4c, 0x18, 5)],
        ...[forSource("scart2", 0x03, 0x02), forSource("scart2", 0x4c, 0x19, 5)],
      ],
    }),
    equip("tda9150b", "pico", {
      ownSources: [{ name: "console" }, { name: "recorder" }],
      sound: { chip: "msp34xx", address: 0x40, startVolume: 20, inputs: { recorder: "scart2" } },
      companions: [forSource("console", 0x43, 0x00), forSource("recorder", 0x43, 0x01)],
    }),
    equip("tda8366", "esp32c3", {
      pins: {
        KEY_MENU: { role: "mute", active: "low" },
        KEY_DOWN: { role: "protection", active: "low" },
      },
    }),
    // One of each family whose chip is always fed.
    equip("tda9330", "pico", {
      supply: "always",
      lowPowerStartup: false,
      quietMs: 1000,
      mainsOn: "last",
      eeprom: { type: "24c04", address: 0x50 },
      sound: { chip: "tda8425", address: 0x41, startVolume: 30, inputs: {} },
      pins: {
        AUX1: { role: "protection", active: "low", filterMs: 500 },
        AUX2: { role: "source", active: "high", sources: ["rgb"] },
        AUX4: { role: "protection", active: "high", filterMs: 20 },
        ADC2: { role: "scart", source: "rgb", wake: true },
      },
    }),
    equip("tda8376", "pico", {
      supply: "always",
      quietMs: 250,
      tuner: { ...loadChassis("tda8366").tuner!, channels: "us-broadcast" },
      sound: {
        ...{ chip: "msp34xx", address: 0x40, startVolume: 40, inputs: {} },
        ...{ standard: "btsc", ifInput: 2, outputs: ["scart1", "headphones"] },
      },
      pins: { AUX3: { role: "reset", active: "low" } },
    }),
    equip("tda9151", "esp32", {
      supply: "always",
      mainsOn: "on",
      sound: { chip: "msp34xx", address: 0x40, startVolume: 20, inputs: {} },
    }),
    equip("tda9150b", "esp32", {
      parts: parseChassis(LATE_PARTS, "late-parts.json").parts,
      remote: "rc5",
    }),
  ]
}
