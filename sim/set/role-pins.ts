/** The set's side of the pins to which a chassis gives a role. */
import type { Drive, PinLabel } from "../harness.ts"
import { Keypad, KEYS } from "./keypad.ts"

export type PinUse =
  | { role: "protection"; active: "high" | "low"; filterMs?: number }
  | { role: "mute" | "mains-fail" | "source" | "reset"; active: "high" | "low" }
  /** The voltage on the pin while each key of a resistor ladder is down. */
  | { role: "keys"; volts: Record<string, number> }
  | { role: "scart" }

export type PinUses = Partial<Record<PinLabel, PinUse>>

/** The controller's supply, to which a resistor pulls a ladder with no key down. */
export const PIN_VOLTS = 3.3
/** A protection line trips on a sagging rail well before a chip resets. Our choice. */
const COLLAPSED_VOLTS = 7.5

export const isAnalogue = (use: PinUse): boolean => use.role === "keys" || use.role === "scart"
export const isOutput = (use?: Pick<PinUse, "role">): boolean =>
  use?.role === "mute" || use?.role === "source" || use?.role === "reset"

/** The keys that the set's ladders have. */
export function ladderKeys(uses: PinUses = {}): string[] {
  return Object.values(uses).flatMap(use => (use.role === "keys" ? Object.keys(use.volts) : []))
}

/** The keys that have kept their own pins, and those on a ladder. */
export function frontKeys(uses: PinUses = {}): string[] {
  const onOwnPin = KEYS.filter(key => !(`KEY_${key.toUpperCase()}` in uses))
  return [...new Set([...onOwnPin, ...ladderKeys(uses)])]
}

export interface Supplies {
  mainsOn(): boolean
  railVolts(t: number): number
}

export class RolePins {
  /** What the step `input` has put on each pin. */
  private readonly volts = new Map<PinLabel, number>()
  private readonly ladder: Keypad
  private readonly all: [PinLabel, PinUse][]

  constructor(
    private readonly uses: PinUses,
    private readonly supplies: Supplies,
    bounceMs: number,
  ) {
    this.ladder = new Keypad(bounceMs)
    this.all = Object.entries(uses) as [PinLabel, PinUse][]
  }

  has(role: PinUse["role"]): boolean {
    return this.all.some(([, use]) => use.role === role)
  }

  /** Whether this pin is something other than its label says. */
  claims(label: PinLabel): boolean {
    return label in this.uses || this.volts.has(label)
  }

  apply(label: PinLabel, volts: number): void {
    this.volts.set(label, volts)
  }

  /** Returns whether a ladder has this key. */
  moveKey(t: number, key: string, down: boolean): boolean {
    const has = ladderKeys(this.uses).includes(key)
    if (has) this.ladder.move(t, key, down)
    return has
  }

  level(t: number, label: PinLabel): Drive {
    if (isOutput(this.uses[label])) return "float"
    return this.voltsOn(t, label) > PIN_VOLTS / 2 ? 1 : 0
  }

  voltsOn(t: number, label: PinLabel): number {
    const use = this.uses[label]
    const applied = this.volts.get(label)
    if (!use || use.role === "scart") return applied ?? 0
    if (use.role === "keys") {
      // Of two keys that are down, the one nearer to ground wins.
      const down = Object.entries(use.volts).filter(([key]) =>
        this.ladder.closed(t, `KEY_${key.toUpperCase()}`),
      )
      return Math.min(applied ?? PIN_VOLTS, ...down.map(([, volts]) => volts))
    }
    const [inactive, active] = use.active === "high" ? [0, PIN_VOLTS] : [PIN_VOLTS, 0]
    const { supplies } = this
    const trips = use.role === "mains-fail" || supplies.railVolts(t) < COLLAPSED_VOLTS
    return !supplies.mainsOn() && trips ? active : (applied ?? inactive)
  }

  isActive(t: number, label: PinLabel): boolean {
    const use = this.uses[label]
    return !!use && "active" in use && this.level(t, label) === Number(use.active === "high")
  }

  protections(): { label: PinLabel; filterMs?: number }[] {
    return this.all.flatMap(([label, use]) => (use.role === "protection" ? { label, ...use } : []))
  }

  /** A resistor holds a reset line active while the controller lets go of it. */
  resets(drives: Partial<Record<PinLabel, Drive>>): boolean {
    return this.all.some(
      ([label, use]) => use.role === "reset" && drives[label] !== Number(use.active === "low"),
    )
  }

  /** A mute output that the controller has let go of does not mute. */
  mutes(drives: Partial<Record<PinLabel, Drive>>): boolean {
    return this.all.some(
      ([label, use]) => use.role === "mute" && drives[label] === Number(use.active === "high"),
    )
  }
}
