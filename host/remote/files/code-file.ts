/** Files in which people publish a remote's codes. The kind is told from the text, not the name. */
import { BadInputError } from "../../errors.ts"
import type { Button } from "./button.ts"
import { isFlipperFile, readFlipperFile } from "./flipper.ts"
import { isIrdbFile, readIrdbFile } from "./irdb.ts"
import { isLircFile, readLircFile } from "./lirc.ts"

/** Our choice: several times the largest television's file that we know, even as UTF-16. */
export const MAX_CODE_FILE_BYTES = 256 * 1024

const FORMATS = [
  { format: "flipper", fits: isFlipperFile, read: readFlipperFile },
  { format: "lirc", fits: isLircFile, read: readLircFile },
  { format: "irdb", fits: isIrdbFile, read: readIrdbFile },
] as const

export interface CodeFile {
  format: (typeof FORMATS)[number]["format"]
  buttons: Button[]
}

export const isCodeFile = (text: string): boolean => FORMATS.some(({ fits }) => fits(text))

/** `name` is for messages. @throws BadInputError if it is none of these files, or has no button. */
export function parseCodeFile(text: string, name: string): CodeFile {
  const kind = FORMATS.find(({ fits }) => fits(text))
  if (!kind)
    throw new BadInputError(
      /^\s*<(!doctype|html)/i.test(text)
        ? `${name}: this is a web page; download the raw file instead`
        : `${name}: this is no Flipper .ir file, irdb CSV file or lircd.conf`,
    )
  const buttons = kind.read(text)
  if (buttons.length === 0) throw new BadInputError(`${name}: it lists no button`)
  return { format: kind.format, buttons }
}
