/** `sandcastle remote learn|import|decode`. */
import type { Command } from "commander"
import { KEYS } from "../../definitions/protocol/numbers.ts"
import { consentCommand } from "./session.ts"

export function register(program: Command): void {
  const remote = program
    .command("remote")
    .description("teach the set a remote control, or read a recording of one")
  consentCommand(remote, "learn [keys...]", "map these keys, or all, by pressing each; in standby")
    .addHelpText("after", `\nKeys: ${KEYS.join(" ")}`)
    .action(async (keys, options) => (await import("./remote-learn.ts")).runLearn(keys, options))
  consentCommand(
    remote,
    "import <file>",
    "take the remote from a Flipper .ir, irdb CSV or lircd.conf",
  )
    .option("--chassis <name|file>", "put it into this chassis, and not into the set on the port")
    .option("-o, --output <file>", "the chassis file to write")
    .action(async (file, options) => (await import("./remote-files.ts")).runImport(file, options))
  remote
    .command("decode")
    .description(
      "list the codes in a recording of a receiver module's output, or in a file of codes",
    )
    .argument("<file>", "a sigrok session, a VCD, or a file that `remote import` takes")
    .option("--channel <name>", "the receiver's channel, by name or by position from 0")
    .option("--json", "print JSON")
    .action(async (file, options) => (await import("./remote-files.ts")).runDecode(file, options))
}
