/** Someone who has nothing but keys to press and a screen to read. */
import type { Configuration } from "../../host/records/configuration.ts"
import { KEYS, type Key } from "../../definitions/protocol/numbers.ts"
import { bench, type Bench, type BenchOptions } from "../support/bench.ts"

/** As docs/viewer.md gives it. */
const SERVICE_CODE = "menu up menu  menu down menu  menu up menu"
const LONGEST_PAGE = 30

export const FF_OSD = { type: "ff-osd", address: 0x10, columns: 16, rows: 2 } as const
export const LCD = { type: "lcd", address: 0x27, columns: 16, rows: 2 } as const

export class Sofa {
  constructor(
    readonly tv: Bench,
    private readonly keys: "remote" | "front" | "link",
  ) {}

  get lines(): string[] {
    return this.tv.set.snapshot().screen!.lines
  }

  /** The item that the keys act on, with its value. */
  get line(): string {
    return this.lines.at(-1) ?? ""
  }

  /** Keys with spaces between them. */
  press(keys: string): this {
    const { tv } = this
    for (const key of keys.split(/ +/)) {
      if (this.keys === "link") tv.request("key", [KEYS.indexOf(key as Key)])
      else if (this.keys === "remote") tv.do(`remote ${key}`).wait(150)
      else tv.do(`key ${key === "ok" ? "source" : key === "back" ? "menu" : key}`).wait(150)
      tv.wait(250)
    }
    return this
  }

  wait(ms: number): this {
    this.tv.wait(ms)
    return this
  }

  enterService(): this {
    return this.press(SERVICE_CODE)
  }

  /** Every line of the page, from the one shown. */
  readPage(): string[] {
    const page = [this.line]
    while (this.press("down").line !== page[0])
      if (page.push(this.line) > LONGEST_PAGE) throw new Error(`no end to ${page.join(", ")}`)
    return page
  }

  find(label: string): this {
    const seen = []
    while (!this.line.startsWith(label)) {
      if (seen.push(this.line) > LONGEST_PAGE) throw new Error(`no ${label} in ${seen.join(", ")}`)
      this.press("down")
    }
    return this
  }

  /** Finds each in turn, and presses `ok` on it. */
  choose(...labels: string[]): this {
    for (const label of labels) this.find(label).press("ok")
    return this
  }
}

/** A set with this display, in standby. */
export function withDisplay(
  chassis: string,
  display: Configuration["display"],
  options: BenchOptions = {},
): Bench {
  const configure = (configuration: Configuration) => {
    configuration.display = display
    options.configure?.(configuration)
  }
  return bench(chassis, { ...options, configure }).boot()
}

/** The same, switched on. */
export function watching(...set: Parameters<typeof withDisplay>): Sofa {
  return new Sofa(
    withDisplay(...set)
      .switchOn()
      .wait(500),
    "link",
  )
}
