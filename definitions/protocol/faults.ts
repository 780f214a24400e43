/** Every cause that the firmware logs. Codes and names are stable; the LED blinks the code. */

export interface FaultInfo {
  /** Tens group the causes. No digit is 0, so that each can be counted in blinks. */
  code: number
  name: string
  /** Other names that a scenario may use: the injected fault and the status bit. */
  aliases: readonly string[]
  /** What the firmware does about it. */
  response: string
  /** Where a technician should look. */
  advice: string
}

// prettier-ignore
const TABLE: [number, string, string[], string, string][] = [
  [11, "overvoltage", ["xray", "XPR", "PROT"], "Stops and latches.",
    "The EHT rose too high: check the line supply voltage, the flyback tuning capacitor and the EHT sense divider before clearing this."],
  [12, "vertical", ["NDF"], "Stops and latches if it lasts; logged if it keeps coming back.",
    "The vertical guard pulse is missing or too long: check the vertical output IC, its supplies and the yoke plug."],
  [13, "flyback", ["NHF"], "Stops and latches if it lasts; logged if it keeps coming back.",
    "No line flyback pulse came back: check the line driver, the line output transistor and the divider to the flyback input."],
  [14, "flashover", ["FLS"], "Reloads every register; the fifth in 10 s latches.",
    "The tube flashed over: check the anode cap, the aquadag earth strap, the spark gaps and the focus voltage."],
  [15, "black-current", ["BCF"], "Blanks; latches if it lasts, and is logged if it keeps coming back.",
    "The black-current loop left its range: check Vg2, the video output stages and the feedback wire from the tube base."],
  [16, "warm-up", ["black-current", "BCF"], "Stops and latches.",
    "The tube gave no beam current in time: check the heater, Vg2 and the black-current feedback wire."],
  [17, "protection-input", [], "Stops and latches.",
    "A pin with the role `protection` became active: the service manual says what that line watches, often the beam current or the east-west stage."],
  [21, "chip-reset", ["dip", "reset", "POR", "PON"], "Restarts in full; the fourth in 30 s latches.",
    "The chip lost its supply while running: check the 8 V rail, its capacitors and its solder joints."],
  [22, "wrong-chip", [], "Never starts line drive, or stops it; latches.",
    "The chip is not the one in the chassis file: read its marking and provision the right file."],
  [23, "crystal-echo", [], "Never starts line drive, or stops it; latches.",
    "The chip did not echo the crystal bits: check the bus for noise, and the pull-ups and level shifter."],
  [24, "reference", ["NRF"], "Latches at the third try to start, or stops and latches.",
    "The reference oscillator did not lock: check the 12 MHz resonator, or lengthen supplyMs."],
  [25, "supply-stuck", [], "Goes on; at mains-on, stays in standby.",
    "The chip still had its supply long after SUPPLY fell, so the controller cannot cut line drive on a held bus: mend the supply switch or, if the set feeds the chip in standby, fit a gate in the line drive and declare `\"supply\": \"always\"`."],
  [31, "no-answer", ["nack"], "Removes the supply and latches; a running set gets one more try.",
    "The chip does not answer: check its supply, SDA, SCL and the level shifter, and on a TDA915x its clock."],
  [32, "bus-stuck", [], "Clocks the bus free; if that fails, removes the supply and latches.",
    "SDA or SCL is held low: look for a short, a missing pull-up, or an unpowered chip or old controller on the bus."],
  [33, "companion", ["switch"], "Goes on without that write; those for a source are tried again.",
    "A companion chip did not answer: check its address and supply, and the delay before its write."],
  [34, "tuner", [], "Goes on without tuning.",
    "The tuner did not answer or did not lock: check its address, its 5 V and its 33 V tuning supply."],
  [35, "sound", [], "Goes on without sound, and tries again.",
    "The sound chip did not answer: check its address, its supplies and its reset pin."],
  [36, "display", [], "Goes on without the display, and tries again.",
    "The display did not answer: check its address and its supply, and on an FF OSD the A0–A1 strap."],
  [37, "part", [], "Goes on without it, and loads it again when it answers.",
    "A part did not answer: check its address and its supply. If it only takes writes, it must have no `status`."],
  [41, "storage-damaged", [], "Uses the other copy; with none, stays unconfigured.",
    "A copy of the stored data is damaged, so the last save may be missing: compare with a backup, then save or restore."],
  [42, "storage-newer", [], "Leaves the data untouched and does not use it.",
    "The stored data comes from newer firmware: update the firmware."],
  [43, "save-failed", [], "Keeps the earlier copy.",
    "The flash did not read back what was written: make a backup now, then save again."],
  [44, "eeprom", [], "Goes on without the EEPROM, and tries it again.",
    "The EEPROM did not answer or did not keep its data: check its address, its write-protect pin and its standby supply."],
  [45, "eeprom-foreign", [], "Leaves the EEPROM untouched.",
    "The EEPROM holds someone else's data: `sandcastle eeprom adopt` dumps it to a file and then takes it over."],
  [51, "restart", [], "Brings the set to standby.",
    "The program restarted, after a crash, an update or a watchdog reset: if it was no update, read the serial log and check the controller's supply."],
  [52, "firmware", [], "Stops and latches.",
    "The firmware caught an error of its own: please report it with the serial log."],
  [53, "hang", [], "The guard removed the supply and reset the controller; the set stays in standby.",
    "The program stopped running, most likely on a held bus: check SDA, SCL, their sense pins and the wiring near the line stage."],
]

export const FAULTS: readonly FaultInfo[] = TABLE.map(
  ([code, name, aliases, response, advice]) => ({ code, name, aliases, response, advice }),
)

/** What losing the mains causes too, while the standby supply keeps the controller alive. */
// prettier-ignore
export const ALSO_WITHOUT_MAINS: readonly string[] = [
  "protection-input", "chip-reset", "no-answer", "bus-stuck",
  "companion", "tuner", "sound", "display", "part", "eeprom",
]

/** Also describes a code that only newer firmware knows. */
export function faultByCode(code: number): FaultInfo {
  const advice = "This fault is newer than this version of the tools: update them."
  const unknown = { code, name: `fault-${code}`, aliases: [], response: "", advice }
  return FAULTS.find(fault => fault.code === code) ?? unknown
}

/** The faults that go by this name or alias, in any letter case. */
export function faultsNamed(name: string): FaultInfo[] {
  const matches = (known: string): boolean => known.toLowerCase() === name.toLowerCase()
  return FAULTS.filter(fault => matches(fault.name) || fault.aliases.some(matches))
}
