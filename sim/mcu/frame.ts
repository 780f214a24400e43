/** A Jacdac frame: CRC (2 bytes), data size, flags, device id (8 bytes), then the packets. */

export const FRAME_HEADER_SIZE = 12
export const MAX_FRAME_SIZE = 252

/** The length that a frame's header declares. */
export const frameSize = (frame: Uint8Array): number => FRAME_HEADER_SIZE + frame[2]

/** CRC-16-CCITT of everything after the CRC itself. */
export function frameCrc(frame: Uint8Array): number {
  let crc = 0xffff
  for (const byte of frame.subarray(2, frameSize(frame))) {
    crc ^= byte << 8
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff
  }
  return crc
}

/** Why the runtime would drop `frame`, if it would. */
export function frameDefect(frame: Uint8Array): string | undefined {
  if (frame.length > MAX_FRAME_SIZE) return "frame too long"
  if (frame.length < FRAME_HEADER_SIZE || frame.length < frameSize(frame)) return "frame too short"
  return frameCrc(frame) === (frame[0] | (frame[1] << 8)) ? undefined : "wrong CRC"
}
