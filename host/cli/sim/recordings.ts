import { closeSync, openSync, writeFileSync } from "node:fs"
import type { Simulation } from "../../../sim/simulation.ts"
import { VcdWriter } from "../../../sim/vcd.ts"
import { BadInputError, causeOf } from "../../errors.ts"

const BUFFER_CHARACTERS = 64 * 1024

/** A file that is written as the run goes, so that its length is no burden on memory. */
class GrowingFile {
  private readonly fd: number
  private pending = ""

  constructor(private readonly path: string) {
    this.fd = this.attempt(() => openSync(path, "w"))
  }

  append(text: string): void {
    this.pending += text
    if (this.pending.length >= BUFFER_CHARACTERS) this.flush()
  }

  flush(): void {
    if (this.pending) this.attempt(() => writeFileSync(this.fd, this.pending))
    this.pending = ""
  }

  close(): void {
    this.flush()
    closeSync(this.fd)
  }

  private attempt<Result>(operation: () => Result): Result {
    try {
      return operation()
    } catch (error) {
      throw new BadInputError(`${this.path}: cannot write it: ${causeOf(error)}`)
    }
  }
}

/** The files of `--trace` and `--vcd`. */
export class Recordings {
  private readonly files: GrowingFile[] = []
  private readonly vcd?: VcdWriter

  constructor(
    private readonly sim: Simulation,
    paths: { trace?: string; vcd?: string },
  ) {
    if (paths.trace) {
      const file = this.open(paths.trace)
      sim.onTrace(event => file.append(`${JSON.stringify(event)}\n`))
    }
    if (paths.vcd) {
      const file = this.open(paths.vcd)
      const vcd = (this.vcd = new VcdWriter(text => file.append(text)))
      sim.onTrace(event => vcd.add(event))
    }
  }

  flush(): void {
    for (const file of this.files) file.flush()
  }

  close(): void {
    this.vcd?.end(this.sim.now)
    for (const file of this.files) file.close()
  }

  private open(path: string): GrowingFile {
    const file = new GrowingFile(path)
    this.files.push(file)
    return file
  }
}
