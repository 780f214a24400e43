/** Answers the page: the view of one controller, and every request that changes it. */
import { MARKS } from "../../host/align/marks.ts"
import { parseDimension, parseMethod, parseReading } from "../../host/align/readings.ts"
import { backUpAutomatically, formatBackup } from "../../host/backups.ts"
import type { Entry } from "../../host/chassis/entry.ts"
import { BadInputError, FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import { discardAndTell, fieldsKeptInEeprom, unsavedChanges } from "../../host/link/unsaved.ts"
import { printable, quote } from "../../host/wording.ts"
import { CHOICES, KEYS } from "../../definitions/protocol/numbers.ts"
import type { Answer, Requests, Upload, View } from "../view.ts"
import { noteAlignment, setOwn, setValue } from "./adjust.ts"
import { Aligner } from "./aligner.ts"
import { readArguments, type Arguments } from "./arguments.ts"
import { readBenchAction, type Bench } from "./bench.ts"
import { Checkup } from "./checkup.ts"
import { Connection, type Reading } from "./connection.ts"
import { HeldKey } from "./held-key.ts"
import { History } from "./history.ts"
import type { Service } from "./http.ts"
import { Lesson } from "./lesson.ts"
import { importRemoteFile, readRemoteFile } from "./remote-file.ts"
import * as stored from "./stored-data.ts"
import { warningsOf } from "./warnings.ts"

/** It takes no turn on the link, so it works while that is busy or lost. */
type Reaction = (argument: Arguments, page: string) => Promise<void> | void
type Handler = (controller: Controller, argument: Arguments, page: string) => Promise<Answer | void>
type ReactionName = "bench" | "press" | "release" | "wish" | "forget" | "consent"

/** These would store a half-done alignment, or change what leaving it must go back to. */
// prettier-ignore
const NOT_WHILE_ALIGNING = [
  "undo", "discard", "save", "backup", "inspect", "restore", "own", "learn", "remember", "doctor",
  "import-remote",
]

/** Only the page that began an alignment may send these, since leaving it takes every change back. */
const FOR_THE_ALIGNING_PAGE = ["set", "step", "readings", "keep", "leave"]

type Derived = Pick<View, "settings" | "unsaved" | "unsavedChanges" | "remote" | "warnings">

function derive(reading?: Reading): Derived {
  const changes = reading?.data ? unsavedChanges(reading.data, reading.status) : []
  return {
    settings: reading ? stored.markedSettings(reading) : [],
    unsaved: changes.length > 0,
    unsavedChanges: changes,
    remote: reading ? stored.remoteCodes(reading) : null,
    warnings: reading ? warningsOf(reading) : [],
  }
}

function uploadIn(argument: Arguments): Upload {
  return { name: printable(argument("name").text()), bytes: argument("bytes").text() }
}

export class Desk implements Service {
  private readonly connection: Connection
  private readonly heldKey: HeldKey
  private readonly history = new History()
  private readonly aligner = new Aligner()
  private lesson?: Lesson
  private lessonEnding: View["lessonEnding"] = null
  private checkup?: Checkup
  /** The lesson's or the checkup's work, while it has the set to itself. */
  private job?: { name: string; done: Promise<void> }
  /** How often each page's event stream has closed. */
  private readonly closings = new Map<string, number>()
  private cache?: { from?: Reading; derived: Derived }

  /** `open` is called again whenever the link is lost. */
  constructor(
    private readonly linkName: string,
    open: () => Promise<Controller>,
    private readonly bench?: Bench,
  ) {
    this.connection = new Connection(open, {
      linkLost: () => {
        this.aligner.end("the link was lost")
        this.checkup?.abandon()
        this.checkup?.outdate("the link has been lost")
      },
      restarted: () => {
        this.history.clear()
        this.aligner.abandon()
        this.checkup?.outdate("the controller has restarted")
      },
      polled: async (controller, { status }) => {
        this.checkup?.follow(status)
        if (await this.aligner.settle(controller, status)) return true
        // An alignment's changes are not in the history, and may yet be taken back.
        if (!this.aligner.view) this.history.follow(this.derived().settings, status)
        return false
      },
    })
    this.heldKey = new HeldKey(this.connection, bench)
  }

  /** Keeps the link up until `stop`. */
  run(): Promise<void> {
    return this.connection.run()
  }

  /** Puts back an alignment that is under way. @throws FailedError if the link is down. */
  async stop(): Promise<void> {
    this.aligner.end()
    this.lesson?.tell("finish")
    this.checkup?.abandon()
    try {
      await this.job?.done
      if (this.aligner.owesPutBack) await this.connection.use(link => this.aligner.settle(link))
    } finally {
      this.connection.stop()
    }
  }

  view(): View {
    const { reading, problem } = this.connection
    return {
      link: { name: this.linkName, problem },
      status: reading?.status ?? null,
      chassis: reading?.data?.live.name ?? "",
      ...this.derived(),
      faults: reading?.faults ?? [],
      undo: this.history.latest ?? null,
      alignment: this.aligner.view ?? null,
      interruption: this.aligner.interruption ?? null,
      lesson: this.lesson?.view ?? null,
      lessonEnding: this.lessonEnding,
      checkup: this.checkup?.view ?? null,
      ...(this.bench?.view() ?? { bench: null, picture: null, bus: null }),
    }
  }

  pageClosed(page: string): void {
    this.closings.set(page, (this.closings.get(page) ?? 0) + 1)
    this.heldKey.release(page)
    if (this.aligner.view?.page === page) this.aligner.end("its page was closed")
    if (this.lesson?.view.page === page)
      this.endLesson(
        "",
        "The lesson ended when its page was reloaded or closed. Nothing was stored.",
      )
    if (this.checkup?.view.page === page) this.checkup.abandon()
  }

  async request(name: string, body: string, page: string): Promise<Answer> {
    const argument = readArguments(body)
    if (Object.hasOwn(this.reactions, name)) {
      await this.reactions[name as ReactionName](argument, page)
      return {}
    }
    if (!Object.hasOwn(this.handlers, name))
      throw new BadInputError(`there is no request ${quote(name)}`)
    const handler = this.handlers[name as keyof Desk["handlers"]]
    const closings = this.closings.get(page)
    return this.connection.use(async controller => {
      // Nothing may stand between a person and switching the set off.
      if (name !== "power" || argument("on").boolean()) this.refuseDuringJob()
      // Whoever goes on working has seen what became of the last alignment.
      this.aligner.interruption = undefined
      await this.aligner.settle(controller)
      this.refuseDuringAlignment(name, page)
      const answer = await handler(controller, argument, page)
      // The page may have gone while its work was beginning.
      if (this.closings.get(page) !== closings) this.pageClosed(page)
      return answer ?? {}
    })
  }

  private readonly reactions: Record<ReactionName, Reaction> = {
    bench: argument => {
      if (!this.bench) throw new BadInputError("only a simulated set has a bench")
      this.bench.act(readBenchAction(argument))
      this.connection.expectChanges()
    },
    press: (argument, page) => {
      // A simulated remote shines on the receiver, which is how a lesson hears it.
      if (!this.bench) this.refuseDuringJob()
      return this.heldKey.press(argument("name").oneOf(KEYS), page)
    },
    release: (_, page) => this.heldKey.release(page),
    wish: argument => this.lesson?.tell(argument("to").oneOf(["skip", "finish"])),
    forget: (_, page) =>
      this.endLesson(page, "The lesson was cancelled on another page. Nothing was stored."),
    consent: argument => this.checkup?.answer(argument("agreed").boolean()),
  }

  private readonly handlers: Record<Exclude<keyof Requests, ReactionName>, Handler> = {
    power: (controller, argument) => controller.power(argument("on").boolean()),
    key: (controller, argument) => controller.key(argument("name").oneOf(KEYS)),
    set: (controller, argument) => this.set(controller, argument("name").text(), argument("value")),
    own: async (controller, argument) => {
      const setting = await controller.get(argument("name").text())
      await setOwn(controller, this.history, setting, argument("on").boolean())
    },
    "clear-faults": controller => controller.clearFaults(),
    undo: async controller => ({ said: await this.history.undo(controller) }),
    discard: async controller => {
      const backups = await backUpAutomatically(controller, "discard")
      const said = await discardAndTell(controller)
      const { data, status } = this.connection.reading!
      const kept = fieldsKeptInEeprom(data!.live, status)
      this.history.clear(status.eeprom === "ours" ? [...kept, ...CHOICES] : [])
      return { said, backups }
    },
    save: async controller => {
      const backups = await backUpAutomatically(controller, "save")
      await controller.save()
      return { said: "Saved.", backups }
    },
    backup: async controller => ({
      text: formatBackup(await controller.readConfiguration("live"), "live"),
    }),
    inspect: (controller, argument) => stored.inspect(controller, this.upload(argument)),
    restore: async (controller, argument) => {
      const answer = await stored.restore(controller, this.upload(argument))
      this.history.clear()
      this.checkup?.outdate("a file has been restored")
      return { said: "Restored and read back.", ...answer }
    },
    guide: (controller, argument, page) =>
      this.aligner.beginGuided(controller, page, argument("procedure").text()),
    step: (_, argument) => this.aligner.goTo(argument("step").integer(0, Infinity)),
    ruler: (controller, argument, page) => {
      const [grid, unit] = ["grid", "unit"].map(key => argument.optional(key)?.word)
      const method = parseMethod({ grid, unit })
      return this.aligner.beginRuler(controller, page, {
        width: parseDimension("width", argument("width").word, method.unit),
        height: parseDimension("height", argument("height").word, method.unit),
        overscan: parseDimension("overscan", argument("overscan").word),
        ...method,
      })
    },
    readings: (controller, argument) =>
      this.aligner.takeRound(controller, target =>
        Object.fromEntries(
          MARKS.map(mark => [mark.name, parseReading(mark, target, argument(mark.name).word)]),
        ),
      ),
    keep: controller =>
      this.aligner.keep(({ originals }) => noteAlignment(controller, this.history, originals)),
    leave: async controller => {
      this.aligner.end()
      if (await this.aligner.settle(controller)) return { said: "The set is back as it was." }
    },
    learn: async (controller, argument, page) => {
      const keys = new Set(
        argument("keys")
          .list()
          .map(key => key.oneOf(KEYS)),
      )
      if (keys.size === 0) throw new BadInputError("name at least one key to learn")
      await controller.chip()
      stored.requireStandby(await controller.status(), "learn a remote")
      if (this.lesson && this.lesson.view.page !== page)
        throw new FailedError("a lesson is open on another page; store or cancel it first")
      await controller.listen(true)
      this.lessonEnding = null
      this.lesson = new Lesson(page, [...keys])
      this.begin("a remote is being learnt", this.lesson.run(controller))
    },
    remember: async (controller, _, page) => {
      if (!this.lesson) throw new FailedError("no remote has been learnt")
      const backups = await this.lesson.store(controller)
      this.endLesson(page, "The lesson was stored from another page.")
      return { said: "The remote is stored.", backups }
    },
    "read-remote": async (_, argument) => ({ imported: readRemoteFile(uploadIn(argument)).report }),
    "import-remote": (controller, argument) => {
      this.lessonEnding = null
      return importRemoteFile(controller, uploadIn(argument))
    },
    doctor: async (controller, _, page) => {
      this.checkup = new Checkup(page)
      this.begin("the doctor is at work", this.checkup.run(controller))
    },
  }

  /** The polls go on beside it, so the page still shows the set as it is. */
  private begin(name: string, work: Promise<void>): void {
    this.job = { name, done: work.catch(console.error).finally(() => (this.job = undefined)) }
  }

  private derived(): Derived {
    const { reading } = this.connection
    if (!this.cache || this.cache.from !== reading)
      this.cache = { from: reading, derived: derive(reading) }
    return this.cache.derived
  }

  private refuseDuringAlignment(request: string, page: string): void {
    const { view } = this.aligner
    if (view && view.page !== page && FOR_THE_ALIGNING_PAGE.includes(request))
      throw new FailedError("an alignment is under way on another page; finish or leave it there")
    if (view && NOT_WHILE_ALIGNING.includes(request))
      throw new FailedError("finish or leave the alignment first")
  }

  private refuseDuringJob(): void {
    if (this.job) throw new FailedError(`${this.job.name}; let that finish first`)
  }

  /** `text` is for the lesson's own page, if another has ended it. */
  private endLesson(by: string, text: string): void {
    if (!this.lesson) return
    this.lessonEnding = by === this.lesson.view.page ? null : { text, by }
    this.lesson.tell("finish")
    this.lesson = undefined
  }

  private upload(argument: Arguments): ReturnType<typeof stored.parseUpload> {
    const { name, bytes } = uploadIn(argument)
    return stored.parseUpload(name, bytes)
  }

  private async set(controller: Controller, name: string, value: Entry): Promise<void> {
    const before = await controller.get(name)
    const { alignment } = this.aligner
    if (!alignment) return setValue(controller, this.history, before, value.word)
    if (before.class === "choice")
      throw new FailedError(`finish or leave the alignment before changing the ${before.name}`)
    return alignment.set(name, value.integer(before.min!, before.max!))
  }
}
