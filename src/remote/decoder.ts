/** Finds the frames among the samples, and turns each into a code by its row of the table. */
import {
  FormatAt,
  FormatFlag,
  FRAME_FORMATS,
  LONGEST_MARK_SAMPLES,
  RC5_FIELD_BIT,
  FORMATS_BY_FIRST_MARK,
} from "../generated/infrared"
import { CODE_FIELD_BYTES, REMOTE_ENTRY_BYTES, RemoteProtocol } from "../generated/numbers"
import { decodeBiphase } from "./biphase"
import { Burst, Frame } from "./frame"
import { decodePulses } from "./pulse-code"
import { lastSeam } from "./sampler"
import { find, skipBurst, SPACE, startAtMark, timeOf } from "./samples"

let position = 0

/** Undefined if the frame fails its protocol's check. */
function codeOf(format: Buffer, frame: Frame): Buffer | undefined {
  const fixedMask = format.getAt(FormatAt.FixedMask, "i32")
  let word = frame.word ^ format.getAt(FormatAt.Flip, "i32")
  if (word & fixedMask) word = word ^ format.getAt(FormatAt.Alternates, "i32")
  const notInverted = ~(word ^ (word >> format[FormatAt.InverseShift]))
  if (word & fixedMask || notInverted & format.getAt(FormatAt.InverseMask, "i32")) return undefined

  const code = Buffer.alloc(REMOTE_ENTRY_BYTES)
  let protocol = format[FormatAt.Protocol]
  code[0] = (word >> format[FormatAt.CommandAt]) & format[FormatAt.CommandMask]
  code.setAt(
    1,
    "i32",
    (word >> format[FormatAt.AddressAt]) & format.getAt(FormatAt.AddressMask, "i32"),
  )
  code.setAt(4, "u16", frame.tail)
  if (protocol === RemoteProtocol.Rc5 && !(word & RC5_FIELD_BIT)) code[0] |= 0x40
  if (protocol === RemoteProtocol.Necx && (code[1] ^ code[2]) === 0xff) {
    protocol = RemoteProtocol.Nec
    code[2] = 0
  }
  code[CODE_FIELD_BYTES] = protocol
  return code
}

async function decode(format: Buffer, frame: Frame): Promise<Burst | undefined> {
  const flags = format[FormatAt.Flags]
  const decoder = flags & FormatFlag.Biphase ? decodeBiphase : decodePulses
  const code = (await decoder(format, frame)) && codeOf(format, frame)
  if (!code) return undefined
  const start = timeOf(frame.start)
  // Samples are lost at a seam (sampler.ts). That shortens a pulse, which can turn one code into
  // another unless the code has a check of its own.
  if (!(flags & FormatFlag.Checked) && lastSeam() > start) return undefined
  position = frame.end
  const toggleBit = frame.word & format.getAt(FormatAt.Toggle, "i32")
  const end = timeOf(position)
  return { start, end, code, protocol: format[FormatAt.Protocol], flags, toggleBit }
}

/** `formatsAt` gives a bit for each frame format that is to be tried on a burst at this time. */
export async function nextBurst(formatsAt: (time: number) => number): Promise<Burst> {
  const start = await startAtMark(position)
  const startedAt = timeOf(start)
  const firstMarkEnd = await find(SPACE, 1, start, LONGEST_MARK_SAMPLES)
  let formats =
    formatsAt(startedAt) & FORMATS_BY_FIRST_MARK.getAt(4 * (firstMarkEnd - start), "i32")
  for (let at = 0; formats; at += FormatAt.End) {
    const isWanted = formats & 1
    formats >>= FRAME_FORMATS[at + FormatAt.IsLast]
    if (!isWanted) continue
    const burst = await decode(FRAME_FORMATS.slice(at, at + FormatAt.End), {
      start,
      firstMarkEnd,
      word: 0,
      tail: 0,
    })
    if (burst) return burst
  }
  position = await skipBurst(firstMarkEnd)
  return { start: startedAt, end: timeOf(position) }
}
