/** The two ways in which a command ends badly. Any other exception is a bug. */

/** A file, argument or value that cannot be used. Exit status 2. */
export class BadInputError extends Error {
  override readonly name: string = "BadInputError"
}

/** The request was sound, but the thing checked or attempted failed. Exit status 1. */
export class FailedError extends Error {
  override readonly name: string = "FailedError"
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
}

/** Why a file operation failed, in plain words. */
export function causeOf(error: unknown): string {
  const { code = "", message = String(error) } = error as Partial<NodeJS.ErrnoException>
  return SYSTEM_CAUSES[code] ?? message
}
