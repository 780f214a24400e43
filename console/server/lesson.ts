/** Learning a remote, with a page as the teacher. Nothing is stored until the page says so. */
import { backUpAutomatically } from "../../host/backups.ts"
import { FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import { mapOf } from "../../host/records/remote-record.ts"
import { keysLost, learnKeys, storeLearnt, takenText } from "../../host/remote/learn.ts"
import type { Key } from "../../definitions/protocol/numbers.ts"
import { formatCode, type RemoteMap } from "../../definitions/protocol/remote.ts"
import type { LessonView } from "../view.ts"
import { requireStandby } from "./stored-data.ts"

export class Lesson {
  readonly view: LessonView

  private readonly learnt: RemoteMap = []
  private wish?: "skip" | "finish"

  constructor(page: string, keys: readonly Key[]) {
    this.view = { page, keys: [...keys], codes: {}, lost: [], asked: keys[0] }
  }

  /** Asks for each key in turn. */
  async run(controller: Controller): Promise<void> {
    const { view } = this
    try {
      const old = mapOf(await controller.readConfiguration("live"))
      await learnKeys(controller, view.keys, {
        ask: key => Object.assign(view, { asked: key, remark: undefined }),
        wish: secondsLeft => {
          view.secondsLeft = secondsLeft
          const { wish } = this
          if (wish === "skip") this.wish = undefined
          return wish
        },
        learnt: (key, code) => {
          this.learnt.push({ key, code })
          view.codes[key] = formatCode(code)
          view.lost = keysLost(old, this.learnt)
        },
        skipped: () => {},
        taken: (...taken) => (view.remark = takenText(...taken)),
      })
      await controller.listen(false)
      view.remark = undefined
    } catch (error) {
      if (!(error instanceof FailedError)) throw error
      view.remark = error.message
    } finally {
      view.asked = undefined
    }
  }

  tell(wish: "skip" | "finish"): void {
    if (this.wish !== "finish") this.wish = wish
  }

  /** @returns the paths of the backups that it made first. */
  async store(controller: Controller): Promise<string[]> {
    if (this.view.asked) throw new FailedError("a key is still awaited; finish first")
    if (this.learnt.length === 0) throw new FailedError("no key was learnt")
    requireStandby(await controller.status(), "store the remote")
    const backups = await backUpAutomatically(controller, "learn")
    await storeLearnt(controller, this.learnt)
    return backups
  }
}
