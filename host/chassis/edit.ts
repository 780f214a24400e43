/** Changes members of a chassis file in its text, so that its comments and its layout stay. */
import { createScanner, parseTree, type Node } from "jsonc-parser"
import { BARE_HEX } from "./entry.ts"
import { json } from "./json-lines.ts"

const INDENT = "  "

/** The text must be one that `parseEntries` accepts. Bare hex is read as a number of equal length. */
function treeOf(text: string): Node {
  const plain = text.replace(BARE_HEX, (match, number) => (number ? "1".repeat(match.length) : match))
  return parseTree(plain, [], { allowTrailingComma: true })!
}

const endOf = (node: Node): number => node.offset + node.length

const spliced = (text: string, from: number, to: number, insert: string): string =>
  text.slice(0, from) + insert + text.slice(to)

/** The member at the end of as much of the path as exists, in any letter case, and the rest of the path. */
function follow(text: string, path: string[]): { key?: Node; value: Node; rest: string[] } {
  let found: { key?: Node; value: Node } = { value: treeOf(text) }
  for (const [i, name] of path.entries()) {
    const members = found.value.type === "object" ? found.value.children! : []
    const [key, value] =
      members
        .map(member => member.children!)
        .find(([key]) => key.value.trim().toLowerCase() === name.toLowerCase()) ?? []
    if (!key) return { ...found, rest: path.slice(i) }
    found = { key, value }
  }
  return { ...found, rest: [] }
}

/** The names and values of an object's members, as they are written but for quotes. */
export function membersAt(text: string, path: string[]): [name: string, value: string][] {
  const { value: parent, rest } = follow(text, path)
  if (rest.length > 0 || parent.type !== "object") return []
  return parent.children!.map(({ children }) => {
    const [key, value] = children!
    const written = value.type === "string" ? value.value : text.slice(value.offset, endOf(value))
    return [key.value.trim(), written.trim()]
  })
}

/** Gives a member that exists another name and value. `value` is JSON. */
export function replaceMember(text: string, path: string[], name: string, value: string): string {
  const old = follow(text, path)
  const revalued = spliced(text, old.value.offset, endOf(old.value), value)
  return spliced(revalued, old.key!.offset, endOf(old.key!), json(name))
}

function nested([name, ...rest]: string[], value: string, indent: string): string {
  if (rest.length === 0) return `${json(name)}: ${value}`
  const inner = indent + INDENT
  return `${json(name)}: {\n${inner}${nested(rest, value, inner)}\n${indent}}`
}

function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", offset) + 1))![0]
}

function isFollowedByComma(text: string, node: Node): boolean {
  const scanner = createScanner(text, true)
  scanner.setPosition(endOf(node))
  scanner.scan()
  return text[scanner.getTokenOffset()] === ","
}

/** Replaces a member's value, or adds it as the last of its object, with any objects that are missing. */
export function setMember(text: string, path: string[], value: string): string {
  const { value: parent, rest } = follow(text, path)
  if (rest.length === 0) return spliced(text, parent.offset, endOf(parent), value)
  if (parent.type !== "object")
    return setMember(spliced(text, parent.offset, endOf(parent), "{}"), path, value)

  const last = parent.children!.at(-1)
  const needsComma = last && !isFollowedByComma(text, last)
  const outer = indentAt(text, parent.offset)
  const hasOwnLine = last && text.slice(parent.offset, last.offset).includes("\n")
  const indent = hasOwnLine ? indentAt(text, last.offset) : outer + INDENT
  const close = endOf(parent) - 1
  const line = `\n${indent}${nested(rest, value, indent)}${last && !needsComma ? "," : ""}\n${outer}`
  const added = spliced(text, text.slice(0, close).trimEnd().length, close, line)
  return needsComma ? spliced(added, endOf(last), endOf(last), ",") : added
}
