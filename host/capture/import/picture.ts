/** Follows a chip through a recording and keeps what it held while there was a picture. */
import { fieldsOf } from "../../../definitions/registers/catalogue.ts"
import type { Chip, FieldRate, Format, Values } from "../../../definitions/registers/field.ts"
import type { Part } from "../../records/parts.ts"
import { inputInForce } from "../../records/sources.ts"
import { isRaised } from "../described-parts.ts"
import { Shadow } from "../shadow.ts"
import { answeredBytes, type Transfer } from "../transfer.ts"
import { Held, SETTLED_MS, settledMs } from "./held.ts"

/**
 * How sure it is that there was a picture, the surest first. `presumed` is a stretch whose drive
 * or blanking bits were set before the recording began; `dark` is one with the contrast at 0.
 */
const LIGHTS = ["lit", "dark", "presumed"] as const
export type Light = (typeof LIGHTS)[number]

/** A picture of one kind, and what the registers held during it. */
export interface Scene {
  light: Light
  /** False while the chip said that it had no signal, when its field rate means little. */
  locked: boolean
  /** Undefined where the chip does not say, or was not asked. */
  rate: FieldRate | undefined
  format: Format
  held: Held
  /** When it was last on the screen. */
  lastMs: number
}

export interface Picture {
  light: Light
  locked: boolean
  /** Over all the scenes together. */
  held: Held
  /** Those that lasted, the most recent last. */
  scenes: Scene[]
}

/** What the set did, and when. */
export interface Course {
  /** When line drive first ran, when there first was a picture, and when the drive then stopped. */
  driveAt?: number
  pictureAt?: number
  stopAt?: number
  /** Each change of the chip's input since the first picture, and the input that it had then. */
  sources: { t: number; source: string | undefined }[]
  /** The same for the field rate, while there was a signal. */
  rates: { t: number; rate: FieldRate }[]
}

/** Far more than a viewer makes, and a bound on memory. */
const MAX_CHANGES = 200

/** `v-zoom` is nominal at 25. These lie well on the way to 16:9 (0) and to zoom (58). */
const SQUEEZED_ZOOM = 8
const EXPANDED_ZOOM = 42
/** Fewer than a whole 60 Hz picture has. */
const EXPANDED_LINES = 230

/** The picture format that the geometry amounts to. */
export function formatOf(values: Values): Format {
  const zoom = values["v-zoom"]
  if (values.EXP || zoom >= EXPANDED_ZOOM) return "zoom"
  if (values.MS && values["v-lines"] <= EXPANDED_LINES) return "zoom"
  return values.CL || values.CPR || zoom <= SQUEEZED_ZOOM ? "16:9" : "normal"
}

/** A glimpse of a field rate is no use: the controller may not have sent its geometry yet. */
function lastingScenes(scenes: Scene[]): Scene[] {
  const enough = settledMs(Math.max(...scenes.map(scene => scene.held.totalMs)))
  const lasts = (scene: Scene): boolean => scene.held.totalMs >= enough
  const rates = scenes.filter(lasts).map(scene => scene.rate)
  return scenes.filter(scene => lasts(scene) || (scene.held.standing && rates.includes(scene.rate)))
}

function preferring(scenes: Scene[], better: (scene: Scene) => boolean): Scene[] {
  return scenes.some(better) ? scenes.filter(better) : scenes
}

export class PictureWatch {
  readonly course: Course = { sources: [], rates: [] }

  // A reset is not allowed to wipe the shadow: some controllers load first and read POR after.
  private readonly shadow: Shadow
  /** The bits that must hold these values for a picture. */
  private readonly gates: { name: string; open: number }[]
  private readonly scenes = new Map<string, Scene>()
  private readonly totals = new Map<string, Held>()
  private readonly values: Values = {}
  /** The same as a list, which is quicker to go through. */
  private entries: [string, number][] = []
  private answering = false
  private showing: { scene: Scene; total: Held; since: number; inherited: boolean } | undefined

  /** A part whose status gives the field rate, for a chip that cannot, and what it last gave. */
  private readonly decoder: Part | undefined
  private decodedRate: FieldRate | undefined

  constructor(chip: Chip, parts: Part[] = []) {
    const knowsRate = chip.status.some(field => field.name === "FSI")
    this.decoder = knowsRate ? undefined : parts.find(part => part.status?.sixty)
    this.shadow = new Shadow(chip)
    this.gates = fieldsOf(chip, "drive", "service").map(field => ({
      name: field.name,
      open: field.class === "drive" ? 1 : 0,
    }))
  }

  add(transfer: Transfer): void {
    const { shadow } = this
    if (transfer.address === this.decoder?.address) this.followDecoder(this.decoder, transfer)
    if (transfer.address !== shadow.chip.address || transfer.garbled) return
    const written = shadow.write(transfer)
    const read = shadow.read(transfer)
    if (!written && !read && transfer.ack === this.answering) return
    this.credit(transfer.end)
    this.answering = transfer.ack
    if (written) {
      this.entries = []
      for (const field of shadow.chip.fields) {
        const value = shadow.value(field)
        if (value === undefined) continue
        this.values[field.name] = value
        this.entries.push([field.name, value])
      }
    }
    this.look(transfer.end)
  }

  /** Undefined if there never was a picture. */
  finish(endMs: number): Picture | undefined {
    this.credit(endMs)
    if (this.showing) this.showing.scene.held.standing = this.showing.total.standing = true
    // While a controller loads one register at a time, the blanking bit is unknown for a moment.
    const credible = [...this.scenes.values()].filter(
      ({ light, held }) => light !== "presumed" || held.standing || held.totalMs >= SETTLED_MS,
    )
    const light = LIGHTS.find(light => credible.some(scene => scene.light === light))
    const lasting = lastingScenes(credible.filter(scene => scene.light === light))
    const asked = preferring(lasting, scene => scene.rate !== undefined)
    const scenes = preferring(asked, scene => scene.locked).sort((a, b) => a.lastMs - b.lastMs)
    const locked = scenes.some(scene => scene.locked)
    const held = this.totals.get(`${light} ${locked}`)
    return light && held && { light, locked, held, scenes }
  }

  private followDecoder({ status }: Part, transfer: Transfer): void {
    const { sixty, signal } = status!
    const bytes = answeredBytes(transfer)
    if (bytes.length <= sixty!.byte) return
    if (signal && signal.byte < bytes.length && !isRaised(signal, bytes)) return
    const rate = isRaised(sixty!, bytes) ? 60 : 50
    if (rate === this.decodedRate) return
    this.credit(transfer.end)
    this.decodedRate = rate
    this.look(transfer.end)
  }

  /** Gives the time since the last change to the values that stood through it. */
  private credit(t: number): void {
    if (!this.showing) return
    const { scene, total, since, inherited } = this.showing
    const ms = Math.max(t - since, 0)
    scene.held.hold(this.entries, ms, inherited)
    total.hold(this.entries, ms)
    scene.lastMs = t
  }

  private followCourse(t: number): void {
    const { course, values } = this
    const drives = this.gates.filter(gate => gate.open).map(gate => values[gate.name])
    if (drives.every(bit => bit === 1)) course.driveAt ??= t
    if (course.pictureAt === undefined) return
    if (drives.includes(0)) course.stopAt ??= t
    const source = inputInForce({ chip: this.shadow.chip, settings: values })
    const changed = course.sources.length === 0 || source !== course.sources.at(-1)?.source
    if (changed && course.sources.length < MAX_CHANGES) course.sources.push({ t, source })
  }

  private look(t: number): void {
    const { shadow, values, gates } = this
    this.followCourse(t)
    const before = this.showing?.scene
    this.showing = undefined
    if (!this.answering || gates.some(({ name, open }) => (values[name] ?? open) !== open)) return

    let light: Light = values.contrast === 0 ? "dark" : "lit"
    if (gates.some(({ name }) => values[name] === undefined)) light = "presumed"
    if (light === "lit") {
      this.course.pictureAt ??= t
      this.followCourse(t)
    }
    const locked = shadow.flag("SL") !== 0
    const FSI = shadow.flag("FSI")
    const rate = FSI === undefined ? this.decodedRate : FSI ? 60 : 50
    const { rates } = this.course
    if (rate && locked && rate !== rates.at(-1)?.rate && rates.length < MAX_CHANGES)
      rates.push({ t, rate })
    const format = formatOf(values)

    const key = `${light} ${locked} ${rate} ${format}`
    const scene = this.scenes.get(key) ?? {
      light,
      locked,
      rate,
      format,
      held: new Held(),
      lastMs: t,
    }
    const total = this.totals.get(`${light} ${locked}`) ?? new Held()
    this.scenes.set(key, scene)
    this.totals.set(`${light} ${locked}`, total)
    this.showing = { scene, total, since: t, inherited: rate !== before?.rate }
  }
}
