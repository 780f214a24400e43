/** The scenario steps and the timeline of a set with sound, switches, pins and a display. */
import { expect, test } from "vitest"
import { findChip } from "../../definitions/registers/catalogue.ts"
import { Narrator } from "../../sim/narrator.ts"
import { parseScenario } from "../../sim/scenario/parse.ts"
import type { SetDescription } from "../../sim/set/description.ts"
import { TvSet } from "../../sim/set/tv-set.ts"
import { bench } from "../support/bench.ts"
import { MSP, OSD } from "./equipped.ts"

const BARE: SetDescription = { chip: "tda8366" }
const EQUIPPED: SetDescription = {
  ...BARE,
  sound: MSP,
  display: OSD,
  companions: [0x03],
  ownSources: ["scart2"],
  pins: {
    AUX2: { role: "mute", active: "high" },
    KEY_MENU: { role: "protection", active: "low" },
    ADC1: { role: "keys", volts: { "volume-up": 0.8 } },
  },
}

const action = (step: string, set = EQUIPPED) => parseScenario(`1s ${step}`, set)[0].action

test.each([
  ["input key_menu 1", { do: "input", label: "KEY_MENU", volts: 3.3 }],
  ["input ADC1 0.8 V", { do: "input", label: "ADC1", volts: 0.8 }],
  ["press volume-up", { do: "key", key: "volume-up" }],
  ["fault switch on", { do: "fault", fault: "switch", on: true }],
  ["fault sound-reset", { do: "reset-device", device: "sound" }],
  ["set volume 20", { do: "set", setting: { field: { name: "volume" } }, value: 20 }],
  ["source SCART2", { request: ["choose", [0, 8]] }],
  ['expect screen "Volume 21"', { expectation: { of: "screen", text: "Volume 21" } }],
  ["expect pin aux2 1", { expectation: { of: "pin", label: "AUX2", level: 1 } }],
])("reads `%s`", (step, expected) => {
  expect(action(step)).toMatchObject(expected)
})

test.each([
  ["input AUX2 1", EQUIPPED, "AUX2 is this chassis's mute output"],
  ["input ADC1 12", EQUIPPED, "the voltage on ADC1 is 12; the pin takes 0 to 3.3"],
  ["input KEY_MENU 2", EQUIPPED, "the level of KEY_MENU is 2"],
  ["key menu", EQUIPPED, "no front key menu; it has: power, source, up, down, volume-up"],
  ["set bass 17", EQUIPPED, "bass is 17"],
  ["set volume 20", BARE, 'this chassis has no "sound"'],
  ["expect sound on", BARE, "this chassis has no sound"],
  ["expect screen MUTE", BARE, "this chassis has no display"],
  ["fault display-reset", BARE, "cannot have the fault display-reset"],
  ["fault switch on", { ...BARE, companions: [0x11] }, "cannot have the fault switch"],
])("refuses `%s`", (step, set, message) => {
  expect(() => action(step, set)).toThrow(message)
})

test("firmware that has not been told of a mute line and a protection input breaks their rules", () => {
  const pins = {
    AUX1: { role: "protection", active: "high" },
    AUX2: { role: "mute", active: "high" },
  }
  const tv = bench("tda9151", {
    set: { pins, display: OSD },
    allow: ["S11", "protection-input", "expect"],
  })
  tv.switchOn().do("input AUX1 1").wait(200)
  tv.do("expect sound on", "expect sound off", 'expect screen ""', "expect screen MUTE")
  const of = (type: string) => tv.trace.filter(event => event.type === type)
  expect(of("violation").map(event => event.rule)).toEqual(["S11", "protection-input"])
  expect(of("expect").map(event => event.ok)).toEqual([true, false, true, false])
})

test("the timeline has the news of each device in words, and no refresh", () => {
  const lines: string[] = []
  const { devices } = new TvSet(EQUIPPED, () => {})
  const print = (line: string) => lines.push(line.slice(13).replace(/ +/, " "))
  const narrator = new Narrator(findChip("tda8366")!, print, { ...EQUIPPED, devices })
  const transfer = (address: number, write: string, read = "") =>
    narrator.tell({ t: 0, type: "i2c", end: 0, address, write, read, ack: true })
  for (let i = 0; i < 3; i++) {
    transfer(0x40, "1200006900")
    transfer(0x40, "120002f000")
    transfer(0x40, "11007e", "000a")
    transfer(0x03, "0d")
    transfer(0x10, "01")
  }
  narrator.tell({ t: 0, type: "screen", lines: ["VOLUME", "  21"] })
  narrator.tell({ t: 0, type: "pin", name: "aux2", level: 1 })
  narrator.tell({ t: 0, type: "sound", audible: false })
  expect(lines).toEqual([
    "sound volume -10 dB",
    "sound bass -2 dB",
    "sound standard I NICAM",
    "switch TEA6415C: pin 17 from pin 10",
    "screen VOLUME | 21",
    "pin aux2 1 (muted)",
    "set no sound",
  ])
})
