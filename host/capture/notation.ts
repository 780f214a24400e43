/** How bytes, times and counts are written in timelines and reports. */

/** A byte as the data sheets print it. */
export function digits(byte: number): string {
  return byte.toString(16).toUpperCase().padStart(2, "0")
}

export function hexBytes(bytes: readonly number[]): string {
  return bytes.map(digits).join(" ")
}

/** Subaddresses in rising order, as "00–03, 1F". */
export function hexRanges(subaddresses: readonly number[]): string {
  const firsts = subaddresses.filter((at, i) => subaddresses[i - 1] !== at - 1)
  const lasts = subaddresses.filter((at, i) => subaddresses[i + 1] !== at + 1)
  return firsts
    .map((at, i) => (at === lasts[i] ? digits(at) : `${digits(at)}–${digits(lasts[i])}`))
    .join(", ")
}

/** To the tenth of a millisecond, which tells one transfer from the next. */
export function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(4)} s`
}

/** Says where in a recording something is: `seconds`, or `lineNumber` or `sampleNumber` if it has no times. */
export type Moment = (t: number) => string

export function lineNumber(line: number): string {
  return `line ${line}`
}

export function sampleNumber(sample: number): string {
  return `sample ${sample}`
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`
}
