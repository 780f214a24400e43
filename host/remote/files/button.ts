/** What a file of remote codes says of one button, and the ways to work its code out. */
import { makeCode, type RemoteCode } from "../../../definitions/protocol/remote.ts"
import { quote } from "../../wording.ts"
import { codeOfButton, decodePresses } from "../decode.ts"

export interface Button {
  name: string
  line: number
  /** Which of a file's remotes it is on, if there can be several. */
  remote?: number
  code?: RemoteCode
  /** Why it has no code. */
  problem?: string
}

/** `read` throws a `RangeError` that says why the button has no code. */
export function readButton(name: string, line: number, read: () => RemoteCode): Button {
  try {
    return { name, line, code: read() }
  } catch (error) {
    if (error instanceof RangeError) return { name, line, problem: error.message }
    throw error
  }
}

export function unknownProtocol(name: string): never {
  throw new RangeError(`the set does not know the protocol ${quote(name)}`)
}

/** Letters and digits only, so that "RC-5" is "rc5". */
export const plainName = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, "")

export function requireByte(what: string, value: number): number {
  if (value > 0xff) throw new RangeError(`its ${what} is ${value}, which is more than a byte`)
  return value
}

/** The four bytes after the vendor's two. Most vendors make the last from the other three. */
export function kaseikyoCode(vendor: number, bytes: number[]): RemoteCode {
  const [b2, b3, b4, b5 = b2 ^ b3 ^ b4] = bytes
  return makeCode("kaseikyo", vendor * 0x10000 + (b2 << 8) + b3, (b4 << 8) + b5)
}

/** From the lengths in microseconds of marks and spaces in turn. */
export function codeOfTimes(lengths: number[]): RemoteCode {
  let t = 0
  const edges = [0, ...lengths.map(us => (t += us / 1000))]
  const { presses } = decodePresses(edges.length % 2 ? edges.slice(0, -1) : edges)
  if (presses.length === 0)
    throw new RangeError("its timings are of no protocol that the set knows")
  return codeOfButton(presses.map(press => press.code))
}
