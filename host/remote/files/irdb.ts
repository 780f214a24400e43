/** A CSV file of irdb: `functionname,protocol,device,subdevice,function`, with decimal numbers. */
import Papa from "papaparse"
import { makeCode, type RemoteCode } from "../../../definitions/protocol/remote.ts"
import { quote } from "../../wording.ts"
import { kaseikyoCode, plainName, readButton, requireByte } from "./button.ts"
import { unknownProtocol, type Button } from "./button.ts"

const COLUMNS = ["functionname", "protocol", "device", "subdevice", "function"]
const SEPARATORS = [",", ";", "\t", "|"]

/** `subdevice` is undefined where the file has -1. */
type Reader = (device: number, subdevice: number | undefined, command: number) => RemoteCode

const plain =
  (name: string): Reader =>
  (device, _, command) =>
    makeCode(name, device, command)
const nec: Reader = (device, subdevice = 0xff - device, command) =>
  makeCode("necx", device + (subdevice << 8), command)
const samsung: Reader = (device, subdevice = device, command) =>
  makeCode("samsung", device + (subdevice << 8), command)

const PROTOCOLS = new Map<string, Reader>([
  ...["nec", "nec1", "nec2", "pioneer"].map(name => [name, nec] as const),
  ...["necx", "necx1", "necx2", "samsung32"].map(name => [name, samsung] as const),
  ...["rc5", "rc6", "rca", "jvc", "sharp", "proton"].map(name => [name, plain(name)] as const),
  ["rca38", plain("rca")],
  ["sony12", plain("sirc12")],
  ["sony15", plain("sirc15")],
  [
    "sony20",
    (device, subdevice = 0, command) => makeCode("sirc20", device + (subdevice << 5), command),
  ],
  [
    "panasonic",
    (device, subdevice = 0, command) => kaseikyoCode(0x2002, [device, subdevice, command]),
  ],
  ["jvc48", (device, subdevice = 0, command) => kaseikyoCode(0x0103, [device, subdevice, command])],
  [
    "fujitsu",
    (device, subdevice = device, command) => kaseikyoCode(0x6314, [0, device, subdevice, command]),
  ],
  ["panasonicold", plain("matsushita22")],
  ["emerson", plain("matsushita")],
])

function byteOf(column: string, text: string): number {
  // A spreadsheet may have added decimal places.
  const digits = /^\+?(\d+|0x[\da-f]+)([.,]0+)?$/i.exec(text)?.[1]
  if (!digits) throw new RangeError(`its ${column} is ${quote(text)}, which is no whole number`)
  return requireByte(column, Number(digits))
}

function codeOf([, protocol, device, subdevice, command]: string[]): RemoteCode {
  const read = PROTOCOLS.get(plainName(protocol)) ?? unknownProtocol(protocol)
  const hasSubdevice = !/^([-\u2212\u2013]1([.,]0+)?)?$/.test(subdevice)
  return read(
    byteOf("device", device),
    hasSubdevice ? byteOf("subdevice", subdevice) : undefined,
    byteOf("function", command),
  )
}

const cellsOf = (line: string, delimiter: string): string[] =>
  (Papa.parse<string[]>(line, { delimiter }).data[0] ?? []).map(cell => cell.trim())

/** Where the rows begin, and where in a row each of `COLUMNS` is. A file may lack its header. */
function findTable(
  lines: string[],
): { first: number; delimiter: string; places: number[] } | undefined {
  for (const [i, line] of lines.slice(0, 50).entries())
    for (const delimiter of SEPARATORS) {
      const cells = cellsOf(line, delimiter)
      const places = COLUMNS.map(column => cells.map(plainName).indexOf(column))
      if (!places.includes(-1)) return { first: i + 1, delimiter, places }
      const isRow = cells.length === COLUMNS.length && /^[a-z]/i.test(cells[1])
      if (isRow && cells.slice(2).every(cell => /^-?\d+$/.test(cell)))
        return { first: i, delimiter, places: [...COLUMNS.keys()] }
    }
}

export const isIrdbFile = (text: string): boolean => !!findTable(text.split("\n", 50))

export function readIrdbFile(text: string): Button[] {
  const lines = text.split("\n")
  const { first, delimiter, places } = findTable(lines)!
  return lines.flatMap((line, i) => {
    if (i < first || line.trim().startsWith("#")) return []
    const cells = cellsOf(line, delimiter)
    const row = places.map(place => cells[place] ?? "")
    // Files that were joined repeat their header.
    if (!row.slice(1).some(Boolean) || plainName(row[1]) === "protocol") return []
    return readButton(row[0], i + 1, () => codeOf(row))
  })
}
