/** The interface against the data sheets' limits, at every corner that bears on each. */
import { describe, expect, test } from "vitest"
import { corners, ngspice, simulate, steps } from "./ngspice.ts"

const US = 1e-6
const at = (node, seconds) => `FIND v(${node}) AT=${seconds}`
const atMost = limit => [-Infinity, limit]
const atLeast = limit => [limit, Infinity]

/**
 * A trial gives, for a corner, what happens and its `checks`: for each name, how to measure it and
 * the range that it must lie in. Returns the checks that fail.
 */
function failures(trial, where, values) {
  return where.flatMap(corner => {
    const { checks, ...run } = trial(corner)
    const named = Object.entries(checks)
    const measures = Object.fromEntries(named.map(([name, [how]]) => [name, how]))
    const results = simulate(corner, { ...run, measures, values })
    return named
      .filter(([name, [, [min, max]]]) => !(results[name] >= min && results[name] <= max))
      .map(([name]) => `${name} is ${results[name]} at ${JSON.stringify(corner)}`)
  })
}

/** The RP2040's input levels. */
const controllerLow = atMost(0.8)
const controllerHigh = ({ logic }) => [2, logic + 0.3]

/** The controller, the chip and the EEPROM each pull both lines low for half a clock at 100 kHz. */
function busTrial(corner) {
  const { standby, logic } = corner
  const pull = from => steps(0.05 * US, 0, [from * US, 1], [(from + 5) * US, 0])
  const rise = (node, volts, nth) =>
    `TRIG v(${node}) VAL=${0.3 * volts} RISE=${nth} TARG v(${node}) VAL=${0.7 * volts} RISE=${nth}`
  const checksOf = line => {
    const [chip, eeprom] = [`chip_${line}`, `eeprom_${line}`]
    return {
      [`${line}_low_at_chip`]: [at(chip, 5 * US), atMost(1.5)],
      [`${line}_low_at_eeprom`]: [at(eeprom, 5 * US), atMost(0.3 * standby)],
      [`${line}_high_at_chip`]: [at(chip, 10 * US), [3.5, 5.5]],
      [`${line}_high_at_eeprom`]: [at(eeprom, 10 * US), atLeast(0.7 * standby)],
      [`${line}_high_at_controller`]: [at(line, 10 * US), controllerHigh(corner)],
      [`${line}_chip_acknowledge`]: [at(line, 15 * US), controllerLow],
      [`${line}_chip_acknowledge_at_buffer`]: [
        at(`${line}_standby`, 15 * US),
        atMost(0.3 * standby),
      ],
      [`${line}_eeprom_acknowledge`]: [at(line, 25 * US), controllerLow],
      [`${line}_rise_at_chip`]: [rise(chip, standby, 1), atMost(1 * US)],
      [`${line}_rise_at_controller`]: [rise(line, logic, 1), atMost(1 * US)],
    }
  }
  return {
    seconds: 26 * US,
    sources: { do_controller: pull(1), do_chip: pull(11), do_eeprom: pull(21) },
    checks: { ...checksOf("sda"), ...checksOf("scl") },
  }
}

/** The chip's supply comes and goes. Before that, a device with no power holds both lines down. */
function splitTrial({ chip, standby }) {
  const checksOf = line => ({
    // A TDA915x's pins allow its supply and 0.5 V.
    [`${line}_above_supply`]: [`MAX par('v(chip_${line}) - v(VCHIP)')`, atMost(0.5)],
    [`${line}_standby_side`]: [`MIN v(${line}_standby)`, atLeast(0.7 * standby)],
  })
  return {
    seconds: 0.008,
    sources: {
      VCHIP: steps(0.001, 0, [0.002, chip], [0.005, 0]),
      do_chip: steps(US, 1, [0.001, 0]),
    },
    checks: { ...checksOf("sda"), ...checksOf("scl") },
  }
}

/** From `seconds` on, no relay pulls, pin 22 has no supply, and HOUT does not reach the driver. */
const allOffFrom = (seconds, { standby, chip }) => ({
  supply_off: [`MIN v(SUPPLY_SINK) FROM=${seconds}`, atLeast(standby - 0.05)],
  degauss_off: [`MIN v(DEGAUSS_SINK) FROM=${seconds}`, atLeast(standby - 0.05)],
  lpsu_off: [`MAX v(LPSU_PIN) FROM=${seconds}`, atMost(0.1)],
  drive_off: [`MIN v(LINE_DRIVER) FROM=${seconds}`, atLeast(chip - 0.05)],
})

const outputs = level => ({ do_supply: level, do_degauss: level, do_lpsu: level, do_hout: 1 })
const heartbeat = (...times) => steps(US, 0, ...times.map((t, i) => [t, (i + 1) % 2]))

/**
 * The heartbeat pauses for 0.55 s, which is longer than a Pico's guard allows. Then it stops for
 * good, high or low, with every output still high.
 */
const hangTrial = stuckHigh => corner => ({
  seconds: 2,
  sources: { ...outputs(1), do_heartbeat: heartbeat(0.1, 0.2, 0.75, ...(stuckHigh ? [] : [0.85])) },
  checks: {
    supply_on: ["MAX v(SUPPLY_SINK) FROM=0.11 TO=1.3", atMost(0.3)],
    degauss_on: ["MAX v(DEGAUSS_SINK) FROM=0.11 TO=1.3", atMost(0.3)],
    lpsu_on: ["MIN v(LPSU_PIN) FROM=0.11 TO=1.3", [4.5, 5.5]],
    drive_on: ["MAX v(LINE_DRIVER) FROM=0.11 TO=1.3", atMost(0.7)],
    watchdog_time: ["TRIG AT=0.75 TARG v(ALIVE) VAL=1.5 FALL=1", [0.66, 0.92]],
    relay_kick: ["MAX v(SUPPLY_SINK)", atMost(corner.standby + 1.1)],
    ...allOffFrom(1.75, corner),
  },
})

const offTrial = sourcesAt => corner => ({
  seconds: 0.4,
  sources: sourcesAt(corner),
  checks: allOffFrom(0, corner),
})

const floating = offTrial(() => ({ ...outputs(-1), do_heartbeat: heartbeat(0.1, 0.2, 0.3) }))

/** A line of 32 µs, whose drive pulse is 16 µs long. */
const gateTrial = ({ chip }) => ({
  seconds: 100 * US,
  sources: {
    do_heartbeat: heartbeat(US),
    do_supply: 1,
    do_hout: steps(0.05 * US, 0, [50 * US, 1], [66 * US, 0], [82 * US, 1]),
  },
  checks: {
    pulse: [
      `TRIG v(LINE_DRIVER) VAL=${chip / 2} FALL=1 TARG v(LINE_DRIVER) VAL=${chip / 2} RISE=1`,
      [15.75 * US, 16.25 * US],
    ],
    between_pulses: [at("LINE_DRIVER", 80 * US), atLeast(chip - 0.05)],
    pin_voltage: ["MAX v(HOUT)", atMost(chip)],
  },
})

/** SCART pin 8 steps through the ends of its three ranges. The other inputs change once. */
function inputTrial(corner) {
  const { standby, logic } = corner
  // The firmware's thresholds are fractions of the ADC's reference, which is the 3.3 V rail.
  const [wide, normal] = [0.825, 2.15].map(volts => (volts / 3.3) * logic)
  const once = (before, after) => steps(US, before, [0.02, after])
  return {
    seconds: 0.05,
    sources: {
      SCART_8: steps(US, 2, [0.01, 4.5], [0.02, 7], [0.03, 9.5], [0.04, 12]),
      LOGIC_LINE: once(0.4, standby),
      infrared: once(0, 1),
      do_key: once(0, 1),
      do_led: 1,
    },
    checks: {
      scart_2v: [at("ADC2", 0.009), atMost(wide)],
      scart_4v5: [at("ADC2", 0.019), [wide, normal]],
      scart_7v: [at("ADC2", 0.029), [wide, normal]],
      scart_9v5: [at("ADC2", 0.039), [normal, logic]],
      scart_12v: [at("ADC2", 0.049), [normal, logic]],
      line_low: [at("AUX1", 0.01), controllerLow],
      line_high: [at("AUX1", 0.04), controllerHigh(corner)],
      receiver_idle: [at("IR", 0.01), [0.75 * logic, logic]],
      receiver_burst: [at("IR", 0.04), controllerLow],
      receiver_supply: ["MIN v(IR_SUPPLY)", atLeast(2.5)],
      key_up: [at("KEY_POWER", 0.01), controllerHigh(corner)],
      key_down: [at("KEY_POWER", 0.04), controllerLow],
      led_resistor: ["MIN par('v(LED) - v(LED_ANODE)')", [1, 2]],
      board_supply: ["MIN v(VSYS)", [4.2, 5.5]],
    },
  }
}

describe.skipIf(!ngspice)("the interface", () => {
  const general = corners("standby", "logic", "spread", "tolerance")
  /** Where a transistor is likeliest to conduct, and that with parts at both ends of tolerance. */
  const leakiest = corners("tolerance").map(c => ({ ...c, standby: 5.25, logic: 3.465, spread: 1 }))

  test("carries the bus with the levels and rise times of the sheets", () => {
    // The buffer parts the two sides, so the corners of one have no bearing on the other.
    const setSide = corners("standby", "spread", "tolerance", "busPf", "seriesOhms")
    const controllerSide = corners("logic", "spread", "tolerance")
    expect(failures(busTrial, [...setSide, ...controllerSide])).toEqual([])
  })

  test("keeps the bus off a chip that has no supply, and the standby devices working", () => {
    expect(failures(splitTrial, corners("standby", "chip", "spread"))).toEqual([])
  })

  test("rides out a pause in the heartbeat, and has everything off within 1 s of a hang", () => {
    expect(failures(hangTrial(true), general)).toEqual([])
    expect(failures(hangTrial(false), leakiest)).toEqual([])
  })

  test.each([
    ["floats its outputs", floating],
    ["holds its outputs low", offTrial(() => ({ ...outputs(0), do_heartbeat: heartbeat(0.1) }))],
    ["has only its heartbeat floating", offTrial(() => ({ ...outputs(1), do_heartbeat: -1 }))],
    ["has no power", offTrial(() => ({ ...outputs(-1), do_heartbeat: -1, VLOGIC: 0 }))],
    [
      "is powering up",
      offTrial(c => ({
        ...outputs(-1),
        do_heartbeat: -1,
        VLOGIC: steps(0.005, 0, [0.1, c.logic]),
      })),
    ],
  ])("leaves the set off while the controller %s", (_, trial) => {
    expect(failures(trial, leakiest)).toEqual([])
  })

  test("passes line drive through its gate with the pulses unchanged", () => {
    expect(failures(gateTrial, corners("logic", "chip", "spread"))).toEqual([])
  })

  test("brings every input within the controller's levels", () => {
    expect(failures(inputTrial, corners("standby", "logic", "tolerance", "evenParts"))).toEqual([])
  })

  test.each([
    ["a weaker pull-up", busTrial, { R3: "4.7k" }, /sda_rise_at_chip/],
    ["a stronger pull-up", busTrial, { R3: "1.5k" }, /sda_chip_acknowledge/],
    ["a larger base resistor", hangTrial(true), { R14: "2.2k" }, /supply_on/],
    ["a weaker pull-down", floating, { R11: "1meg" }, /supply_off.*drive_off/],
  ])("would fail with %s", (_, trial, values, check) => {
    expect(failures(trial, corners(), values).join()).toMatch(check)
  })
})
