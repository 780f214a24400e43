/**
 * Every menu, banner and word that a display shows. The firmware walks tables made from this, and
 * an item that a chip or a chassis lacks is passed over.
 */
import { MORE_FOR_SERVICE, MORE_FOR_VIEWERS } from "../layouts/parts.ts"
import { CHIPS, fieldId, findField } from "../registers/catalogue.ts"
import { FORMATS, type Chip, type Field } from "../registers/field.ts"
import { SOUND_FIELDS } from "../registers/sound.ts"
import { STANDARD_NAMES } from "../registers/standard-names.ts"
import { FAULTS } from "./faults.ts"
import { RATE_OPTIONS, SEARCH_MODES, SERVICE_MODES, STATES, VG2_ADVICE } from "./numbers.ts"
import type { Key, ServiceMode } from "./numbers.ts"

/** What fits the smallest display. A larger one shows the same. */
export const SCREEN_COLUMNS = 16

/** Opens and closes the viewer's menu three times, so it changes nothing on the way. */
// prettier-ignore
export const SERVICE_CODE: readonly Key[] = [
  "menu", "up", "menu", "menu", "down", "menu", "menu", "up", "menu",
]

/** What an item does. The firmware relies on the order of these groups. */
// prettier-ignore
export const KINDS = [
  // A held key repeats on these. The second changes the value of the source in force alone.
  "setting", "own-setting",
  // Up and down step through these too, after `ok`.
  "source", "station", "format", "field-rate", "sleep-timer",
  // These have two values.
  "switch", "aid",
  // These are only read.
  "programme", "state", "latch", "hours", "fault-count", "fault", "stations", "typed",
  // These have no value.
  "text", "page", "search", "reset",
  // These close the menu.
  "keep-station", "store", "keep", "undo",
] as const
export type Kind = (typeof KINDS)[number]

/**
 * What an item needs beside its chip. `entry` is its own entry in the fault log, and
 * `new-station` a station on the screen that has no programme number yet.
 */
// prettier-ignore
export const NEEDS = ["nothing", "sound", "tuner", "formats", "source", "no-eeprom", "vg2", "entry", "new-station"] as const

export interface Item {
  label: string
  kind: Kind
  /** For one that the firmware refers to. */
  name?: string
  needs?: (typeof NEEDS)[number]
  /** A field's id, a mode or a position; undefined where the chip lacks the item. */
  argument?(chip: Chip): number | undefined
  /** A part's field that has this place in the menus stands here; see layouts/parts.ts. */
  partPlace?: number
  /** What stands for the values from 0 up. Any beyond these are shown as numbers. */
  words?: readonly string[]
  /** What follows a value that is shown as a number. */
  unit?: string
  /** The name of the banner that says that it has been done. */
  answer?: string
  /** A page's items, and what stands over them; `{rate}` is the field rate. */
  items?: Item[]
  title?: string
}

const OFF_ON = ["off", "on"]

/** For the catalogue's labels that leave no room for a value. */
const SHORT_LABELS: Record<string, string> = {
  "h-shift": "H shift",
  "h-phase": "H phase",
  "h-off-centre": "Off-centre",
  "v-shift": "V shift",
  "v-slope": "V slope",
  "v-scroll": "V scroll",
  "v-lines": "Scan lines",
  "v-wait": "V wait",
  "eht-compensation": "EHT comp.",
  "white-r": "White red",
  "white-g": "White green",
  "white-b": "White blue",
  "black-r": "Black red",
  "black-g": "Black green",
  "peak-white": "Peak white",
  BKS: "Deep black",
  HBL: "Wide blank",
  HB: "Blank shift",
  CL: "Squeeze/lift",
  CPR: "Compress",
  MS: "Fixed slope",
  WS: "Use V wait",
}

const ALL_FIELDS = CHIPS.flatMap(chip => chip.fields)

function control(field: Field): Item {
  const label = SHORT_LABELS[field.name] ?? field.label.split(";")[0]
  const place = STANDARD_NAMES.indexOf(field.name)
  const item = { label, ...(place >= 0 && { partPlace: place }) }
  return field.width > 1 ? { ...item, kind: "setting" } : { ...item, kind: "switch", words: OFF_ON }
}

/** The first of these fields that a chip has. */
function setting(...names: string[]): Item {
  const argument = (chip: Chip): number | undefined =>
    names.flatMap(name => findField(chip, name) ?? []).map(fieldId)[0]
  return { ...control(ALL_FIELDS.find(field => field.name === names[0])!), argument }
}

/** Every field of any chip that passes the test, with those in `first` ahead of the rest. */
function settings(test: (field: Field) => boolean, ...first: string[]): Item[] {
  const names = new Set([...first, ...ALL_FIELDS.filter(test).map(field => field.name)])
  return [...names].map(name => setting(name))
}

const own = (...names: string[]): Item => ({ ...setting(...names), kind: "own-setting" })

function page(label: string, title: string, items: Item[], more?: Partial<Item>): Item {
  return { label: `${label} >`, kind: "page", title, items, ...more }
}

/** Its one item shows, in turn, the parts' fields that have no item of their own. */
function partsPage(label: string, partPlace: number): Item {
  return page(label, "", [{ label: "", kind: "setting", partPlace, argument: () => undefined }])
}

function search(label: string, mode: (typeof SEARCH_MODES)[number]): Item {
  return { label, kind: "search", needs: "tuner", argument: () => SEARCH_MODES.indexOf(mode) }
}

function aid(label: string, mode: ServiceMode, more?: Partial<Item>): Item {
  const argument = (chip: Chip): number | undefined =>
    mode === "blanking" && !findField(chip, "SBL") ? undefined : 1 << SERVICE_MODES.indexOf(mode)
  return { label, kind: "aid", words: OFF_ON, argument, ...more }
}

const sourcesOf = (chip: Chip): string[] => Object.keys(chip.presets.source ?? {})

/** Its words are those of every chip in turn, and its argument says where a chip's own begin. */
const SOURCE: Item = {
  label: "Source",
  kind: "source",
  needs: "source",
  words: CHIPS.flatMap(sourcesOf),
  argument: chip => CHIPS.slice(0, CHIPS.indexOf(chip)).flatMap(sourcesOf).length,
}
const FORMAT: Item = { label: "Format", kind: "format", needs: "formats", words: FORMATS }
const STORE: Item = { label: "Store settings", kind: "store", answer: "stored" }
const FAULT_NAMES = ["unknown", ...FAULTS.map(fault => fault.name)]
const LOGGED_FAULTS = 16

/** With no display. The LED counts these out, so they stand in the order of `MENU_ITEMS`. */
export const LED_MENU: Item[] = [
  { label: "", kind: "text", name: "none" },
  ...["brightness", "contrast", "saturation"].map(name => setting(name)),
  FORMAT,
  search("Search", "all"),
  { ...STORE, kind: "keep-station" },
]

const PICTURE = settings(field => field.group === "picture", "brightness", "contrast", "saturation")
const SOUND = SOUND_FIELDS.map((field): Item => {
  return { ...control(field), name: field.name, needs: "sound", argument: () => fieldId(field) }
})
const POSITION: Item[] = [
  own("h-shift", "h-phase"),
  own("v-shift"),
  own("ew-width"),
  own("v-amplitude"),
  { label: "Reset these", kind: "reset", answer: "was-reset" },
]
const TUNING: Item[] = [
  search("Search all", "all"),
  { ...search("Next station", "next"), name: "next-station" },
  { label: "Keep as ", kind: "keep-station", needs: "new-station", answer: "stored" },
]

export const VIEWER_MENU = page("Viewer", "Menu", [
  page("Picture", "Picture", PICTURE),
  page("Sound", "Sound", SOUND),
  partsPage("More", MORE_FOR_VIEWERS),
  { ...FORMAT, name: "format" },
  page("Position, size", "This source", POSITION, { needs: "source" }),
  page("Tuning", "Tuning", TUNING, { needs: "tuner" }),
  { label: "Sleep", kind: "sleep-timer", words: ["timer off"], unit: " min" },
  { ...STORE, needs: "no-eeprom" },
])

const GEOMETRY = settings(
  field => field.class === "geometry" || field.name === "eht-compensation",
  ...["v-amplitude", "v-shift", "v-slope", "s-correction", "ew-width", "h-shift", "h-phase"],
  ...["ew-parabola", "ew-trapezium", "ew-corner", "ew-upper-corner", "ew-lower-corner"],
)
const WHITE = settings(field => field.group === "white balance", "white-r", "white-g", "white-b")
const FAULT_LOG: Item[] = [
  { label: "Faults logged", kind: "fault-count" },
  ...Array.from({ length: LOGGED_FAULTS }, (_, i): Item => {
    return {
      label: `${i + 1}`,
      kind: "fault",
      needs: "entry",
      words: FAULT_NAMES,
      argument: () => i,
    }
  }),
]

/** The Vg2 aid comes first, so that it can be found on a tube that shows nothing. */
export const SERVICE_MENU = page("Service", "Service", [
  aid("Vg2 aid", "vg2", { needs: "vg2", words: ["off", ...VG2_ADVICE] }),
  page("Geometry", "Service {rate}", GEOMETRY, { name: "geometry" }),
  page("White balance", "Service", WHITE),
  partsPage("Parts", MORE_FOR_SERVICE),
  aid("Blanking", "blanking"),
  aid("Nominal zoom", "aligning"),
  SOURCE,
  FORMAT,
  { label: "Field rate", kind: "field-rate", words: RATE_OPTIONS },
  page("Fault log", "Service", FAULT_LOG),
  { label: "Hours", kind: "hours" },
])

/** Where `back` leads from the service menu, and `back` again returns. */
export const LEAVING_SERVICE = page("Leave", "Leave service", [
  { label: "Keep changes", kind: "keep", name: "keep", answer: "stored" },
  { label: "Undo changes", kind: "undo", answer: "undone" },
])

/** Lines that are in no menu. */
export const BANNERS: Item[] = [
  { ...SOURCE, name: "source" },
  { label: "", kind: "station", name: "station" },
  { label: "Programme", kind: "programme", name: "programme", words: ["--"] },
  { label: "", kind: "state", name: "state", words: STATES },
  { label: "", kind: "latch", name: "latch", words: FAULT_NAMES },
  { label: "Searching ", kind: "text", name: "searching" },
  {
    label: "",
    kind: "stations",
    name: "stations",
    words: ["no stations", "1 station"],
    unit: " stations",
  },
  { label: "Station found", kind: "text", name: "found" },
  { label: "Search stopped", kind: "text", name: "stopped" },
  { label: "No programme", kind: "typed", name: "no-programme" },
  { label: "Changes undone", kind: "text", name: "undone" },
  { label: "Reset done", kind: "text", name: "was-reset" },
  // Titles for a service item that the source has its own value for. The second leaves room for +/-.
  { label: "Source overrides", kind: "text", name: "source-overrides" },
  { label: "Overridden", kind: "text", name: "overridden" },
  { label: "Stored", kind: "text", name: "stored" },
  { label: "Not stored", kind: "text", name: "not-stored" },
  { label: "Memory full", kind: "text", name: "full" },
  { label: " +/-", kind: "text", name: "editing" },
]

/** The item that a key acts on, where it does not move through a menu. */
export const SHORTCUTS: Partial<Record<Key, string>> = {
  source: "source",
  up: "station",
  down: "station",
  "volume-up": "volume",
  "volume-down": "volume",
  mute: "mute",
  format: "format",
}

export const LOWERING_KEYS: readonly Key[] = ["down", "left", "volume-down", "programme-down"]
