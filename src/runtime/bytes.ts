/** Little-endian numbers and checksums in buffers. */

export function u16At(buffer: Buffer, at: number): number {
  return buffer[at] | (buffer[at + 1] << 8)
}

/** Stores the low `length` bytes of `value`. */
export function putNumber(buffer: Buffer, at: number, length: number, value: number): void {
  for (let i = 0; i < length; i++) buffer[at + i] = value >> (8 * i)
}

/** Up to `length` bytes. The library's `slice` pads with zeros where it should stop at the end. */
export function partOf(buffer: Buffer, from: number, length: number): Buffer {
  return buffer.slice(from, Math.min(from + length, buffer.length))
}

/** Longer buffers are compared by digest, since their hex text would need large free blocks. */
const LONGEST_AS_TEXT = 128

/** Compares natively: a loop in bytecode would take milliseconds. */
export function sameBytes(a: Buffer, b: Buffer): boolean {
  if (a.length > LONGEST_AS_TEXT) {
    a = sha256([a])
    b = sha256([b])
  }
  return a.toString("hex") === b.toString("hex")
}

interface NativeDigest {
  digest(key: undefined, algorithm: string, data: Buffer[]): Buffer
}

/** The digest of the buffers joined. SHA-256 is the only checksum that the runtime has natively. */
export function sha256(data: Buffer[]): Buffer {
  return (Buffer as unknown as NativeDigest).digest(undefined, "sha256", data)
}

export function checksum(data: Buffer, length: number): Buffer {
  return sha256([data]).slice(0, length)
}

/** `data` followed by its checksum. */
export function seal(data: Buffer, checksumBytes: number): Buffer {
  return data.concat(checksum(data, checksumBytes))
}

export function isSealed(sealed: Buffer, checksumBytes: number): boolean {
  const end = sealed.length - checksumBytes
  return end > 0 && sameBytes(checksum(sealed.slice(0, end), checksumBytes), sealed.slice(end))
}

/** Whether count `a` came after count `b`, where counts wrap at 256. */
export function isLater(a: number, b: number): boolean {
  return ((a - b) & 0xff) < 0x80
}
