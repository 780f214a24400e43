/** The sizes in a DeviceScript image that have a limit. */

/** The runtime cannot address function code past this. */
export const RUNTIME_LIMIT_BYTES = 64 * 1024
/** The shipped image keeps 4 KiB in reserve. */
export const CODE_LIMIT_BYTES = 60 * 1024

/** The second entry of the image's section table, which follows a 32-byte header. */
const FUNCTION_CODE_SECTION = 40

/** Where the function code ends, counted from the start of the image. */
export function functionCodeEnd(image: Uint8Array): number {
  const view = new DataView(image.buffer, image.byteOffset + FUNCTION_CODE_SECTION)
  return view.getUint32(0, true) + view.getUint32(4, true)
}

/** @throws if the function code is past its limit. */
export function checkCodeSize(image: Uint8Array): void {
  const end = functionCodeEnd(image)
  if (end > CODE_LIMIT_BYTES)
    throw new Error(`the firmware's function code ends at ${end}; the limit is ${CODE_LIMIT_BYTES}`)
}
