/** Where the results of `capture` go. */
import {
  closeSync,
  existsSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs"
import { BadInputError, causeOf } from "../errors.ts"
import { printable } from "../wording.ts"

const BUFFER_CHARACTERS = 65_536

/** Standard output, or a file that appears whole or not at all. */
export class Output {
  private readonly path: string | undefined
  private file: number | undefined
  private buffered = ""

  /** @throws BadInputError if `path` is the recording itself, or is no place for a file. */
  constructor(path: string | undefined, recording: string) {
    this.path = path
    if (path === undefined || !existsSync(path)) return
    const target = statSync(path)
    const source = existsSync(recording) ? statSync(recording) : undefined
    if (target.ino === source?.ino && target.dev === source.dev) this.refuse("it is the recording")
    if (!target.isFile()) this.refuse("it is not a regular file")
  }

  write(text: string): void {
    this.buffered += text
    if (this.buffered.length > BUFFER_CHARACTERS) this.flush()
  }

  flush(): void {
    const text = this.buffered
    this.buffered = ""
    if (this.path === undefined) return void process.stdout.write(text)
    try {
      writeFileSync((this.file ??= openSync(this.partial, "wx")), text)
    } catch (error) {
      this.refuse(causeOf(error))
    }
  }

  /** A file that was already there may hold a person's edits: returns the name it is kept under. */
  commit(): string | undefined {
    this.flush()
    const { path } = this
    if (path === undefined) return undefined
    this.close()
    let kept: string | undefined
    if (existsSync(path)) {
      for (let n = 1; kept === undefined || existsSync(kept); n++) kept = `${path}.${n}.bak`
      renameSync(path, kept)
    }
    renameSync(this.partial, path)
    return kept
  }

  discard(): void {
    if (this.file === undefined) return
    this.close()
    rmSync(this.partial)
  }

  private get partial(): string {
    return `${this.path}.${process.pid}.part`
  }

  private close(): void {
    if (this.file !== undefined) closeSync(this.file)
    this.file = undefined
  }

  private refuse(cause: string): never {
    throw new BadInputError(`${printable(this.path ?? "")}: cannot write it: ${cause}`)
  }
}
