/** Fibers that run for ever, and what happens when one throws. */
import { pause, takeTurn } from "./scheduler"

/** Our choice: keeps a task that fails every time from flooding the log. */
const AFTER_ERROR_MS = 1000

let failSafe: () => void

export function onError(handler: () => void): void {
  failSafe = handler
}

/**
 * Call from every fiber's `catch`: it stops the set in order. An uncaught exception would halt the
 * program for 5 s with line drive running.
 */
export function caught(error: unknown): void {
  failSafe()
  if (error instanceof Error) error.print()
}

/** One round of a task. It must wait at least once, and returns true to end the task. */
type Task = () => Promise<boolean | void>

async function repeat(task: Task): Promise<void> {
  await takeTurn()
  while (true) {
    try {
      if (await task()) return
    } catch (error) {
      caught(error)
      await pause(AFTER_ERROR_MS)
    }
  }
}

/** Runs `task` over and over in a fiber of its own. */
export function startTask(task: Task): void {
  repeat.start(task)
}
