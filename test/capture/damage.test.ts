/** No reader drops a row or a transfer without saying so. */
import { describe, expect, test } from "vitest"
import { openRecording } from "../../host/capture/read/recording.ts"
import { INSTRUMENTS, recordWith } from "./instruments.ts"
import { levels, metadata, read, saved, transfer, untimed, zip } from "./recorder.ts"
import { samplesOf } from "./session-file.ts"

const BUS = [
  transfer(1, 0x45, [0x07, 0x29]),
  transfer(2, 0x45, [0x08, 0x1f]),
  transfer(3, 0x45, [], [0x80]),
  transfer(4, 0x45, [0x09, 0x0a]),
]

const PACKETS = (first: string) =>
  `Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n${first}\n` +
  "0.1002,0,0x45,0x29,Write,ACK\n0.2000,1,0x45,0x08,Write,ACK\n0.2002,1,0x45,0x1F,Write,ACK\n"

test("a row that a spreadsheet has spoilt is refused by its line, and a comment is not", async () => {
  for (const time of ["#VALUE!", "#WERT!", "#N/A", "########"]) {
    const spoilt = saved(PACKETS(`${time},0,0x45,0x07,Write,ACK`))
    await expect(read(spoilt)).rejects.toThrow(`:2: the time is "${time}"`)
  }
  const { transfers, notes } = await read(
    saved(PACKETS("# contrast, then hue,,,,\n0.1,0,0x45,0x07,Write,ACK")),
  )
  expect([transfers[0].write, notes.join()]).toEqual([[0x07, 0x29], expect.not.stringMatching(/#/)])
})

test("a byte that has been erased is refused", async () => {
  const rows = "0.1,0,0x45,0x06,Write,ACK\n0.1001,0,0x45,,Write,ACK"
  await expect(read(saved(PACKETS(rows)))).rejects.toThrow(':3: Data is ""')
})

test("a damaged first transfer is counted", async () => {
  const rest = "BYTE,WRITE,0x07,ACK\nSTOP,,,\nSTART,WRITE,69,ACK\nBYTE,WRITE,0x08,ACK\nSTOP,,,\n"
  const { transfers, notes } = await read(saved(`I2C sniffer 1.2\nSTART,WRITE,69,ACK.\n${rest}`))
  expect(transfers.map(({ write }) => write)).toEqual([[0x08]])
  expect(notes).toContain("1 line could not be read in full; the first is line 2.")
  expect(notes).toContain("Not used: 1 of 2 transfers, whose start or address is missing.")
})

test.each(["samplerate=0 Hz\n", ""])("a session with %j is read without times", async rate => {
  const path = saved(
    zip([
      ["metadata", metadata().replace("samplerate=1 MHz\n", rate)],
      ["logic-1", samplesOf(levels(BUS))],
    ]),
  )
  const { timed, moment } = await openRecording(path)
  const { transfers, notes } = await read(path)
  expect([timed, moment(7), untimed(transfers)]).toEqual([false, "sample 7", untimed(BUS)])
  expect(notes).toEqual(["The session gives no sample rate, so it was read without times."])
})

const DAMAGE = {
  "a # before it": line => `#${line}`,
  "a spreadsheet's error": line => line.replace(/^[^,;]*/, "#VALUE!"),
  "its first character lost": line => line.slice(1),
  "a stray character": line => `${line.slice(0, -1)}~${line.slice(-1)}`,
}

describe.each(Object.keys(INSTRUMENTS))("%s", name => {
  test.each(Object.keys(DAMAGE))("a line with %s changes nothing, or is told of", async damage => {
    const text = recordWith(INSTRUMENTS[name], BUS)
    if (typeof text !== "string") return
    const lines = text.split("\n")
    const clean = await read(saved(text))
    for (const at of [0, 1, 2, 3].filter(at => lines[at])) {
      const damaged = lines.with(at, DAMAGE[damage](lines[at])).join("\n")
      const found = await read(saved(damaged)).catch(() => undefined)
      if (found && `${found.notes}` === `${clean.notes}`)
        expect(untimed(found.transfers), `line ${at + 1}`).toEqual(untimed(clean.transfers))
    }
  })
})
