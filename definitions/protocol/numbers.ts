/**
 * The numbers of the service protocol (`services/sandcastle.md`), shared by the firmware's
 * generated tables, the host and the simulator. A name's number is its position in its list,
 * so new names go last.
 */
import { PRESET_GROUPS } from "../registers/field.ts"

export const SERVICE_CLASS = 0x1c5a9d33
export const PROTOCOL_VERSION = 1

/** Service command numbers start here. */
export const FIRST_COMMAND = 0x80
export const COMMANDS = [
  "status",
  "power",
  "get",
  "set",
  "choose",
  "key",
  "faults",
  "clear_faults",
  "save",
  "discard",
  "read_data",
  "stage_data",
  "commit_data",
  "read_eeprom",
  "adopt_eeprom",
  "service_mode",
  "tune",
  "search",
  "store_programme",
  "set_here",
  "listen",
  "sense",
  "raise_supply",
  "probe",
  "timing",
] as const
export type CommandName = (typeof COMMANDS)[number]

export const RESULTS = [
  "ok",
  "malformed",
  "unconfigured",
  "absent",
  "out-of-range",
  "read-only",
  "latched",
  "needs-standby",
  "needs-on",
  "bad-data",
  "newer-data",
  "failed",
  "needs-image",
  "full",
  "eeprom-unread",
] as const
export type ResultName = (typeof RESULTS)[number]

export const STATES = [
  "unconfigured",
  "standby",
  "starting",
  "warming",
  "on",
  "stopping",
  "protection",
] as const
export type State = (typeof STATES)[number]

/** The states in which the set is at rest, with its supply off. */
export const SUPPLY_OFF: readonly State[] = ["unconfigured", "standby", "protection"]

/** Why the set was last switched on or off. */
export const REASONS = [
  "mains-on",
  "request",
  "key",
  "no-signal",
  "restart",
  "fault",
  "mains-fail",
  "sleep-timer",
  "scart",
] as const
export type Reason = (typeof REASONS)[number]

/** What `choose` selects: the catalogue's presets, then what the firmware itself keeps. */
export const CHOICES = [...PRESET_GROUPS, "format", "field-rate", "programme"] as const
export type Choice = (typeof CHOICES)[number]

/** The options of `field-rate`. A TDA915x cannot tell the rate, so there `auto` means 50. */
export const RATE_OPTIONS = ["auto", "50", "60"] as const

/** The keys that have a pin of their own. */
export const FRONT_KEYS = ["power", "source", "menu", "up", "down"] as const

/** Keys that do the same whatever state the set is in. A source's number is its place in the chassis's list. */
// prettier-ignore
export const PLAYER_KEYS = [
  "on", "off", "source-1", "source-2", "source-3", "source-4", "source-5", "source-6",
  "source-7", "source-8", "source-9", "source-10", "source-11", "source-12",
] as const

/** The keys that most remotes have. */
// prettier-ignore
export const COMMON_KEYS = [
  ...FRONT_KEYS, "left", "right", "ok", "back", "volume-up", "volume-down", "mute",
  "programme-up", "programme-down", "format", "0", "1", "2", "3", "4", "5", "6", "7", "8", "9",
] as const

export const KEYS = [...COMMON_KEYS, ...PLAYER_KEYS] as const
export type Key = (typeof KEYS)[number]

/** Added to a key in the `key` command: it is still down, and acts again if it is one that repeats. */
export const HELD_KEY = 0x80

/** Where a key came from: its own pin, a resistor ladder, the remote or the service link. */
export const KEY_SOURCES = ["front", "ladder", "remote", "link"] as const

export const MENU_ITEMS = [
  "closed",
  "brightness",
  "contrast",
  "saturation",
  "format",
  "search",
  "store",
] as const

/** Bits of `service_mode`, from bit 0. */
export const SERVICE_MODES = ["blanking", "aligning", "vg2", "line-test"] as const
export type ServiceMode = (typeof SERVICE_MODES)[number]

/** A service mode ends this long after the last request. */
export const LINK_TIMEOUT_MS = 3000

/** From the request, so that line drive has stopped within two minutes. */
export const LINE_TEST_MS = 119_000

/** `raise_supply` lasts this much longer than the chassis's `supplyMs`, at the most. */
export const TRIAL_MS = 5000

export const SEARCH_MODES = ["stop", "next", "all"] as const

export const EEPROM_STATES = ["none", "ours", "foreign", "newer", "failed"] as const

/** Which way to turn the screen-grid control (TDA933xH note 16). */
export const VG2_ADVICE = ["unknown", "correct", "lower", "higher"] as const

/** Bits of the status report's flags, from bit 0. */
export const STATUS_FLAGS = [
  "unsaved",
  "locked",
  "sixty",
  "blanked",
  "searching",
  "storage-damaged",
  "storage-newer",
  "eeprom-copy-differs",
] as const

/** Stands for a choice that the chassis lacks, or whose bits match none of its options. */
export const NO_OPTION = 0xff

/** The options of `source` are the chip's own, and from here those that the chassis file names. */
export const FIRST_OWN_SOURCE = 8
export const SOURCE_NAME_BYTES = 12

/** The board files' labels that a chassis may give a role. */
// prettier-ignore
export const PIN_LABELS = [
  "AUX1", "AUX2", "AUX3", "AUX4", "ADC1", "ADC2",
  "KEY_POWER", "KEY_SOURCE", "KEY_MENU", "KEY_UP", "KEY_DOWN",
] as const

/** The pins that a chassis may need and a board may lack. */
export const BOARD_PINS = [...PIN_LABELS, "IR"] as const
export type BoardPin = (typeof BOARD_PINS)[number]

/** The pins whose levels `sense` reports. */
// prettier-ignore
export const SENSED_PINS = [
  "SDA_SENSE", "SCL_SENSE", "SUPPLY", "LPSU", "DEGAUSS", "HEARTBEAT", ...BOARD_PINS,
] as const
export const HIGH_LEVEL = 200
export const ABSENT_PIN = 0xff
/** Of each bus line. */
export const SENSE_SAMPLES = 200

/** With `set_here` a source goes back to the common value, and with `set` a format to the normal one's. */
export const COMMON_VALUE = 0xffff

export const PROGRAMME_COUNT = 60

/** Frequencies travel as picture carrier × 16, in the tuner's 62.5 kHz steps. */
export const STEPS_PER_MHZ = 16
export const LOWEST_MHZ = 45
export const HIGHEST_MHZ = 865

/** Set in a tuning word for positive modulation. */
export const POSITIVE_MODULATION = 0x8000

/** What `read_data` reads: the bundle in force, the bundle in flash, or the annex of both. */
export const DATA_VIEWS = ["live", "saved", "annex"] as const

/** The most data in one `read_data` or `stage_data` packet, and in one `read_eeprom`. */
export const DATA_CHUNK_BYTES = 224
export const EEPROM_CHUNK_BYTES = 48
