import { FormatFlag } from "../generated/infrared"
import { RemoteProtocol } from "../generated/numbers"

/** What a decoder is given, and what it finds. Positions are those of samples.ts. */
export interface Frame {
  /** Where the first mark begins and ends. */
  start: number
  firstMarkEnd: number
  /** Where the last bit ends. */
  end?: number
  /** The first 32 bits, and any beyond them. */
  word: number
  tail: number
}

/** Infrared activity between two silences, whether a frame or not. Times are those of `timeOf`. */
export interface Burst {
  start: number
  end: number
  /** If it was a frame: an entry as definitions/protocol/remote.ts lays it out, without its key. */
  code?: Buffer
  /** From the row of the table that it fitted. */
  protocol?: RemoteProtocol
  flags?: FormatFlag
  toggleBit?: number
}
