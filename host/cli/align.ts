/** `align`: geometry by ruler, with prompts or from a file of readings. */
import type { Command } from "commander"
import { linkCommand } from "./session.ts"

export function register(program: Command): void {
  linkCommand(program, "align", "set all the geometry from where marked points fall on the glass")
    .option("--readings <file>", "take the readings from a file, and note the settings in it")
    .option("--width <mm>", "the visible glass's width, for prompts")
    .option("--height <mm>", "the visible glass's height, for prompts")
    .option("--overscan <percent>", "how far the picture should exceed the glass (default: 5)")
    .action(async options => (await import("./align-rounds.ts")).align(options))
}
