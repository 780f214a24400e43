import { fieldId } from "../../definitions/registers/catalogue.ts"
import { LINK_TIMEOUT_MS, type Key } from "../../definitions/protocol/numbers.ts"
import { decodeSetting } from "../../definitions/protocol/reports.ts"
import type { Conversation, Reply } from "../service-client.ts"
import type { Simulation } from "../simulation.ts"
import { setRequest } from "./grammar.ts"
import { needsLink, observe } from "./observe.ts"
import type { BenchAction, Expectation, LinkAction, Setting, Step } from "./step.ts"

const KEEP_ALIVE_MS = LINK_TIMEOUT_MS / 3
/** Between two presses that were asked for together. */
const KEY_GAP_MS = 100

/**
 * Takes a scenario's steps on a simulation. Each happens at its time, whatever still awaits a reply;
 * results go into the trace as `refused` and `expect` events.
 */
export class Player {
  /** Whether the step `end` has been taken. */
  ended = false

  private readonly steps: Step[] = []
  private taken = 0
  private awaitedRequests = 0
  private awaitedExpectations = 0
  /** The time of the latest step that went over the link. */
  private linkUsedAt?: number
  private lastResult?: Reply["result"]
  private lastPress?: { t: number; key: Key; endsAt: number }
  /** The service modes and service bits that last only while the link is alive. */
  private readonly serviceAids = new Set<string>()
  private linkOn = true
  private stopKeepAlive?: () => void

  constructor(private readonly sim: Simulation) {}

  /** Adds steps, in time order, after those that are still to come. */
  load(steps: readonly Step[]): void {
    for (const step of steps) this.steps.push(step)
  }

  /** Runs until `t` or the step `end`, whichever comes first. */
  runUntil(t: number): void {
    while (!this.ended && this.taken < this.steps.length && this.steps[this.taken].t <= t) {
      const step = this.steps[this.taken++]
      this.sim.runUntil(step.t)
      this.take(step)
    }
    if (!this.ended) this.sim.runUntil(t)
  }

  /** Runs through these steps, and on until every request is answered. */
  play(steps: readonly Step[]): void {
    this.load(steps)
    this.runUntil(steps.at(-1)?.t ?? this.sim.now)
    this.awaitReplies()
  }

  /** Takes one step now. */
  take(step: Step): void {
    const { action, text } = step
    const t = this.cutsLinkShort(step) ? this.awaitExpectations() : step.t
    this.sim.record({ t, type: "step", text })
    switch (action.do) {
      case "expect":
        return this.expect(step, action.expectation)
      case "request":
      case "set":
      case "step":
      case "service":
        return this.converse(step, this.request(text, action))
      default:
        return this.act(step.t, action)
    }
  }

  awaitReplies(): void {
    this.sim.runWhile(() => this.awaitedRequests + this.awaitedExpectations > 0)
  }

  /** `expect contrast 40` and `mains off` at the same time mean one and then the other. */
  private cutsLinkShort({ t, action }: Step): boolean {
    const cuts = action.do === "restart" || (action.do === "mains" && !action.on)
    return cuts && t === this.linkUsedAt && this.awaitedExpectations > 0
  }

  private awaitExpectations(): number {
    this.sim.runWhile(() => this.awaitedExpectations > 0)
    return this.sim.now
  }

  private converse({ t }: Step, conversation: Conversation): void {
    this.linkUsedAt = t
    this.sim.client.converse(conversation)
  }

  private expect(step: Step, expectation: Expectation): void {
    const waits = expectation.of === "refused" || step.t === this.linkUsedAt
    this.awaitedExpectations++
    const check = this.check(step, expectation)
    if (waits || needsLink(this.sim, expectation)) this.converse(step, check)
    else check.next()
  }

  private *check({ text, line }: Step, expectation: Expectation): Conversation {
    const finding = yield* observe(this.sim, expectation, this.lastResult)
    this.sim.record({ t: this.sim.now, type: "expect", text, line, ...finding })
    this.awaitedExpectations--
  }

  private request(text: string, action: LinkAction): Conversation {
    this.awaitedRequests++
    return this.reportRefusal(text, this.exchange(action))
  }

  private *reportRefusal(text: string, exchange: Conversation<Reply>): Conversation {
    const { result } = yield* exchange
    if (result !== "ok") this.sim.record({ t: this.sim.now, type: "refused", text, result })
    this.lastResult = result
    this.awaitedRequests--
  }

  private *exchange(action: LinkAction): Conversation<Reply> {
    if (action.do === "request") return yield action.request
    if (action.do === "service") {
      this.useServiceAid("modes", action.modes !== 0)
      return yield ["service_mode", [action.modes]]
    }
    if (action.do === "step") return yield* this.stepSetting(action.setting, action.by)
    const { setting, value } = action
    const { field, bit } = setting
    if (field.class === "service") this.useServiceAid(field.name, value !== 0)
    if (bit === undefined) return yield setRequest(setting, value)
    const before = yield ["get", [fieldId(field)]]
    if (before.result !== "ok") return before
    const others = decodeSetting(before.data).value & ~(1 << bit)
    return yield setRequest(setting, others | (value << bit))
  }

  private *stepSetting(setting: Setting, by: number): Conversation<Reply> {
    const before = yield ["get", [fieldId(setting.field)]]
    if (before.result !== "ok") return before
    const whole = decodeSetting(before.data)
    const { bit } = setting
    const from = bit === undefined ? whole : { value: (whole.value >> bit) & 1, min: 0, max: 1 }
    const value = Math.min(from.max, Math.max(from.min, from.value + by))
    return yield* this.exchange({ do: "set", setting, value })
  }

  private useServiceAid(name: string, inUse: boolean): void {
    if (inUse) this.serviceAids.add(name)
    else this.serviceAids.delete(name)
    this.planKeepAlive()
  }

  private planKeepAlive(): void {
    this.stopKeepAlive?.()
    if (!this.linkOn || this.serviceAids.size === 0) return
    this.stopKeepAlive = this.sim.at(this.sim.now + KEEP_ALIVE_MS, () => {
      if (this.sim.client.idle) this.sim.send("status")
      this.planKeepAlive()
    })
  }

  private act(t: number, action: BenchAction): void {
    const { sim } = this
    const { set, now } = sim
    switch (action.do) {
      case "key":
        return this.press(t, action.key, action.holdMs)
      case "remote":
        return void set.receiver.press(now, action.code, action.holdMs)
      case "ir":
        if (!action.edges) throw new Error(`${action.file} has not been read`)
        return void set.receiver.play(now, action.edges)
      case "lamp":
        return set.receiver.flood(now, action.on)
      case "input":
        return set.input(now, action.label, action.volts)
      case "reset-device":
        return set.resetDevice(now, action.device)
      case "silence-part":
        return set.silencePart(now, action.name, action.on)
      case "reset-part":
        return set.resetPart(now, action.name)
      case "signal":
        return set.signal(now, action.signal.rate, action.signal)
      case "fault":
        return set.fault(now, action.fault, action.on)
      case "miswire":
        return set.miswire(now, action.miswiring, action.on)
      case "dip":
        return set.dip(now)
      case "flashover":
        return set.flashover(now)
      case "bus-glitch":
        return set.busGlitch(now, action.clocks)
      case "lose-transfer":
        return set.failTransfer(action.nth)
      case "vg2":
        return set.vg2(now, action.volts)
      case "mains":
        return sim.mains(action.on)
      case "hold-up":
        sim.holdUpMs = action.ms
        return
      case "watchdog":
        return set.fitWatchdog(now, action.on)
      case "restart":
        return sim.restart()
      case "hang":
        return sim.hang()
      case "link":
        this.linkOn = action.on
        return this.planKeepAlive()
      case "end":
        this.awaitReplies()
        this.ended = true
    }
  }

  /** Presses of the same time, or of a key that is still down, come one after the other. */
  private press(t: number, key: Key, holdMs: number): void {
    const { sim, lastPress: last } = this
    const follows = last && (last.t === t || last.key === key) && last.endsAt >= sim.now
    const start = follows ? last.endsAt + KEY_GAP_MS : sim.now
    this.lastPress = { t, key, endsAt: start + holdMs }
    sim.at(start, () => sim.set.key(sim.now, key, true))
    sim.at(start + holdMs, () => sim.set.key(sim.now, key, false))
  }
}
