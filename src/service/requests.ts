/** Checks a service request's arguments and hands it to the commands. */
import { setServiceModes } from "../control/aids"
import {
  choose,
  discardChanges,
  power,
  saveRecords,
  search,
  storeProgramme,
  tune,
} from "../control/commands"
import { getField, isOwn, setField, setHere } from "../control/settings"
import { beginSwitch, followSource } from "../control/switching"
import { readEeprom } from "../devices/eeprom"
import { CHANGING_RECORDS, SettingAt } from "../generated/layouts"
import {
  Command,
  EEPROM_CHUNK_BYTES,
  FIRST_COMMAND,
  NO_OPTION,
  Reason,
  Result,
} from "../generated/numbers"
import { adoptEeprom } from "../journal/journal"
import { clearFaultLog, faultLog } from "../log/faults"
import { reportCodes } from "../remote/remote"
import { putNumber, u16At } from "../runtime/bytes"
import { IS_SHIPPED_IMAGE } from "../runtime/image"
import { releaseLatch } from "../sequencer/sequencer"
import { findField } from "../storage/fields"
import { live } from "../storage/store"
import { askKey } from "../viewer/keys"
import { probe, raiseSupply, sense, timing } from "./examination"
import { statusReport } from "./status"
import { commitData, readData, stageData } from "./transfer"

/** How many bytes of arguments each `Command` takes. For `StageData` this is the minimum. */
const ARGUMENT_BYTES = hex`00 01 01 03 02 01 00 00 00 00 03 02 00 02 04 01 02 02 03 03 01 01 01 02 00`

/** The data of the report, or just its result. */
export type Answer = Buffer | Result

export function isCommand(command: number): boolean {
  return command >= FIRST_COMMAND && command < FIRST_COMMAND + ARGUMENT_BYTES.length
}

/** What `get` reports. */
export function describeField(id: number): Answer {
  const field = findField(live(), id)
  if (!field) return Result.Absent
  const data = Buffer.alloc(SettingAt.End)
  putNumber(data, SettingAt.Value, 2, getField(field))
  putNumber(data, SettingAt.Min, 2, field.min)
  putNumber(data, SettingAt.Max, 2, field.max)
  data[SettingAt.Own] = isOwn(field) ? 1 : 0
  return data
}

async function dumpEeprom(offset: number): Promise<Answer> {
  const eeprom = live().chassis.eeprom
  if (!eeprom) return Result.Absent
  const length = Math.max(0, Math.min(EEPROM_CHUNK_BYTES, eeprom.size - offset))
  return (await readEeprom(eeprom, offset, length)) ?? Result.Failed
}

async function answerForChassis(command: Command, args: Buffer): Promise<Answer> {
  switch (command) {
    case Command.Set:
    case Command.SetHere: {
      const field = findField(live(), args[0])
      const change = command === Command.Set ? setField : setHere
      if (!field) return Result.Absent
      // A field that belongs to a preset may change the source, which other devices must follow.
      const switches = live().chassis.chip.chosen.indexOf(field.id) >= 0
      if (switches && live().chassis.hasEquipment) await beginSwitch()
      const result = change(field, u16At(args, 1))
      if (switches) followSource()
      return result
    }
    case Command.Get:
      return describeField(args[0])
    case Command.Power:
      return args[0] > 1 ? Result.Malformed : power(!!args[0], Reason.Request)
    case Command.Choose:
      return await choose(args[0], args[1])
    case Command.Key:
      return await askKey(args[0])
    case Command.Save:
      return await saveRecords(CHANGING_RECORDS)
    case Command.Discard:
      return await discardChanges()
    case Command.ReadData:
      return await readData(args[0], u16At(args, 1))
    case Command.ReadEeprom:
      return await dumpEeprom(u16At(args, 0))
    case Command.AdoptEeprom:
      return await adoptEeprom(args)
    case Command.ServiceMode:
      return setServiceModes(args[0])
    case Command.Tune:
      return await tune(u16At(args, 0), NO_OPTION)
    case Command.Search:
      return await search(args[0], !!args[1])
    case Command.StoreProgramme:
      return storeProgramme(args[0], u16At(args, 1))
    case Command.RaiseSupply:
      return raiseSupply(args[0])
    case Command.Probe:
      return await probe(args[0], args[1])
    default:
      return Result.Malformed
  }
}

export async function answer(command: Command, args: Buffer): Promise<Answer> {
  const expected = ARGUMENT_BYTES[command - FIRST_COMMAND]
  const fits = command === Command.StageData ? args.length >= expected : args.length === expected
  if (!fits) return Result.Malformed
  switch (command) {
    case Command.Status:
      return statusReport()
    case Command.Sense:
      return sense(args[0])
    case Command.Timing:
      return timing()
    case Command.Faults:
      return faultLog()
    case Command.ClearFaults:
      clearFaultLog()
      releaseLatch()
      return Result.Ok
    case Command.Listen:
      if (IS_SHIPPED_IMAGE) return reportCodes(args[0])
      return Result.Absent
    case Command.StageData:
      return stageData(u16At(args, 0), args.slice(2))
    case Command.CommitData:
      return await commitData()
    default:
      return live() ? await answerForChassis(command, args) : Result.Unconfigured
  }
}
