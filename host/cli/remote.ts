/** `sandcastle remote learn|decode`. */
import { createInterface } from "node:readline"
import type { Command } from "commander"
import { KEYS, type Key } from "../../definitions/protocol/numbers.ts"
import { formatCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import { counted, seconds } from "../capture/notation.ts"
import { BadInputError, FailedError } from "../errors.ts"
import type { Controller } from "../link/controller.ts"
import { didYouMean, either, printable, quote } from "../wording.ts"
import { backUpBefore, consentCommand, interruption, note, show } from "./session.ts"
import { table, tell, withController, type SessionOptions } from "./session.ts"

function keyCalled(name: string): Key {
  const key = KEYS.find(known => known === name.toLowerCase().replaceAll("_", "-"))
  if (key) return key
  const advice = didYouMean(name, KEYS, `; use ${either(KEYS)}`)
  throw new BadInputError(`there is no key ${quote(name)}${advice}`)
}

async function learnAtTerminal(
  options: SessionOptions,
  controller: Controller,
  keys: readonly Key[],
): Promise<RemoteMap> {
  const { KEY_PATIENCE_MS, learnKeys } = await import("../remote/learn.ts")
  const interrupted = interruption()
  const typed: string[] = []
  const input = createInterface({ input: process.stdin }).on("line", line => typed.push(line))
  note(
    `Enter, or ${KEY_PATIENCE_MS / 1000} s without a press, skips a key. q and Enter skips the rest.`,
  )
  try {
    return await learnKeys(controller, keys, {
      ask: key => tell(options, `Press ${key} on the remote.`),
      wish: () => {
        if (interrupted.aborted) throw new FailedError("interrupted; nothing was changed")
        const line = typed.shift()
        return line === undefined ? undefined : /^q/i.test(line.trim()) ? "finish" : "skip"
      },
      learnt: (key, code) => tell(options, `  ${key} is ${formatCode(code)}`),
      skipped: key => tell(options, `  ${key} is left as it was`),
      taken: (code, owner) => tell(options, `  ${formatCode(code)} is ${owner}; use another key`),
    })
  } finally {
    input.close()
    process.stdin.destroy()
  }
}

async function learn(names: string[], options: SessionOptions): Promise<void> {
  const keys = names.length > 0 ? [...new Set(names.map(keyCalled))] : KEYS
  const { storeLearnt } = await import("../remote/learn.ts")
  const { statusInStandby } = await import("./replace-data.ts")
  await withController(options, async controller => {
    await controller.chip()
    const { unsaved } = await statusInStandby(controller, "learn a remote")
    if (unsaved) note("Warning: the set has unsaved changes, which will be saved with the keys.")
    const learnt = await learnAtTerminal(options, controller, keys)
    if (learnt.length === 0)
      throw new FailedError(
        "no key was learnt, so nothing was changed; if you pressed one, check the receiver's" +
          " wiring, and that the remote sends RC-5, NEC or SIRC",
      )
    const backups = await backUpBefore(options, controller, "learn")
    await storeLearnt(controller, learnt)
    const codes = Object.fromEntries(learnt.map(({ key, code }) => [key, formatCode(code)]))
    const text = `Stored ${counted(learnt.length, "key")}. \`sandcastle backup\` puts the map into a chassis file.`
    show(options, { learnt: codes, backups }, text)
  })
}

async function decode(file: string, options: { channel?: string; json?: true }): Promise<void> {
  const { readReceiverOutput } = await import("../remote/recording.ts")
  const { decodePresses } = await import("../remote/decode.ts")
  const { channel, edges } = await readReceiverOutput(file, options.channel)
  const { presses, otherBursts } = decodePresses(edges)
  const codes = presses.map(press => ({ ...press, ...press.code, code: formatCode(press.code) }))
  const rows = codes.map(({ t, code, frames, repeats }) => [
    seconds(t),
    code,
    counted(frames, "frame") + (repeats ? `, ${counted(repeats, "repeat code")}` : ""),
  ])
  const text =
    rows.length > 0 ? table(rows) : `No code of a known protocol on ${printable(channel)}.`
  // Programs written for 0.2.0 read `rc6Frames`, the count of frames that were left out for being RC-6.
  show(options, { channel, codes, rc6Frames: 0, otherBursts }, text)
  if (otherBursts)
    note(`Left out: ${counted(otherBursts, "burst")}, damaged or of another protocol.`)
}

export function register(program: Command): void {
  const remote = program
    .command("remote")
    .description("teach the set a remote control, or read a recording of one")
  consentCommand(remote, "learn [keys...]", "map these keys, or all, by pressing each; in standby")
    .addHelpText("after", `\nKeys: ${KEYS.join(" ")}`)
    .action(learn)
  remote
    .command("decode")
    .description("list the codes in a recording of a receiver module's output")
    .argument("<file>", "a sigrok session or a VCD")
    .option("--channel <name>", "the receiver's channel, by name or by position from 0")
    .option("--json", "print JSON")
    .action(decode)
}
