/**
 * The vocabulary in which a layout of bytes is declared. The host reads and writes through the
 * declaration; the firmware's offsets and the tables in `docs/` are generated from it.
 */

export interface Member<Value> {
  /** 0 for the last member, if that takes all that is left. */
  bytes: number
  about: string
  /** The names of its values or of its bits, from 0. */
  names?: readonly string[]
  kind?: "bits" | "bytes"
  read(bytes: Buffer): Value
  write(value: Value): ArrayLike<number>
}

/** Little-endian and unsigned. */
export function number(bytes: number, about: string): Member<number> {
  return {
    bytes,
    about,
    read: data => data.readUIntLE(0, bytes),
    write: value => Array.from({ length: bytes }, (_, i) => (value >>> (8 * i)) & 0xff),
  }
}

export const byte = (about: string): Member<number> => number(1, about)
export const word = (about: string): Member<number> => number(2, about)

/** A shorter value is padded with zeros. */
export function bytes(length: number, about: string): Member<Uint8Array> {
  return { bytes: length, about, kind: "bytes", read: data => data, write: value => value }
}

export const rest = (about: string): Member<Uint8Array> => bytes(0, about)

/** UTF-8, padded with zeros. */
export function text(length: number, about: string): Member<string> {
  const read = (data: Buffer): string => data.toString().replace(/\0+$/, "")
  return { ...bytes(length, about), read, write: value => Buffer.from(value) }
}

/** A name, as its position in a list. */
export function oneOf<Name extends string>(names: readonly Name[], about: string): Member<Name> {
  return { ...byte(about), names, read: data => names[data[0]], write: to => [names.indexOf(to)] }
}

/** The names of the bits that are set. */
export function bits<Name extends string>(
  names: readonly Name[],
  about: string,
): Member<readonly Name[]> {
  const mask = number(Math.ceil(names.length / 8), about)
  return {
    ...mask,
    names,
    kind: "bits",
    read: data => names.filter((_, i) => mask.read(data) & (1 << i)),
    write: set => mask.write(set.reduce((sum, name) => sum | (1 << names.indexOf(name)), 0)),
  }
}

type Members = Record<string, Member<unknown>>
export type ValuesOf<M extends Members> = { [Name in keyof M]: ReturnType<M[Name]["read"]> }

export class Layout<M extends Members = Members> {
  readonly offsets = {} as Record<keyof M, number>
  /** Without a last member that takes all that is left. */
  readonly bytes: number = 0

  constructor(
    readonly name: string,
    readonly members: M,
  ) {
    for (const name in members) {
      this.offsets[name] = this.bytes
      this.bytes += members[name].bytes
    }
  }

  /** What `data` is too short for reads as zeros, as in a report from an earlier version. */
  read(data: Uint8Array): ValuesOf<M> {
    const whole = Buffer.concat([data], Math.max(data.length, this.bytes))
    const values = Object.entries(this.members).map(([name, member]) => {
      const at = this.offsets[name]
      return [name, member.read(whole.subarray(at, member.bytes ? at + member.bytes : undefined))]
    })
    return Object.fromEntries(values)
  }

  /** A member that is left out is zeros. */
  write(values: Partial<ValuesOf<M>>): Buffer {
    const parts = Object.entries(this.members).map(([name, member]) => {
      const data = Uint8Array.from(values[name] === undefined ? [] : member.write(values[name]))
      if (member.bytes && data.length > member.bytes)
        throw new RangeError(`${name} of ${this.name} takes ${member.bytes} bytes`)
      return Buffer.concat([data], member.bytes || data.length)
    })
    return Buffer.concat(parts)
  }

  /** Every whole entry of a list. */
  readList(data: Uint8Array): ValuesOf<M>[] {
    const count = Math.floor(data.length / this.bytes)
    return Array.from({ length: count }, (_, i) =>
      this.read(data.subarray(i * this.bytes, (i + 1) * this.bytes)),
    )
  }

  writeList(entries: ValuesOf<M>[]): Buffer {
    return Buffer.concat(entries.map(entry => this.write(entry)))
  }
}
