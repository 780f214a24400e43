/** How bytes, times and a recording's own words are shown to a person. */

/** A byte as the data sheets print it. */
export function hex(byte: number): string {
  return byte.toString(16).toUpperCase().padStart(2, "0")
}

export function hexBytes(bytes: readonly number[]): string {
  return bytes.map(hex).join(" ")
}

/** Subaddresses in rising order, as "00–03, 1F". */
export function hexRanges(subaddresses: readonly number[]): string {
  const firsts = subaddresses.filter((at, i) => subaddresses[i - 1] !== at - 1)
  const lasts = subaddresses.filter((at, i) => subaddresses[i + 1] !== at + 1)
  return firsts
    .map((at, i) => (at === lasts[i] ? hex(at) : `${hex(at)}–${hex(lasts[i])}`))
    .join(", ")
}

/** To the tenth of a millisecond, which tells one transfer from the next. */
export function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(4)} s`
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`
}

/** Escapes whatever could steer a terminal, reorder a line or end a comment. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, c => `\\u{${c.codePointAt(0)?.toString(16)}}`)
}

/** Text from a recording, made short and harmless. */
export function quoted(text: string): string {
  return `"${printable(text.length > 40 ? `${text.slice(0, 40)}…` : text)}"`
}
