/** The annotations of sigrok's I²C decoder, as sigrok-cli prints them and PulseView exports them. */
import { MAX_ANALYSERS } from "./limits.ts"
import type { Log, LogEvent, LogParser } from "./log.ts"
import { bareLine, commentEvents } from "./terminal-line.ts"

/** `120-126 i2c-1: ACK` or `120-126 I²C: Address/Data: ACK`. Sample numbers give no seconds. */
const ANNOTATION = /^(?:\d+-\d+[\s,;]{1,8})?([^:]{1,40}):\s{1,8}(?:Address\/data:\s{1,8})?(.*)$/i
const BYTE = /^(address|data) (read|write):\s{1,8}(\S+)$/i
const TRAFFIC = /(address|data) (read|write):/i
/** The other rows, and what the address's own annotation says again. */
const IGNORED = /^([01]|read|write|bits:.*|warnings:.*)$/i
const CONDITIONS = new Map<string, "start" | "stop">([
  ["start", "start"],
  ["start repeat", "start"],
  ["stop", "stop"],
])

/** Which annotations the user let sigrok show. */
interface Shown {
  acks: boolean
  stops: boolean
}

function annotationParser(shown: Shown, emit: (event: LogEvent) => void): LogParser {
  /** Each decoder's byte that waits for its acknowledge. */
  const waiting = new Map<string, Extract<LogEvent, { number: string }>>()
  let lastBus: string | undefined
  const release = (bus: string, ack?: boolean): boolean => {
    const byte = waiting.get(bus)
    if (!byte) return false
    byte.ack = ack
    emit(byte)
    return waiting.delete(bus)
  }
  return {
    line(line) {
      const bare = bareLine(line)
      if (bare[0] === "#") {
        for (const event of commentEvents(bare, TRAFFIC)) emit({ ...event, bus: lastBus })
        return
      }
      const [, bus = lastBus, text = bare] = ANNOTATION.exec(bare) ?? []
      if (!bare || IGNORED.test(text)) return
      if (bus === undefined) return emit({ type: "noise", bus: "", chatter: false })
      const word = text.toLowerCase()
      const isAck = word === "ack" || word === "nack"
      if (release(bus, isAck ? word === "ack" : undefined) && isAck) return
      const condition = CONDITIONS.get(word)
      if (condition) return emit({ type: condition, bus })
      const [, kind, direction, number] = BYTE.exec(word) ?? []
      if (!kind) return emit({ type: "noise", bus, chatter: text === bare })

      const type = kind as "address" | "data"
      if (type === "address" && !shown.stops && bus === lastBus) emit({ type: "stop", bus })
      lastBus = bus
      const byte = { type, bus, number, reading: direction === "read", ack: true }
      if (!shown.acks) return emit(byte)
      if (waiting.size > MAX_ANALYSERS) release([...waiting.keys()][0])
      waiting.set(bus, byte)
    },
    end() {
      for (const bus of waiting.keys()) release(bus)
      if (!shown.stops) emit({ type: "stop", bus: lastBus })
    },
  }
}

export function annotations(head: string[]): Log | undefined {
  const texts = head.map(line => ANNOTATION.exec(bareLine(line))?.[2] ?? "")
  if (!texts.some(text => /^address (read|write):/i.test(text))) return undefined
  const shown = {
    acks: texts.some(text => /^n?ack$/i.test(text)),
    stops: texts.some(text => /^stop$/i.test(text)),
  }
  return {
    timed: false,
    firstLine: 1 + head.findIndex((line, i) => /^start/i.test(texts[i]) || TRAFFIC.test(line)),
    lossy: true,
    radix: 16,
    notes: shown.acks
      ? []
      : ["The log shows no ACK or NACK; every byte was taken as acknowledged."],
    parser: emit => annotationParser(shown, emit),
  }
}
