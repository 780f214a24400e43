/** Finds out whether an expectation holds, asking the controller only for what it alone knows. */
import { readStore } from "../../platform/store.ts"
import { fieldId } from "../../definitions/registers/catalogue.ts"
import type { FaultInfo } from "../../definitions/protocol/faults.ts"
import type { State } from "../../definitions/protocol/numbers.ts"
import { decodeFaultLog, decodeSetting, decodeStatus } from "../../definitions/protocol/reports.ts"
import type { Conversation, Reply, Request } from "../service-client.ts"
import type { Simulation } from "../simulation.ts"
import type { Expectation } from "./step.ts"

export interface Finding {
  ok: boolean
  /** What was there, in the scenario's words. */
  found: string
}

/** The states that last until something happens. */
export const RESTING_STATES: readonly State[] = ["standby", "on", "protection"]

const compare = (expected: unknown, found: unknown): Finding => ({
  ok: expected === found,
  found: String(found),
})

function* ask(request: Request, judge: (data: Uint8Array) => Finding): Conversation<Finding> {
  const { result, data } = yield request
  return result === "ok" ? judge(data) : { ok: false, found: result }
}

function* observeFaults(expected: FaultInfo[]): Conversation<Finding> {
  const status = yield ["status"]
  if (status.result !== "ok") return { ok: false, found: status.result }
  const latched = decodeStatus(status.data).fault
  return yield* ask(["faults"], data => {
    const names = new Set([latched ?? [], decodeFaultLog(data)].flat().map(fault => fault.name))
    const ok = expected.length > 0 ? expected.some(({ name }) => names.has(name)) : names.size === 0
    return { ok, found: [...names].join(", ") || "none" }
  })
}

/** Without the guard's mend, a mains cut in a save can erase the program; the set must then be off. */
function* observeRest(sim: Simulation): Conversation<Finding> {
  const { result, data } = yield ["status"]
  const state = result === "ok" ? decodeStatus(data).state : undefined
  const erased = !state && !readStore(sim.mcu.flash)?.program
  const { pins, drive } = sim.set.snapshot()
  const supply = pins.SUPPLY === 1
  const agrees = state === "on" ? supply && drive : !supply && !drive && pins.LPSU !== 1
  const name = state ?? (erased ? "no program" : result)
  const outputs = `supply ${+supply}, lpsu ${+(pins.LPSU === 1)} and drive ${+drive}`
  return {
    ok: agrees && ((erased && !sim.mcu.hasMend) || RESTING_STATES.includes(state!)),
    found: agrees ? name : `${name} with ${outputs}`,
  }
}

/** Letter case, the width of a gap and the ends of lines do not count. */
function observeScreen(lines: string[], text: string): Finding {
  const plain = (words: string): string => words.trim().replace(/\s+/g, " ").toLowerCase()
  const found = lines.length > 0 ? `"${lines.join(" | ")}"` : "an empty screen"
  return { ok: text ? plain(lines.join(" ")).includes(plain(text)) : lines.length === 0, found }
}

/** Whether `observe` would send a request. */
export function needsLink(sim: Simulation, { of }: Expectation): boolean {
  if (of === "state" || of === "reason") return sim.state === undefined
  return of === "fault" || of === "setting" || of === "choice" || of === "settled"
}

/** `lastResult` is that of the scenario's latest request. */
export function* observe(
  sim: Simulation,
  expected: Expectation,
  lastResult: Reply["result"] | undefined,
): Conversation<Finding> {
  switch (expected.of) {
    case "state":
    case "reason": {
      const { of } = expected
      const value = expected.of === "state" ? expected.state : expected.reason
      if (sim.state) return compare(value, sim[of])
      return yield* ask(["status"], data => compare(value, decodeStatus(data)[of]))
    }
    case "fault":
      return yield* observeFaults(expected.faults)
    case "refused":
      if (!lastResult) return { ok: false, found: "no request before it" }
      if (expected.result) return compare(expected.result, lastResult)
      return { ok: lastResult !== "ok" && lastResult !== "no-reply", found: lastResult }
    case "setting": {
      const { field, bit } = expected.setting
      return yield* ask(["get", [fieldId(field)]], data => {
        const { value } = decodeSetting(data)
        return compare(expected.value, bit === undefined ? value : (value >> bit) & 1)
      })
    }
    case "choice":
      return yield* ask(["status"], data =>
        compare(expected.option, decodeStatus(data).choices[expected.choice] ?? "none"),
      )
    case "register": {
      const byte = sim.set.snapshot().registers[expected.subaddress]
      const found = byte === null ? "nothing written" : `0x${byte.toString(16).padStart(2, "0")}`
      return { ok: byte === expected.value, found }
    }
    case "pin":
      return compare(expected.level, Number(sim.set.snapshot().pins[expected.label] === 1))
    case "screen":
      return observeScreen(sim.set.snapshot().screen?.lines ?? [], expected.text)
    case "sound": {
      const { heard } = sim.set.snapshot()
      return { ok: (heard !== null) === expected.on, found: heard ? `on (${heard})` : "off" }
    }
    case "settled":
      return yield* observeRest(sim)
    case "picture":
    case "drive": {
      const on = sim.set.snapshot()[expected.of]
      return { ok: on === expected.on, found: on ? "on" : "off" }
    }
  }
}
