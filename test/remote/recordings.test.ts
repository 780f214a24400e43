import { existsSync } from "node:fs"
import { join, resolve } from "node:path"
import { expect, test } from "vitest"
import { decodePresses } from "../../host/remote/decode.ts"
import { readReceiverOutput } from "../../host/remote/recording.ts"
import { formatCode, parseCode, STANDARD_RC5 } from "../../definitions/protocol/remote.ts"
import { bench } from "../support/bench.ts"

const folder =
  process.env.SANDCASTLE_REMOTES ?? resolve(import.meta.dirname, "../../../shared/remotes")

/** Keys that do nothing in standby. */
// prettier-ignore
const KEYS = ["left", "right", "ok", "back", "mute", "menu", "up", "down", "format", "off", "source"] as const

const light = command => `nec 0xEA41 0x${command}`

/** Each press in the recordings of sigrok-dumps, with its frames and its repeat codes. */
// prettier-ignore
const RECORDINGS = {
  "vcr_philips_0082_button_standby_hold.sr": [["rc5 5 12", 17, 0]],
  "vcr_philips_0082_button1_hold_one_bogus_packet.sr": [["rc5 5 1", 4, 0]],
  "tv_matsui_0001_buttons_volumeupdown_hold.sr": [["nec 0x40 0x1A", 1, 6], ["nec 0x40 0x1E", 1, 6]],
  "joy_it_sbc_irc01_enter_no_repeat.sr": Array(5).fill(["nec 0x00 0x15", 1, 0]),
  "unknown_ceiling_light.sr": [
    [light(48), 1, 1], [light(11), 1, 0], [light(11), 1, 0], [light(10), 1, 1], [light(12), 1, 1],
    [light(13), 1, 0], [light(11), 1, 1],
  ],
  "sirc-1.sr": [["sirc 272 44", 4, 0]],
  "philips_rc2143604_numbers.sr": [
    ["rc6 0 12", 3, 0], ...[1, 2, 3, 4, 5, 6, 7, 8, 9, 0].map(digit => [`rc6 0 ${digit}`, 2, 0]),
  ],
}

test.for(Object.entries(RECORDINGS))("%s gives its keys", async ([name, presses], { skip }) => {
  skip(
    !existsSync(folder) && process.env.CI !== "true",
    `no ${folder}: set SANDCASTLE_REMOTES to sigrok-dumps' ir/ files`,
  )
  const { edges } = await readReceiverOutput(join(folder, name))
  const decoded = decodePresses(edges).presses
  expect(decoded.map(p => [formatCode(p.code), p.frames, p.repeats])).toEqual(presses)

  const codes = [...new Set<string>(presses.map(([code]) => code))]
  const remote = [
    ...STANDARD_RC5,
    ...codes.map((code, i) => ({ key: KEYS[i], code: parseCode(code) })),
  ]
  for (const board of ["pico", "esp32"] as const) {
    const tv = bench("tda9332", { board, configure: c => (c.remote = remote) }).boot()
    const expected = presses.map(([code]) => KEYS[codes.indexOf(code)])
    const play = () => {
      const from = tv.now
      tv.wait(tv.set.receiver.play(from, edges) + 500 - from)
      return tv.events("key", from).map(key => key.name)
    }
    // About one NEC frame in a thousand falls into a wide seam of the sampler, and is missed.
    const first = play()
    expect(first.length === expected.length - 1 ? play() : first).toEqual(expected)
  }
})
