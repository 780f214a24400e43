/** JSON as people edit it, read value by value so that every complaint has a file and a line. */
import { parseTree, printParseErrorCode, type Node, type ParseError } from "jsonc-parser"
import { BadInputError } from "../errors.ts"
import { didYouMean, either, hex, parseInteger, printable, quote } from "../wording.ts"

/** Strings and comments are matched too, so that a `0x` inside them is left alone. */
export const BARE_HEX = /"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)|\b(0x[\da-f]{1,8})\b/gi

const SYNTAX_ERRORS: Record<string, string> = {
  InvalidSymbol: 'this is not JSON; names and words need straight "double quotes"',
  CommaExpected: "a comma is missing before this",
  EndOfFileExpected: "there is more after the closing brace",
}

interface Source {
  file: string
  text: string
}

function failAt({ file, text }: Source, offset: number, message: string): never {
  throw new BadInputError(`${file}:${text.slice(0, offset).split("\n").length}: ${message}`)
}

/** @throws BadInputError */
export function parseEntries(written: string, file: string): Entry {
  if (!written.trim()) throw new BadInputError(`${file}: the file is empty`)
  const text = written.replace(BARE_HEX, (match, number) => (number ? `"${number}"` : match))
  const errors: ParseError[] = []
  let root: Node | undefined
  try {
    root = parseTree(text, errors, { allowTrailingComma: true })
  } catch {
    throw new BadInputError(`${file}: its brackets are nested too deeply`)
  }
  if (root && !errors.length) return new Entry({ file, text }, root, "the file")
  const [{ error, offset, length }] = errors
  const code = printParseErrorCode(error)
  const cause = SYNTAX_ERRORS[code] ?? code.replace(/\B[A-Z]/g, " $&").toLowerCase()
  const place = length ? quote(text.slice(offset, offset + length)) : "the end of the file"
  failAt({ file, text }, offset, `at ${place}: ${cause}`)
}

/** One value of a file. Each reader returns it in one type or throws a BadInputError. */
export class Entry {
  constructor(
    private readonly source: Source,
    private readonly node: Node,
    /** What messages call it. */
    readonly name: string,
  ) {}

  get file(): string {
    return this.source.file
  }

  get type(): Node["type"] {
    return this.node.type
  }

  /** The value of a string, number or boolean as text. */
  get word(): string {
    return String(this.node.value ?? "").trim()
  }

  fail(message: string): never {
    failAt(this.source, this.node.offset, message)
  }

  /** "contrast is 70; the TDA9332H takes 0 to 63" */
  refuse(allowed: string): never {
    const { type, value } = this.node
    const other = { array: "a list", object: "an object" }[type as string] ?? String(value)
    const isWord = type === "string" && parseInteger(value) === undefined
    this.fail(`${this.name} is ${isWord ? quote(value) : printable(other)}; ${allowed}`)
  }

  /** Decimal or hex, bare or in quotes. */
  integer(min: number, max: number, allowed = `it takes ${min} to ${max}`): number {
    const value = parseInteger(this.word)
    return value !== undefined && value >= min && value <= max ? value || 0 : this.refuse(allowed)
  }

  byte(min = 0, max = 0xff): number {
    return this.integer(min, max, `it takes ${hex(min)} to ${hex(max)}`)
  }

  number(min: number, max: number): number {
    const value = this.word ? Number(this.word) : NaN
    return value >= min && value <= max ? value : this.refuse(`it takes ${min} to ${max}`)
  }

  boolean(): boolean {
    return this.oneOf(["false", "true"]) === "true"
  }

  text(): string {
    return this.type === "string" ? this.node.value : this.refuse("it takes text in quotes")
  }

  /** In any letter case. */
  oneOf<T extends string | number>(options: readonly T[], who = "it"): T {
    const found = options.find(option => String(option).toLowerCase() === this.word.toLowerCase())
    return found ?? this.refuse(`${who} takes ${either(options)}`)
  }

  list(length?: number): Entry[] {
    const items = this.type === "array" ? this.node.children! : this.refuse("it takes a [list]")
    if (length !== undefined && items.length !== length)
      this.fail(`${this.name} takes ${length} values, not ${items.length}`)
    return items.map(item => new Entry(this.source, item, `a value in ${this.name}`))
  }

  /** An object's members, each named as the file spells it. */
  entries(): Entry[] {
    if (this.type !== "object") this.refuse("it takes names and values in {braces}")
    const seen = new Set<string>()
    return this.node.children!.map(({ children }) => {
      const entry = new Entry(this.source, children![1], children![0].value.trim())
      if (seen.has(entry.name.toLowerCase())) entry.fail(`${quote(entry.name)} is given twice`)
      seen.add(entry.name.toLowerCase())
      return entry
    })
  }

  /** An object's members by their proper names; `explain` may say why another name is wrong. */
  members<Key extends string>(
    keys: readonly Key[],
    explain?: (name: string) => string | undefined,
  ): Partial<Record<Key, Entry>> {
    const members: Partial<Record<Key, Entry>> = {}
    for (const entry of this.entries()) {
      const key =
        keys.find(known => known.toLowerCase() === entry.name.toLowerCase()) ??
        entry.fail(
          explain?.(entry.name) ??
            `${quote(entry.name)} is unknown in ${this.name}` +
              didYouMean(entry.name, keys, `; it takes ${either(keys)}`),
        )
      members[key] = entry.called(key)
    }
    return members
  }

  /** The same value under another name. */
  called(name: string): Entry {
    return new Entry(this.source, this.node, name)
  }

  /** For a member that must be there: `members.key ?? parent.lacks("key", …)`. */
  lacks(key: string, allowed: string): never {
    this.fail(`${this.name} must give "${key}": ${allowed}`)
  }
}
