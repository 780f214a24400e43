/** Sound and the writes for each source. The set's referee checks rule S11 in every one of these. */
import { describe, expect, test } from "vitest"
import { bench, type Bench } from "../support/bench.ts"
import { cycleMains, timeToStop } from "./probes.ts"

const MSP = 0x40
const TDA8425 = 0x41
const SWITCH = 0x43

const playing = (chassis: string, options = {}) =>
  bench(chassis, options).boot().switchOn().wait(1500).do("expect sound on")

/** The living room without its mute line, so that the sound chip alone must keep S11. */
const livingRoom = ({ configure = c => c, ...options } = {}) =>
  playing("living-room", { ...options, configure: c => configure(c, delete c.pins.AUX2) })

function withSound(chassis: string, chip: string, options = {}) {
  const [address, input] = chip === "tda8425" ? [TDA8425, "1"] : [MSP, "scart1"]
  const configure = c => {
    c.sound = { chip, address, startVolume: 40, inputs: { none: input } }
  }
  return playing(chassis, { configure, ...options })
}

/** The last value written to a register of the DSP, subaddress 12. */
function dsp(tv: Bench, register: number): number {
  const write = tv.writes(0, MSP).findLast(w => w[0] === 0x12 && w[2] === register)!
  return (write[3] << 8) | write[4]
}
const detections = (tv: Bench, since: number) =>
  tv.writes(since, MSP).filter(w => w.join() === [0x10, 0, 0x20, 0, 1].join())

describe("an MSP34xx", () => {
  test("takes volume, mute, tone and balance", () => {
    const tv = livingRoom()
    const after = (step: string, register: number) => dsp(tv.do(step).wait(150), register)
    // 73 is 0 dB, in steps of 1 dB; 60 and A0 are ±12 dB.
    expect([after("set volume 63", 0), after("set volume 43", 0)]).toEqual([0x7300, 0x5f00])
    expect([after("set bass 16", 2), after("set treble 0", 3)]).toEqual([0x6000, 0xa000])
    expect([after("set balance 16", 1), after("set balance 8", 1)]).toEqual([0x7800, 0])
    expect([after("set mute 1", 0), after("set mute 0", 0)]).toEqual([0, 0x5f00])
    tv.do("set volume 0").wait(100).do("expect sound off")
  })

  test.each(["D", "G"])("of revision %s finds each programme's standard", revision => {
    const tv = livingRoom({ set: { sound: { chip: "msp34xx", address: MSP, revision } } })
    for (const programme of [2, 3, 4]) {
      const from = tv.now
      tv.do(`programme ${programme}`, "expect sound off").wait(1500).do("expect sound on")
      expect(detections(tv, from)).toHaveLength(1)
    }
  })

  test("of revision D plays one language of a bilingual NICAM broadcast", () => {
    const broadcast = { system: "B/G", second: "NICAM", nicam: "bilingual" }
    const sound = { chip: "msp34xx", address: MSP, revision: "D", broadcast }
    expect(dsp(livingRoom({ set: { sound } }), 0x08)).toBe(0x0100)
  })

  describe.each(["D", "G"])("of revision %s", revision => {
    /** `wiring` is what the set has, and `declared` what its file says. */
    const heard = (wiring: object, declared: object) => {
      const configure = c => Object.assign(c.sound, declared)
      const set = { sound: { chip: "msp34xx", address: MSP, revision, ...wiring } }
      const tv = bench("living-room", { configure, set }).boot().switchOn().wait(300)
      return tv.set.snapshot().heard
    }

    test("plays American sound only if it is told the standard", () => {
      const american = { broadcast: { system: "M" } }
      expect([heard(american, {}), heard(american, { standard: "btsc" })]).toEqual([
        null,
        "tuner, M",
      ])
    })

    test("hears a tuner on its second IF input only if it is told of that", () => {
      const second = { ifInput: 2, broadcast: { system: "B/G" } }
      expect([heard(second, {}), heard(second, { ifInput: 2 })]).toEqual([null, "tuner, B/G"])
    })
  })

  test("feeds SCART 1 at 0 dB, and headphones at the volume, only where they are declared", () => {
    const carried = (tv: Bench) => {
      const msp = tv.set.devices.find(device => device.address === MSP)
      return ["scart1", "headphones"].map(output => msp.carries(tv.now, output))
    }
    expect(carried(livingRoom())).toEqual([undefined, undefined])
    const tv = livingRoom({ configure: c => (c.sound.outputs = ["scart1", "headphones"]) })
    tv.do("source scart2", "set volume 43").wait(1000)
    expect(carried(tv)).toEqual(["scart2", "scart2"])
    expect([dsp(tv, 0x06), dsp(tv, 0x07)]).toEqual([0x5f00, 0x7301])
    expect(carried(tv.do("set mute 1").wait(150))).toEqual(["scart2", undefined])
  })

  test("stays silent on an empty channel, and plays when the station comes", () => {
    const tv = livingRoom().do("signal none", "programme 2").wait(3000).do("expect sound off")
    tv.do("signal 50").wait(4000).do("expect sound on")
  })

  test.each(["tuner", "scart2"])("that resets while playing %s is set up again", source => {
    const tv = livingRoom().do(`source ${source}`).wait(1000).do("fault sound-reset")
    tv.do("expect sound off").wait(3500).do("expect sound on", "expect fault none")
  })
})

test("a TDA8425 takes volume, mute, tone, balance and input", () => {
  const tv = withSound("tda8376", "tda8425")
  const after = (...steps: string[]) =>
    tv
      .do(...steps)
      .wait(600)
      .writes(0, TDA8425)
      .slice(-2)
  expect(after("set volume 63")).toEqual([
    [0, 0xfc, 0xfc, 0xf6, 0xf6],
    [8, 0xce],
  ])
  expect(after("set volume 43", "set bass 16", "set treble 0", "set balance 9")[0]).toEqual([
    0, 0xef, 0xf2, 0xfa, 0xf2,
  ])
  expect([after("source cvbs")[1], after("set mute 1")[1]]).toEqual([
    [8, 0xcf],
    [8, 0xef],
  ])
})

describe.each(["msp34xx", "tda8425"])("with a %s", chip => {
  test.each(["tda9332", "tda9151"])("a %s is silent before its supply goes", chassis => {
    const stops = [["power standby"], ["fault xray on"], ["restart"], Array(4).fill("fault dip")]
    for (const steps of stops) {
      const tv = withSound(chassis, chip)
      for (const step of steps) tv.do(step).wait(3000)
      tv.do("expect pin supply 0", "expect sound off")
    }
  })

  test("a restart forgets an unsaved source, and the stop that says so does not wait for the mute", () => {
    const tv = withSound("tda9332", chip).do("source rgb").wait(1000).do("expect sound on")
    tv.do("restart").wait(3000).do("expect source yuv", "expect pin supply 0", "expect sound off")
  })

  test("one that does not answer is logged once and tried again, and the picture goes on", () => {
    const tv = withSound("tda9332", chip).do("fault sound on").wait(6000)
    tv.do("source rgb").wait(1000).do("expect picture on", "fault sound off").wait(4500)
    expect(tv.do("expect sound on").faults()).toEqual(["sound"])
  })

  test("one that does not answer never delays a protective stop", () => {
    const supplyGoesAfter = (tv: Bench) => {
      const from = tv.now
      expect(timeToStop(tv, "xray")).toBeLessThanOrEqual(15)
      return tv.edges("supply", from)[0].t - from
    }
    const without = supplyGoesAfter(bench("tda9151").boot().switchOn())
    expect(supplyGoesAfter(withSound("tda9151", chip).do("fault sound on"))).toBeLessThan(
      without + 11,
    )
  })
})

test("the volume has a ceiling at switch-on, but not after a dip", () => {
  const tv = livingRoom().do("set volume 55", "fault dip").wait(500).until("on")
  tv.do("expect volume 55", "power standby").until("standby").switchOn().do("expect volume 40")
  cycleMains(tv.do("set volume 30").wait(3000)).switchOn().do("expect volume 30")
})

describe("a source's writes", () => {
  test("go out at each start and change of source, also to address 0x03", () => {
    const tv = livingRoom({ configure: c => c.companions.forEach(write => (write.address = 0x03)) })
    tv.do("source scart2").wait(500).do("source cvbs").wait(500).do("format zoom").wait(500)
    expect(tv.do("fault dip").wait(500).writes(0, 0x03)).toEqual([[0], [2], [1], [1]])
  })

  test("follow a source that is chosen by its bits", () => {
    expect(livingRoom().do("set INA 1").wait(500).writes(0, SWITCH)).toEqual([[0], [3]])
  })

  test("hold the blanking for as long as they take", () => {
    const tv = livingRoom({ configure: c => (c.companions[1].delayMs = 800) })
    tv.do("source cvbs").wait(700).do("expect picture off").wait(500).do("expect picture on")
  })

  test("are tried again if the switch does not answer, and the picture goes on", () => {
    const tv = livingRoom().do("fault switch on", "source scart2").wait(3000)
    tv.do("expect picture on", "fault switch off").wait(5000)
    expect([tv.writes(0, SWITCH), tv.faults()]).toEqual([[[0], [2]], ["companion"]])
  })

  test("follow the source that a late EEPROM brings back", () => {
    const tv = livingRoom().do("source scart2").wait(3000).do("mains off", "fault eeprom on")
    tv.wait(1000).do("mains on").boot().switchOn().do("fault eeprom off").wait(10_000)
    expect(tv.do("expect source scart2", "expect sound on").writes(0, SWITCH).at(-1)).toEqual([2])
  })
})

describe("a late EEPROM", () => {
  function late() {
    const tv = livingRoom().do("set volume 63").wait(3000).do("mains off", "fault eeprom on")
    return tv.wait(1000).do("mains on").boot().switchOn().do("fault eeprom off")
  }

  test("keeps to the ceiling of the volume", () => {
    late().wait(10_000).do("expect volume 40", "expect sound on")
  })

  test("leaves no blanking behind in a set that stops meanwhile", () => {
    const tv = late().until({ type: "picture", visible: false }).do("power standby")
    tv.until("standby").switchOn().wait(1500).do("expect picture on", "expect sound on")
  })
})

test("standby does not wait for a write that was due after the start", () => {
  const configure = c =>
    c.companions.push({ when: "start", address: 0x20, delayMs: 5000, bytes: [1] })
  const tv = bench("living-room", { configure }).boot().do("power on").wait(1000)
  expect(tv.do("power standby").until("standby", 500).writes(0, 0x20)).toEqual([])
})

test("a picture that a technician holds blanked gives no sound", () => {
  const tv = bench("living-room").boot().do("set RBL 1").switchOn().wait(1000)
  tv.do("expect sound off", "set RBL 0").wait(300).do("expect sound on")
})
