/** What published files call the buttons that stand for our keys. */
import { KEYS, type Key } from "../../definitions/protocol/numbers.ts"

const UP = "(up|plus|next|inc)"
const DOWN = "(down|dn|dwn|minus|prev|dec)"
const VOLUME = "(v|vol|volume)"
const PROGRAMME = "(ch|chan|channel|p|pr|prg|prog|program|programme)"
const DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]

const arrow = (way: string): string => `(cursor|arrow|nav|dpad|menu)?${way}(arrow)?`

/** Patterns for a simplified name. A second one counts only if no button fits the first. */
const NAMES: Partial<Record<Key, string[]>> = {
  power: ["power|pwr|(power)?onoff|powertoggle|onstandby|standbyon", "standby|tvpower|powertv"],
  on: ["(power|pwr|turn)on|on"],
  off: ["(power|pwr|turn)off|off"],
  source: [
    "sources?|inputs?|(input|source)(select|next)|tvvideo|tvav|avtv|tvinput",
    "av|video|ext",
  ],
  menu: ["menu|tvmenu", "settings?|setup", "home"],
  up: [arrow("up")],
  down: [arrow("(down|dn|dwn)")],
  left: [arrow("left")],
  right: [arrow("right")],
  ok: ["ok|okay|select|ok(enter|select)|(enter|select)ok|(cursor|menu)(enter|select)", "enter|ent"],
  back: ["back|return|exit|backexit|exitback", "esc|cancel"],
  "volume-up": [VOLUME + UP],
  "volume-down": [VOLUME + DOWN],
  mute: ["mute|muting|mutetoggle|(vol|volume|sound)mute"],
  "programme-up": [PROGRAMME + UP],
  "programme-down": [PROGRAMME + DOWN],
  format: ["format|aspect|(aspect)?ratio|(p|pic|picture|screen)(size|format)|169", "wide|zoom"],
  ...Object.fromEntries(
    DIGITS.map((word, i) => [i, [`(num|number|digit|numeric|kp)?${i}|${word}`]]),
  ),
}

/** Each key also goes by its own name. */
const PATTERNS = KEYS.flatMap(key =>
  (NAMES[key] ?? [key.replace("-", "")]).map((pattern, rank) => ({
    key,
    rank,
    pattern: new RegExp(`^(${pattern})$`),
  })),
)

function simplified(name: string): string {
  return name
    .trim()
    .toLowerCase()
    .replace(/^(key|btn)[_ ]/, "")
    .replaceAll("+", "plus")
    .replace(/[-\u2212\u2013]$|^[-\u2212\u2013]/, "minus")
    .replace(/[\s_/.:()-]/g, "")
}

/** The lower the rank, the surer the match. */
export function keyForName(name: string): { key: Key; rank: number } | undefined {
  const simple = simplified(name)
  return PATTERNS.find(({ pattern }) => pattern.test(simple))
}
