import { describe, expect, test } from "vitest"
import { loadChassis } from "../../host/chassis/load.ts"
import { fieldsOf } from "../../definitions/registers/catalogue.ts"
import { cycleMains, longestPollGap, pulses, timeToStop } from "./probes.ts"
import { CHASSIS } from "./sheets.ts"
import { FF_OSD, LCD, Sofa, watching, withDisplay } from "./sofa.ts"

/** TDA8366 Table 1. */
const HEIGHT = 0x09
const height = ({ tv }: Sofa) => tv.registers()[HEIGHT] & 0x3f
const livingRoom = () => watching("living-room", FF_OSD)

describe("the viewer's keys", () => {
  test("show a banner for programme, source, format, volume and mute, for 3 s", () => {
    const sofa = livingRoom()
    const keys = ["programme-up", "4", "source", "format", "volume-up", "mute"]
    expect(keys.map(key => sofa.press(key).wait(600).lines)).toEqual([
      ["PROGRAMME 2"],
      ["PROGRAMME 4"],
      ["SOURCE CVBS"],
      ["FORMAT 16:9"],
      ["VOLUME 25"],
      ["MUTE ON"],
    ])
    expect([sofa.wait(1800).lines, sofa.wait(900).lines]).toEqual([["MUTE ON"], []])
  })

  test("name a source of the chassis's own", () => {
    expect(livingRoom().press("source source source source").wait(600).line).toBe("SOURCE SCART2")
  })

  test.each(["volume-up", "volume-down", "mute"])("%s ends a mute", key => {
    const sofa = livingRoom().wait(1500)
    sofa.press("mute").tv.do("expect sound off")
    sofa.press(key).tv.do("expect sound on", "expect mute 0")
  })

  test("say when a programme number is empty, and stay on the station", () => {
    const sofa = livingRoom()
    expect(sofa.press("3 9").wait(600).lines).toEqual(["NO PROGRAMME 39"])
    expect(sofa.tv.status().choices.programme).toBe("3")
  })

  test("show nothing for a volume that the set lacks", () => {
    expect(watching("tda9332", FF_OSD).press("volume-up").lines).toEqual([])
  })

  test("stop repeating at the limit, so that a jammed key leaves no text on the tube", () => {
    const { tv } = livingRoom()
    tv.do("set volume 60", "remote volume-up hold 6s").wait(2000).do("expect screen VOLUME 63")
    tv.wait(3500).do('expect screen ""')
  })
})

describe("the viewer's menu", () => {
  test("offers what the set has", () => {
    const sofa = livingRoom().press("menu")
    expect(sofa.lines).toEqual(["MENU", "PICTURE >"])
    expect(sofa.readPage().join()).toBe(
      "PICTURE >,SOUND >,FORMAT NORMAL,POSITION, SIZE >,TUNING >,SLEEP TIMER OFF",
    )
    expect(sofa.choose("PICTURE").readPage().join()).toBe(
      "BRIGHTNESS 32,CONTRAST 32,SATURATION 32,HUE 32,SHARPNESS 4,NOISE CORING OFF",
    )
    expect(sofa.press("back").choose("SOUND").readPage().join()).toBe(
      "VOLUME 24,MUTE OFF,BASS 8,TREBLE 8,BALANCE 8",
    )
    expect(sofa.press("back back").lines).toEqual([])
    expect(watching("tda9150b", LCD).press("menu").readPage().join()).toBe(
      "FORMAT NORMAL,SLEEP TIMER OFF,STORE SETTINGS",
    )
  })

  test("changes a value with left and right, or with up and down after ok", () => {
    const sofa = livingRoom().press("menu ok right right left")
    expect(sofa.lines).toEqual(["PICTURE", "BRIGHTNESS 33"])
    expect(sofa.press("ok up up").lines).toEqual(["PICTURE +/-", "BRIGHTNESS 35"])
    expect(sofa.press("ok down").lines).toEqual(["PICTURE", "CONTRAST 32"])
    expect(sofa.tv.registers()[0x10]).toBe(35)
  })

  test("is off the tube within 10 s of the last key, and no sooner than 9", () => {
    const { tv } = livingRoom().press("menu")
    const pressed = tv.events("key")[0].t
    const gone = tv.wait(11_000).events("screen").at(-1)!
    expect(gone.lines).toEqual([])
    expect(gone.t - pressed).toBeGreaterThan(8990)
    expect(gone.t - pressed).toBeLessThan(10_000)
  })

  test("gives one source a size of its own, which the EEPROM keeps with no write to flash", () => {
    const sofa = livingRoom().press("source menu").choose("POSITION").find("HEIGHT")
    expect(sofa.press("right right").lines).toEqual(["THIS SOURCE", "HEIGHT 33"])
    cycleMains(sofa.wait(4000).tv).switchOn()
    expect(height(sofa)).toBe(33)
    expect(height(sofa.press("source").wait(500))).toBe(31)
    sofa.tv.do("source cvbs").wait(600)
    expect(height(sofa.press("menu").choose("POSITION", "RESET"))).toBe(31)
    expect(sofa.line).toBe("RESET DONE")
    expect(sofa.tv.events("flash")).toEqual([])
  })

  test("stores in flash on a set without an EEPROM, and says so", () => {
    const sofa = watching("tda9332", FF_OSD).press("menu ok right back").choose("STORE")
    expect(sofa.wait(500).lines).toEqual(["STORED"])
    cycleMains(sofa.tv).do("expect brightness 33")
  })

  test("shows a search's progress on the tube, in silence, and then how many it found", () => {
    const { tv } = livingRoom().press("menu").choose("TUNING", "SEARCH ALL")
    const from = tv.now
    tv.until(event => event.type === "screen" && event.lines[0] === "20 STATIONS", 120_000)
    const screens = tv.events("screen", from).filter(({ lines }) => /SEARCH/.test(lines.join()))
    const percents = screens.map(({ lines }) => Number(/(\d+)%/.exec(lines.join())![1]))
    expect(new Set(percents).size).toBeGreaterThan(80)
    expect(percents.at(-1)).toBeGreaterThan(97)
    expect(new Set(screens.map(({ lines }) => lines.length))).toEqual(new Set([1, 2]))
    expect(tv.events("sound", from).filter(({ t }) => t < screens.at(-1)!.t)).toEqual([])
  })

  test("says that a key has stopped a search", () => {
    const sofa = livingRoom().press("menu").choose("TUNING", "SEARCH ALL").wait(1000)
    expect(sofa.press("mute").wait(500).line).toBe("SEARCH STOPPED")
  })

  test("says that a search has found nothing", () => {
    const { tv } = watching("living-room", FF_OSD, { set: { stations: [] } })
      .press("menu")
      .choose("TUNING", "SEARCH ALL")
    const isOver = ({ type, lines }) => type === "screen" && /STATION|PROGRAMME/.test(lines.join())
    expect(tv.until(isOver, 120_000).events("screen").at(-1)!.lines).toEqual(["NO STATIONS"])
  })

  test("keeps the next station under the first free number", () => {
    const configure = c => delete c.programmes[3]
    const sofa = watching("living-room", FF_OSD, { configure }).press("menu").choose("TUNING")
    expect(sofa.readPage()).toEqual(["SEARCH ALL", "NEXT STATION"])
    const { tv } = sofa.choose("NEXT STATION")
    tv.until(event => event.type === "screen" && event.lines[1] === "STATION FOUND", 60_000)
    const { tuning } = tv.status()
    expect(sofa.press("down").line).toBe("KEEP AS 3")
    expect(sofa.press("ok").wait(500).lines).toEqual(["STORED"])
    cycleMains(sofa.press("1").wait(2500).tv).switchOn()
    expect(sofa.press("3").wait(600).tv.status().tuning).toEqual(tuning)
  })

  test("has a sleep timer, which a standby cancels", () => {
    const sofa = watching("tda9332", LCD).press("menu").find("SLEEP")
    expect(["left", "right", "right"].map(key => sofa.press(key).line)).toEqual([
      "SLEEP 120 MIN",
      "SLEEP TIMER OFF",
      "SLEEP 15 MIN",
    ])
    const { tv } = sofa
    tv.mcu.addUptime(15 * 60_000 - 3000)
    tv.wait(2000).do("expect state on").wait(2000)
    expect(tv.status()).toMatchObject({ state: "standby", reason: "sleep-timer" })
    tv.switchOn()
    sofa.press("menu").find("SLEEP").press("right power").wait(1000).tv.switchOn()
    expect(sofa.press("menu").find("SLEEP").line).toBe("SLEEP TIMER OFF")
  })
})

describe("the service menu", () => {
  test.each([
    ["remote", FF_OSD],
    ["front", FF_OSD],
    ["front", LCD],
  ] as const)("aligns and stores the height with %s keys and %o alone", (keys, display) => {
    const sofa = new Sofa(withDisplay("living-room", display), keys)
    sofa.press("power").wait(8000).enterService().choose("GEOMETRY", "HEIGHT")
    expect(sofa.lines).toEqual(["SERVICE 50HZ +/-", "HEIGHT 31"])
    expect(sofa.press("up up up up ok").line).toBe("HEIGHT 35")
    expect(sofa.press("back back").lines).toEqual(["LEAVE SERVICE", "KEEP CHANGES"])
    expect(sofa.press("ok").wait(1000).lines).toEqual(["STORED"])
    sofa.tv.do("mains off").wait(1000).do("mains on").wait(3000)
    sofa.press("power").wait(8000).tv.do("expect state on")
    expect(height(sofa)).toBe(35)
  })

  test("is not opened by a code with a wrong key in it, or with a pause", () => {
    const sofa = livingRoom().press("menu up menu menu up menu menu up menu")
    expect(sofa.lines).toEqual([])
    sofa.wait(9500).press("menu up menu menu down menu").wait(9500).press("menu up menu")
    expect(sofa.lines).toEqual([])
  })

  test("stays without a key, keeps to the chassis's limits, and undoes without writing flash", () => {
    const sofa = watching("living-room", FF_OSD, {
      configure: c => (c.limits["v-amplitude"] = [20, 32]),
    })
    sofa.enterService().choose("GEOMETRY").press("right right right").wait(12_000)
    expect([sofa.line, height(sofa)]).toEqual(["HEIGHT 32", 32])
    expect(sofa.press("back back back").lines).toEqual(["SERVICE", "GEOMETRY >"])
    expect(sofa.press("back").choose("UNDO").wait(500).lines).toEqual(["CHANGES UNDONE"])
    expect([height(sofa), sofa.tv.events("flash")]).toEqual([31, []])
    expect(sofa.tv.status().unsaved).toBe(false)
  })

  test("undoes its own changes, field rate and format too, and none from before it", () => {
    const sofa = livingRoom()
    const { tv } = sofa
    tv.do("set v-amplitude 40")
    sofa.enterService().choose("GEOMETRY").press("right back")
    sofa.find("FORMAT").press("right").find("FIELD RATE").press("left").wait(2500)
    expect(tv.status().choices).toMatchObject({ format: "16:9", "field-rate": "60" })
    // A set that stops under the menu can still be put back.
    sofa.press("power").wait(1500).tv.switchOn()
    sofa.enterService().press("back").choose("UNDO").wait(3000)
    expect([height(sofa), tv.status().unsaved]).toEqual([40, true])
    const { choices } = cycleMains(tv).status()
    expect(choices).toMatchObject({ format: "normal", "field-rate": "auto" })
  })

  test("aligns the common value, and says so where the source overrides it", () => {
    const sofa = livingRoom().press("menu").choose("POSITION").find("HEIGHT")
    sofa.press("right right back back").enterService().choose("GEOMETRY")
    expect(sofa.press("left").lines).toEqual(["SOURCE OVERRIDES", "HEIGHT 30"])
    expect([sofa.press("ok").lines[0], height(sofa)]).toEqual(["OVERRIDDEN +/-", 33])
    expect(sofa.press("ok down").lines[0]).toBe("SERVICE 50HZ")
    sofa.press("back back").choose("KEEP").wait(1000)
    expect(height(sofa.press("menu").choose("POSITION", "RESET"))).toBe(30)
  })

  test.each(CHASSIS)("of a %s has a line for each geometry and white-balance control", chassis => {
    const fields = fieldsOf(loadChassis(chassis).chip, "geometry", "alignment").filter(
      ({ class: owner, group }) => owner === "geometry" || /white|horizontal/.test(group),
    )
    const sofa = watching(chassis, FF_OSD).enterService()
    const pages = sofa.readPage().filter(line => /GEOMETRY|WHITE/.test(line))
    const lines = pages.flatMap(page => {
      const found = sofa.choose(page).readPage()
      sofa.press("back")
      return found
    })
    expect(new Set(lines).size).toBe(fields.length)
    for (const line of lines) expect(line).toMatch(/^[A-Z].* (\d+|ON|OFF)$/)
  })

  test("holds service blanking with no link, until the menu is left or the set stops", () => {
    const sofa = new Sofa(withDisplay("tda9332", LCD).switchOn(), "front")
    const blanks = () => sofa.tv.set.snapshot().settings.SBL
    expect([sofa.enterService().choose("BLANKING").wait(5000).line, blanks()]).toEqual([
      "BLANKING ON",
      1,
    ])
    sofa.press("back").choose("UNDO")
    expect(blanks()).toBe(0)
    sofa.enterService().choose("BLANKING").press("power").wait(500).press("power").tv.until("on")
    expect([sofa.wait(600).lines[0], blanks()]).toEqual(["ON", 0])
  })

  test("gives the Vg2 aid on a tube that stays dark, and protection comes back after it", () => {
    const sofa = new Sofa(withDisplay("tda9332", FF_OSD).do("vg2 -3").wait(500), "front")
    const { tv } = sofa.press("power").wait(1000).enterService().press("ok").wait(20_000)
    expect([tv.state, sofa.lines]).toEqual(["warming", []])
    expect(pulses(tv, "led", tv.now - 2000).length).toBeGreaterThan(7)
    tv.do("vg2 0").until("on")
    expect(sofa.wait(600).lines).toEqual(["SERVICE", "VG2 AID CORRECT"])
    sofa.press("back").choose("UNDO").tv.do("vg2 -3").until("protection", 5000)
  })

  test("lists the fault log, newest first, and the hours", () => {
    const sofa = watching("tda9332", FF_OSD)
    sofa.tv.do("fault dip").wait(3000).do("fault flashover").wait(3000)
    sofa.tv.mcu.addUptime(3.5 * 3600_000)
    expect(sofa.wait(500).enterService().find("HOURS").line).toBe("HOURS 3")
    expect(sofa.choose("FAULT LOG").readPage()).toEqual([
      "FAULTS LOGGED 2",
      "1 FLASHOVER",
      "2 CHIP-RESET",
    ])
  })
})

test.each([FF_OSD, LCD])("a key held in the menu on $type delays no protection", display => {
  const sofa = watching("living-room", display).press("menu").choose("POSITION").find("WIDTH")
  const from = sofa.tv.now
  const tv = sofa.tv.do("remote right hold 5s").wait(4000)
  expect(tv.set.snapshot().settings["ew-width"]).toBeGreaterThan(55)
  expect(longestPollGap(tv, from)).toBeLessThanOrEqual(20)
  expect(timeToStop(tv, "xray")).toBeLessThanOrEqual(15)
})
