/** From a chassis file or backup to a checked `Configuration`. */
import { existsSync } from "node:fs"
import { dirname, join } from "node:path"
import { CHIPS, findChip, findField } from "../../definitions/registers/catalogue.ts"
import { FORMATS, type Chip } from "../../definitions/registers/field.ts"
import { RATE_OPTIONS } from "../../definitions/protocol/numbers.ts"
import { CLOCKS } from "../../definitions/registers/tda915x.ts"
import { BadInputError } from "../errors.ts"
import { PACKAGE_ROOT } from "../../platform/package.ts"
import { objectionToSize } from "../records/bundle.ts"
import { MAINS_ON, MAX_NAME_BYTES, TIMING_RANGES } from "../records/configuration.ts"
import { nominalConfiguration, type Configuration } from "../records/configuration.ts"
import { whyAbsent } from "../records/fields.ts"
import { MAX_QUIET_MS } from "../records/equipment.ts"
import { encodeConfiguration } from "../records/records.ts"
import { readTextFile } from "../text-file.ts"
import { objectionToChip } from "../unsupported-chips.ts"
import { didYouMean, either, printable, quote } from "../wording.ts"
import { parseEntries, type Entry } from "./entry.ts"
import { FILE_VERSION, hasKey, KEY_NAMES, KEYS, LATEST_FILE_VERSION, seesSignal, SUPPLIES, type Members } from "./keys.ts"
import { readBus } from "./read-bus.ts"
import { readProfiles } from "./read-profiles.ts"
import { readSourceInForce, readSources } from "./read-sources.ts"
import { readValues } from "./read-values.ts"

export const MAX_CHASSIS_FILE_BYTES = 256 * 1024

/** Each chip has a reference chassis of its own name. */
export const REFERENCE_CHASSIS = CHIPS.map(chip => chip.name)
/** Those, a whole set with sound, switches, pins, a remote and a display, and two sets with parts. */
export const REFERENCE_NAMES = [...REFERENCE_CHASSIS, "living-room", "widescreen", "monitor"]

/**
 * A reference chassis by name, in any letter case, or a chassis file or backup by path.
 * @throws BadInputError with the file, line and cause.
 */
export function loadChassis(nameOrPath: string): Configuration {
  const reference = findChip(nameOrPath)?.name ?? REFERENCE_NAMES.find(name => name === nameOrPath.toLowerCase())
  const path = reference ? join(PACKAGE_ROOT, "chassis", `${reference}.json`) : nameOrPath
  const objection = !existsSync(path) && !path.endsWith(".json") && objectionToChip(path)
  if (objection) throw new BadInputError(objection)
  if (!existsSync(path) && !/[./\\]/.test(path))
    throw new BadInputError(
      `${quote(path)} is neither a file nor a reference chassis` +
        didYouMean(path, REFERENCE_NAMES, ` (${either(REFERENCE_NAMES)})`),
    )
  return parseChassis(readTextFile(path, MAX_CHASSIS_FILE_BYTES), path)
}

/** As `loadChassis`, from text. `fileName` is for messages, and a part's file is looked for beside it. */
export function parseChassis(text: string, fileName: string): Configuration {
  const root = parseEntries(text, fileName)
  checkVersion(root)
  const file = root.members(KEY_NAMES, name =>
    whyAbsent(name) || CHIPS.some(chip => findField(chip, name))
      ? `${name} belongs in "settings", "geometry" or "wiring"`
      : undefined,
  )
  const c = nominalConfiguration(readChip(root, file))
  c.name = file.name ? readName(file.name) : ""
  readLineStage(c, file)
  if (file.sources) readSources(c, file.sources)
  readBus(c, file, dirname(fileName))
  readValues(c, file)
  // As when a programme is selected. A backup gives the tuning, and MOD as it was.
  if (!file.tuning && c.tuning?.positive && "MOD" in c.settings) c.settings.MOD = 1
  readSourceInForce(c, file.source)
  if (file.profiles) readProfiles(c, file.profiles)
  readBehaviour(c, file)
  const tooLarge = objectionToSize(encodeConfiguration(c))
  if (tooLarge)
    root.fail(
      `${tooLarge}; give fewer parts, fields, companion writes, limits, remote codes or profile values`,
    )
  return c
}

/** This comes first: a newer file may have names that are unknown here. */
function checkVersion(root: Entry): void {
  const version = root.entries().find(entry => entry.name.toLowerCase() === "version")
  if (!version) root.lacks("version", `a chassis file or backup has "version": ${FILE_VERSION}`)
  if (version.integer(1, Infinity, `it takes 1 or ${LATEST_FILE_VERSION}`) > LATEST_FILE_VERSION)
    version.refuse(`this sandcastle reads up to version ${LATEST_FILE_VERSION}, so install a newer one`)
}

/** Also checks that the file has all the keys that this chip needs, and none that it lacks. */
function readChip(root: Entry, file: Members): Chip {
  const entry = file.chip ?? root.lacks("chip", either(REFERENCE_CHASSIS))
  const chip =
    findChip(entry.word) ??
    entry.refuse(objectionToChip(entry.word) ?? `it takes ${either(REFERENCE_CHASSIS)}`)
  for (const key of KEY_NAMES) {
    const given = file[key]
    if (!given && KEYS[key].required && hasKey(chip, key))
      entry.fail(`a ${chip.part} chassis must give "${key}". ${KEYS[key].about}`)
    // To say that a chip lacks what it cannot have does no harm.
    const denied = ["false", "0", "1fh"].includes(given?.word.toLowerCase() ?? "")
    if (!given || hasKey(chip, key)) continue
    const owners = CHIPS.filter(other => hasKey(other, key)).map(other => other.part)
    if (!denied) given.fail(`the ${chip.part} has no "${key}"; that is for a ${either(owners)}`)
    delete file[key]
  }
  return chip
}

function readName(entry: Entry): string {
  const name = entry.text()
  const bytes = Buffer.from(name)
  if (bytes.length > MAX_NAME_BYTES) entry.refuse(`it takes at most ${MAX_NAME_BYTES} bytes`)
  if (printable(bytes.toString()) !== name) entry.refuse("it takes no control characters")
  return name
}

function readLineStage(c: Configuration, file: Members): void {
  c.lineRate = file.lineRate?.oneOf(["1fH", "2fH"] as const) ?? c.lineRate
  c.lowPowerStartup = file.lowPowerStartup?.boolean() ?? false
  if (file.supply?.oneOf(SUPPLIES) === "always") c.supply = "always"
  if (c.supply && c.lowPowerStartup)
    file.supply?.refuse('low-power start-up is for a chip that has no supply in standby, so "lowPowerStartup" must be false')
  if (!file.clockMHz || !file.prescaler) return
  const mhz = file.clockMHz.oneOf(CLOCKS.map(clock => clock.mhz))
  const prescaler = file.prescaler.boolean()
  const rate = CLOCKS.find(clock => clock.mhz === mhz)?.[prescaler ? "prescaled" : "direct"]
  const clock = `a clock of ${mhz} MHz ${prescaler ? "with" : "without"} the prescaler`
  if (!rate) file.prescaler.fail(`the data sheet forbids ${clock}`)
  if (rate !== c.lineRate) file.lineRate?.refuse(`${clock} gives ${rate}`)
  c.clock = { mhz, prescaler }
}

function readBehaviour(c: Configuration, file: Members): void {
  for (const key of Object.keys(TIMING_RANGES) as (keyof typeof TIMING_RANGES)[]) {
    const [min, max] = TIMING_RANGES[key]
    c[key] = file[key]?.integer(min, max) ?? c[key]
  }
  if (c.noSignalSeconds && !seesSignal(c))
    file.noSignalSeconds?.fail(`the ${c.chip.part} has no "noSignalSeconds", unless a part's status has "signal"`)
  const quietMs = file.quietMs?.integer(0, MAX_QUIET_MS)
  if (quietMs) c.quietMs = quietMs
  c.mainsOn = file.mainsOn?.oneOf(MAINS_ON) ?? c.mainsOn
  if (c.mainsOn === "last" && !c.eeprom)
    file.mainsOn?.refuse('the last state is kept in an EEPROM, and the file has no "eeprom"')
  const formats = FORMATS.filter(format => format === "normal" || c.formats[format])
  c.format = file.format?.oneOf(formats, "this chassis") ?? c.format
  c.fieldRate = file.fieldRate?.oneOf(RATE_OPTIONS) ?? c.fieldRate
}
