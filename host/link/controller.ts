/** The typed client of the controller's service (`services/sandcastle.md`). */
import {
  fieldId,
  findChip,
  findField,
  isPerSource,
  valueNamed,
} from "../../definitions/registers/catalogue.ts"
import type { Chip, Field } from "../../definitions/registers/field.ts"
import * as protocol from "../../definitions/protocol/numbers.ts"
import type { Choice, CommandName, Key, ServiceMode } from "../../definitions/protocol/numbers.ts"
import { LISTEN_LEARNING, LISTEN_LONG } from "../../definitions/protocol/remote.ts"
import * as reports from "../../definitions/protocol/reports.ts"
import type { LoggedFault, Status, Tuning } from "../../definitions/protocol/reports.ts"
import type { ChannelPlan } from "../channels.ts"
import { objectionTo } from "../chassis/read-values.ts"
import { BadInputError, FailedError } from "../errors.ts"
import { checksum, StoredDataError } from "../records/bundle.ts"
import type { Configuration } from "../records/configuration.ts"
import { describeRange, type Fitted } from "../records/fields.ts"
import { decodeConfiguration, encodeConfiguration } from "../records/records.ts"
import { sourceNumber } from "../records/sources.ts"
import { either, hex, parseInteger, parseStep, quote } from "../wording.ts"
import { DataTransfer } from "./data-transfer.ts"
import { checkFit } from "./fit.ts"
import { Link, type LinkOptions } from "./link.ts"
import { latchedCause, refusal, type Explanations } from "./refusals.ts"
import { Requests } from "./requests.ts"
import * as settings from "./settings.ts"
import type { Setting } from "./settings.ts"
import type { ByteStream } from "./stream.ts"

const { u16 } = reports
const POLL_MS = 100
const NO_TUNER = { absent: "the chassis file declares no tuner" }

function reportedSetting(field: Field, data: Uint8Array): Setting {
  const { value, min, max, own } = reports.decodeSetting(data)
  return { ...settings.fieldSetting(field, value, min, max), ...(own && { own }) }
}

/**
 * Calls may overlap; they are sent in turn. A request that could never succeed throws a
 * BadInputError, one that the set's state refuses a FailedError, and a lost link a LinkError.
 */
export class Controller {
  private readonly requests: Requests
  private chipInLastStatus?: Chip
  private lastRead?: Fitted
  private readonly data = new DataTransfer((...request) => this.ask(...request))

  constructor(readonly link: Link) {
    this.requests = new Requests(link)
  }

  /** Returns once the runtime has answered, whether or not it has a program. */
  static async open(stream: ByteStream, options?: LinkOptions): Promise<Controller> {
    return new Controller(await Link.open(stream, options))
  }

  close(): Promise<void> {
    return this.link.close()
  }

  /** A longer `patienceMs` waits for a program that is still starting. */
  async status(patienceMs?: number): Promise<Status> {
    const { result, data } = await this.requests.send("status", [], patienceMs)
    if (result !== "ok") throw refusal(result, "read the status")
    if (data[0] !== protocol.PROTOCOL_VERSION)
      throw new FailedError(
        `the controller speaks protocol ${data[0]} and this sandcastle speaks` +
          ` ${protocol.PROTOCOL_VERSION}; install the version that came with its firmware`,
      )
    const status = reports.decodeStatus(data)
    this.chipInLastStatus = findChip(status.chip ?? "")
    return status
  }

  /** Polls the status until `done` accepts it or `ms` have passed, and returns the last one. */
  async watch(
    done: (status: Status) => boolean | Promise<boolean>,
    ms = Infinity,
  ): Promise<Status> {
    const deadline = this.link.now + ms
    for (;;) {
      const status = await this.status()
      if ((await done(status)) || this.link.now >= deadline) return status
      await this.link.sleep(POLL_MS)
    }
  }

  async chip(): Promise<Chip> {
    if (!this.chipInLastStatus) await this.status()
    if (!this.chipInLastStatus) throw refusal("unconfigured", "do that")
    return this.chipInLastStatus
  }

  /** What decides which fields the chassis has. Only provisioning changes it, so it is read once. */
  async fitted(): Promise<Fitted> {
    const chip = await this.chip()
    return this.lastRead?.chip === chip ? this.lastRead : this.readConfiguration("live")
  }

  /** Does not wait for the sequence to end. */
  async power(on: boolean): Promise<void> {
    await this.ask("power", [Number(on)], on ? "switch on" : "switch to standby")
  }

  /** A field, a bit of one (`CM2`) or a choice (`source`), in any letter case. */
  async get(name: string): Promise<Setting> {
    const target = await this.target(name)
    if (!target.field) return this.getChoice(target.name, await this.readConfiguration("live"))
    const data = await this.ask("get", [fieldId(target.field)], `read ${target.name}`)
    const whole = reportedSetting(target.field, data)
    return target.bit === undefined ? whole : settings.bitSetting(whole, target.name, target.bit)
  }

  /**
   * Takes a number, decimal or hex text, an option's name, or a step such as "+1" or "-3", which
   * stops at the limits. It lasts until mains-off. With `here` it is for the source in force alone,
   * and "common" gives that source the common value again. Without `here`, "common" gives the
   * picture format in force the normal format's value again.
   */
  async set(name: string, value: number | string, { here = false } = {}): Promise<Setting> {
    const target = await this.target(name)
    const text = String(value).trim()
    if (here && !(target.field && isPerSource(await this.chip(), target.field)))
      throw new BadInputError(`${target.name} is the same for every source; leave out --here`)
    if (!target.field) return this.choose(target.name, text)
    const step = typeof value === "string" ? parseStep(text) : undefined
    if (step !== undefined)
      return this.set(name, settings.stepped(await this.get(name), step), { here })
    if (target.bit === undefined) return this.setField(target.field, text, here)
    const level = parseInteger(text)
    if (level !== 0 && level !== 1)
      throw new BadInputError(`cannot set ${target.name} to ${quote(text)}: it takes 0 or 1`)
    const others = Number((await this.get(target.field.name)).value) & ~(1 << target.bit)
    const whole = await this.setField(target.field, String(others | (level << target.bit)), here)
    return settings.bitSetting(whole, target.name, target.bit)
  }

  /** Every choice and stored field, in a few requests. */
  async settings(): Promise<Setting[]> {
    return settings.listSettings(await this.readConfiguration("live"), await this.status())
  }

  /** `held` follows a press, and is refused unless the key repeats there. */
  async key(key: Key, { held = false } = {}): Promise<void> {
    const code = protocol.KEYS.indexOf(key) + (held ? protocol.HELD_KEY : 0)
    await this.ask("key", [code], `press ${key}`)
  }

  /** The report that `Listener` reads. */
  /** Release 0.2.0 has no `long` entries, and would take the wish for them as `learning`. */
  listen(learning: boolean, long = false): Promise<Uint8Array> {
    const flags = (learning ? LISTEN_LEARNING : 0) | (long ? LISTEN_LONG : 0)
    return this.ask("listen", [flags], "listen to the remote", {
      malformed: "the controller's firmware is too old for one; run `sandcastle update`",
      absent:
        "the board file has no IR pin. A Pico or an ESP32 gets one with a new image" +
        " (`sandcastle image`); an ESP32-C3 cannot sample it",
    })
  }

  /** Newest first. */
  async faults(): Promise<LoggedFault[]> {
    const log = reports.decodeFaultLog(await this.ask("faults", [], "read the faults"))
    for (const fault of log.filter(({ name }) => name === "part")) {
      const [address] = fault.statusBytes
      const parts = (await this.status()).chip ? (await this.fitted()).parts : []
      fault.part = parts.find(part => part.address === address)?.name ?? `at ${hex(address)}`
    }
    return log
  }

  async clearFaults(): Promise<void> {
    await this.ask("clear_faults", [], "clear the faults")
  }

  /** Writes flash: make a backup first (`host/backups.ts`). */
  async save(): Promise<void> {
    await this.ask("save", [], "save", {
      failed: "the flash did not read back what was written; the earlier data is still there",
    })
  }

  async discard(): Promise<void> {
    await this.ask("discard", [], "discard the changes")
  }

  /** What is in force (`live`), or what flash holds (`saved`). */
  async readConfiguration(which: "live" | "saved"): Promise<Configuration> {
    const bundle = await this.data.read(which)
    try {
      const configuration = decodeConfiguration(bundle)
      const { chip, sound, parts } = configuration
      this.lastRead = { chip, ...structuredClone({ sound, parts }) }
      return configuration
    } catch (error) {
      throw error instanceof StoredDataError ? new FailedError(error.message) : error
    }
  }

  /** Replaces everything in flash and puts it in force; make a backup first. Needs standby. */
  async writeConfiguration(configuration: Configuration): Promise<void> {
    checkFit(configuration, await this.status())
    try {
      await this.data.write(encodeConfiguration(configuration))
    } finally {
      this.chipInLastStatus = this.lastRead = undefined
    }
  }

  async readEeprom(): Promise<Uint8Array> {
    const contents: number[] = []
    for (;;) {
      const chunk = await this.ask("read_eeprom", u16(contents.length), "read the EEPROM", {
        absent: "the chassis file declares no EEPROM",
        failed: "it does not answer; check its address and its standby supply",
      })
      if (!chunk.length) return Uint8Array.from(contents)
      contents.push(...chunk)
    }
  }

  /** Lets the firmware overwrite someone else's data, of which `dump` must be a true copy. */
  async adoptEeprom(dump: Uint8Array): Promise<void> {
    await this.ask("adopt_eeprom", checksum(dump), "adopt the EEPROM", {
      absent: "the chassis has none that holds someone else's data; see `sandcastle status`",
      "bad-data": "it no longer matches the dump; check the bus for noise and try again",
    })
  }

  /** The modes end 3 s after the last request, so keep polling the status. */
  async setServiceModes(modes: readonly ServiceMode[]): Promise<void> {
    const mask = modes.reduce((bits, mode) => bits | (1 << protocol.SERVICE_MODES.indexOf(mode)), 0)
    await this.ask("service_mode", [mask], `use the service mode ${modes.join(" + ")}`, {
      absent: modes.includes("line-test")
        ? "the firmware is too old for it; run `sandcastle update`"
        : "blanking needs a chip with RGB outputs, and vg2 a TDA933x",
    })
  }

  /** The plan by which this chassis names its channels; none stands for CCIR. */
  async channelPlan(): Promise<ChannelPlan | undefined> {
    return (await this.readConfiguration("live")).tuner?.channels as ChannelPlan | undefined
  }

  async tune(tuning: Tuning): Promise<void> {
    await this.ask("tune", u16(reports.encodeTuning(tuning)), `tune to ${tuning.mhz} MHz`, NO_TUNER)
  }

  /** Does not wait; `status` shows the progress. */
  async search(mode: (typeof protocol.SEARCH_MODES)[number], positive = false): Promise<void> {
    const args = [protocol.SEARCH_MODES.indexOf(mode), Number(positive)]
    await this.ask("search", args, "search", {
      absent: "that needs a tuner, and a TDA8366 to see its carrier; otherwise tune by channel",
    })
  }

  /** Gives a programme (from 1) a tuning, or empties it. */
  async storeProgramme(programme: number, tuning?: Tuning): Promise<void> {
    const action = `store programme ${programme}`
    if (!(programme >= 1 && programme <= protocol.PROGRAMME_COUNT))
      throw new BadInputError(`cannot ${action}: they go from 1 to ${protocol.PROGRAMME_COUNT}`)
    const word = tuning ? reports.encodeTuning(tuning) : 0
    await this.ask("store_programme", [programme - 1, ...u16(word)], action, NO_TUNER)
  }

  /** Any request, whatever its result. */
  async resultOf(command: CommandName, args: Iterable<number>): Promise<protocol.ResultName> {
    return (await this.requests.send(command, args)).result
  }

  /** The data of any request that must succeed. `action` completes "cannot …". */
  async ask(
    command: CommandName,
    args: Iterable<number>,
    action: string,
    explanations?: Explanations,
  ): Promise<Uint8Array> {
    const { result, data } = await this.requests.send(command, args)
    const fault = result === "latched" && (await this.status()).fault
    if (fault) throw refusal(result, action, { latched: latchedCause(fault) })
    if (result !== "ok") throw refusal(result, action, explanations)
    return data
  }

  /** The chip's own names need no look at the rest of the chassis. */
  private async target(name: string): Promise<settings.Target> {
    const chip = await this.chip()
    const fitted = findField(chip, name) ? { chip, parts: [] } : await this.fitted()
    return settings.findTarget(fitted, name)
  }

  private async setField(field: Field, text: string, here: boolean): Promise<Setting> {
    const named = valueNamed(field, text) ?? -1
    const isCommon = (here || field.class === "geometry") && text.toLowerCase() === "common"
    const value = isCommon ? protocol.COMMON_VALUE : (parseInteger(text) ?? named)
    const action = `set ${field.name} to ${parseInteger(text) === undefined ? quote(text) : text}`
    if (!isCommon && (value < field.min || value > field.max))
      throw new BadInputError(
        `cannot ${action}: ${describeRange({ chip: await this.chip() }, field)}`,
      )
    const args = [fieldId(field), ...u16(value)]
    const { result, data } = await this.requests.send(here ? "set_here" : "set", args)
    if (result === "ok") return reportedSetting(field, data)
    if (result === "absent" && here)
      throw refusal(result, action, { absent: "none of the chassis's sources is in force" })
    if (result === "out-of-range" && isCommon)
      throw refusal(result, action, {
        "out-of-range": "the format in force has no value of its own for it, or none besides it",
      })
    if (result === "out-of-range" || result === "absent") {
      const objection = objectionTo(await this.readConfiguration("live"), field.name, value)
      throw refusal(result, action, { [result]: objection })
    }
    const owner =
      field.class === "wiring"
        ? "it follows from the circuit; change it in the chassis file and provision that"
        : `the firmware alone controls this ${field.class} bit`
    throw refusal(result, action, { "read-only": owner })
  }

  private async getChoice(choice: Choice, configuration: Configuration): Promise<Setting> {
    const setting = settings.choiceSetting(configuration, choice, await this.status())
    if (setting.options?.length || setting.value) return setting
    throw new BadInputError(`this chassis has no ${choice} to choose`)
  }

  private async choose(choice: Choice, text: string): Promise<Setting> {
    const configuration = await this.readConfiguration("live")
    const options = settings.optionsIn(configuration, choice)
    const action = `set ${choice} to ${quote(text)}`
    const absent = `this chassis has ${either(options) || "none"}`
    const option = text.toLowerCase()
    if (!options.includes(option)) throw refusal("absent", action, { absent })
    const position =
      choice === "source"
        ? sourceNumber(configuration, option)
        : reports.optionsOf(configuration.chip, choice).indexOf(option)
    await this.ask("choose", [protocol.CHOICES.indexOf(choice), position], action)
    return this.getChoice(choice, configuration)
  }
}
