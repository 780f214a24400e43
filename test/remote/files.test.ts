import { expect, test } from "vitest"
import { formatCode, parseCode } from "../../definitions/protocol/remote.ts"
import { loadChassis } from "../../host/chassis/load.ts"
import { parseCodeFile } from "../../host/remote/files/code-file.ts"
import { matchButtons } from "../../host/remote/import.ts"
import { keyForName } from "../../host/remote/key-names.ts"
import { pressWaveform } from "../../sim/devices/remote-control.ts"
import { sandcastle, scratch } from "../sim/command.ts"

const codesIn = text =>
  parseCodeFile(text, "a").buttons.map(({ code, problem }) => (code ? formatCode(code) : problem))

const parsed = (name, protocol, address, command) =>
  `#\nname: ${name}\ntype: parsed\nprotocol: ${protocol}\naddress: ${address}\ncommand: ${command}\n`
const flipper = (...blocks) => `Filetype: IR signals file\nVersion: 1\n${blocks.join("")}`

test.each([
  ["NEC", "04 00 00 00", "08 00 00 00", "nec 0x04 0x08"],
  ["NECext", "EA C7 00 00", "17 E8 00 00", "nec 0xC7EA 0x17"],
  ["NECext", "04 FB 00 00", "08 F7 00 00", "nec 0x04 0x08"],
  ["Samsung32", "07 00 00 00", "02 00 00 00", "samsung 0x07 0x02"],
  ["RC5X", "00 00 00 00", "12 00 00 00", "rc5 0 82"],
  ["RC6", "00 00 00 00", "0C 00 00 00", "rc6 0 12"],
  ["SIRC15", "01 00 00 00", "15 00 00 00", "sirc15 1 21"],
  ["RCA", "0F 00 00 00", "54 00 00 00", "rca 15 42"],
  ["Kaseikyo", "80 02 20 00", "D0 03 00 00", "kaseikyo 0x20028000 0x3DBD"],
  ["NEC42", "01 00 00 00", "02 00 00 00", 'the set does not know the protocol "NEC42"'],
  ["RC5", "40 00 00 00", "02 00 00 00", "rc5 takes addresses 0 to 31"],
  ["NEC", "4 zz", "08", 'its address is "4 zz", and not bytes as in "07 00 00 00"'],
])("Flipper's %s %s %s is %s", (protocol, address, command, code) => {
  expect(codesIn(flipper(parsed("Power", protocol, address, command)))).toEqual([code])
})

test("a raw button gives its code, and not the noise or the prefix before it", () => {
  const times = code => {
    const edges = pressWaveform(parseCode(code))
    return edges.slice(1).map((t, i) => Math.round(1000 * (t - edges[i])))
  }
  const raw = (...data) =>
    `name: Mute\ntype: raw\nfrequency: 38000\ndata: ${data.flat().join(" ")}\n`
  const prefixed = [times("nec 0xAA 0x5B"), 25000, times("nec 0xAF 0x20")]
  expect(
    codesIn(flipper(raw(200, 3000, times("jvc 3 23")), raw(...prefixed), raw(9, 9, 9))),
  ).toEqual(["jvc 3 23", "nec 0xAF 0x20", "its timings are of no protocol that the set knows"])
})

const IRDB = `functionname,protocol,device,subdevice,function
POWER,NEC1,4,-1,8
"VOLUME +",NECx2,7,7,7
VOLUME -,Panasonic,128,0,33
CHANNEL +,Sony20,26,73,16
MUTE,Sharp,1,-1,23
MENU,Zenith,5,1,10`

test.each([
  ["as published", IRDB],
  ["with semicolons, a title and empty rows", `My set;;;;\n\n${IRDB.replaceAll(",", ";")}\n;;;;\n`],
  ["with tabs and no header", IRDB.replaceAll(",", "\t").replace(/.*\n/, "")],
])("an irdb file %s", (_, text) => {
  expect(codesIn(text)).toEqual([
    "nec 0x04 0x08",
    "samsung 0x07 0x07",
    "kaseikyo 0x20028000 0x21A1",
    "sirc 2362 16",
    "sharp 1 23",
    'the set does not know the protocol "Zenith"',
  ])
})

const lirc = (parameters, codes) =>
  `begin remote\n${parameters.replaceAll("; ", "\n")}\nbegin codes\n${codes}\nend codes\nend remote\n`
const SAMSUNG =
  "bits 16; header 4500 4500; one 560 1690; zero 560 560; ptrail 560; pre_data_bits 16"

test.each([
  [`${SAMSUNG}; pre_data 0xE0E0`, "0x40BF", "samsung 0x07 0x02"],
  [`${SAMSUNG}; pre_data 0x0707; flags SPACE_ENC | REVERSE`, "0xFD02", "samsung 0x07 0x02"],
  ["bits 11; header 2400 600; one 1200 600; zero 600 600; ptrail 600", "0x548", "sirc 1 21"],
  ["bits 13; flags RC5|CONST_LENGTH; one 889 889; zero 889 889; plead 889", "0x100C", "rc5 0 12"],
  [
    "bits 8; flags RC6; header 2667 889; one 444 444; zero 444 444; pre_data_bits 13; pre_data 0xEFF; rc6_mask 0x10000",
    "0xF3",
    "rc6 0 12",
  ],
  ["bits 99999999", "1", "it has over 64 bits"],
])("a lircd.conf with %s", (parameters, word, code) => {
  expect(codesIn(lirc(parameters, `KEY_POWER ${word} # Was: on/off`))).toEqual([code])
})

test("names are matched however they are spelt, and only where they mean our key", () => {
  const keysOf = names => names.split(",").map(name => keyForName(name)?.key)
  expect(keysOf("Vol_dn,VOLUME -,KEY_VOLUMEDOWN,vol-")).toEqual(Array(4).fill("volume-down"))
  expect(keysOf("Ch_next,CURSOR UP,tv/video,KEY_7,Power_off,source-2")).toEqual(
    "programme-up up source 7 off source-2".split(" "),
  )
  expect(keysOf("Prev_ch,Page_up,10,-1,1+,Netflix")).toEqual(Array(6).fill(undefined))
})

test("a likelier name wins, and a second remote in the file only fills gaps", () => {
  const first = lirc(
    `${SAMSUNG}; pre_data 0xE0E0`,
    "home 0x00FF\nmenu 0x807F\nexit 0x40BF\nback 0xC03F",
  )
  const second = lirc(`${SAMSUNG}; pre_data 0xA0A0`, "menu 0x807F\nmute 0x40BF")
  const { report } = matchButtons(parseCodeFile(first + second, "a").buttons)
  expect(report.mapped.map(({ key, code }) => `${key}: ${code}`)).toEqual([
    "menu: samsung 0x07 0x01",
    "back: samsung 0x07 0x02",
    "back: samsung 0x07 0x03",
    "mute: samsung 0x05 0x02",
  ])
  expect(report.left.map(({ why }) => why)).toEqual(Array(2).fill("menu has a code already"))
})

test("remote import writes a chassis file and says what it left, or fails if it mapped nothing", async () => {
  const file = scratch()
  const output = file("out.json", "")
  const chassis = file(
    "set.json",
    '{ "version": 1, "chip": "tda8366", // mine\n "crystals": "3.6+4.4" }',
  )
  const run = path => sandcastle("remote", "import", path, "--chassis", chassis, "-o", output)
  const none = await run(file("a.ir", flipper(parsed("Power", "NEC42", "01", "02"))))
  expect([none.status, none.stdout]).toEqual([1, expect.stringContaining('"NEC42": Power')])

  const utf16 = Buffer.from(`\ufeff${IRDB.replaceAll("\n", "\r\n")}`, "utf16le")
  const { status, stdout } = await run(file("a.csv", utf16))
  expect(status).toBe(0)
  expect(stdout).toMatch(/volume-up +samsung 0x07 0x07 +from VOLUME \+/)
  expect(stdout).toMatch(/"Zenith": MENU\nNo code for: source, menu, up/)
  expect(loadChassis(output).remote).toHaveLength(5)
})
