/**
 * The guided procedures. Their order follows "Adjustment of geometry control parameters" in the
 * TDA933xH, TDA8366 and TDA8376 data sheets; the TDA915x sheets give none.
 */
import { findField } from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import { bareName } from "../../definitions/registers/names.ts"
import type { ServiceMode } from "../../definitions/protocol/numbers.ts"

/** What a step puts right, which is what its drawing shows. */
export type Flaw =
  | "blanking-off-mark"
  | "blanking-off-line"
  | "top"
  | "bottom"
  | "height"
  | "linearity"
  | "width"
  | "pincushion"
  | "sideways"
  | "trapezium"
  | "corners"
  | "skew"
  | "vg2"

export interface Step {
  title: string
  instruction: string
  flaw: Flaw
  /** The settings to adjust. */
  controls: string[]
  /** The service aid that the step needs, beside the normal picture format. */
  aid?: Exclude<ServiceMode, "aligning">
}

export interface Procedure {
  name: string
  title: string
  /** When to choose it. */
  use: string
  steps: Step[]
}

const MARKED_TUBE: Step[] = [
  {
    title: "Middle of the screen",
    instruction:
      "The lower half is blanked. Bring the last lit line onto the tube's middle marks, and leave the shift alone from then on.",
    flaw: "blanking-off-mark",
    controls: ["v-shift"],
    aid: "blanking",
  },
  {
    title: "Top",
    instruction: "Bring the top border of the pattern just past the edge of the glass.",
    flaw: "top",
    controls: ["v-amplitude"],
    aid: "blanking",
  },
  {
    title: "Bottom",
    instruction: "Bring the bottom border as far past the edge as the top one. The top stays put.",
    flaw: "bottom",
    controls: ["v-slope"],
  },
]

const UNMARKED_TUBE: Step[] = [
  {
    title: "Middle of the picture",
    instruction:
      "The lower half is blanked. Make the blanking begin just at the line through the middle of the circle.",
    flaw: "blanking-off-line",
    controls: ["v-slope"],
    aid: "blanking",
  },
  {
    title: "Top and bottom",
    instruction:
      "Bring the top and bottom borders equally far past the edges of the glass, and leave the shift alone from then on.",
    flaw: "height",
    controls: ["v-amplitude", "v-shift"],
  },
]

const NO_SERVICE_BLANKING: Step[] = [
  {
    title: "Top and bottom",
    instruction:
      "Bring the top and bottom borders equally far past the edges of the glass. Where the shift is too short, move the start of the scan, but not so late that it hides picture.",
    flaw: "height",
    controls: ["v-amplitude", "v-shift", "v-start-scan"],
  },
]

/** A chip has only some of these controls. */
const AFTER_VERTICAL: Step[] = [
  {
    title: "Even rows",
    instruction:
      "Make the rows at the top and bottom as tall as those in the middle. One value suits every tube of a type, so skip this if it has been set.",
    flaw: "linearity",
    controls: ["s-correction"],
  },
  {
    title: "Width",
    instruction: "Make the circle round, with the side borders just past the edges of the glass.",
    flaw: "width",
    controls: ["ew-width"],
  },
  {
    title: "Straight sides",
    instruction:
      "Straighten the middle part of the outer upright lines. Ignore their ends for now.",
    flaw: "pincushion",
    controls: ["ew-parabola"],
  },
  {
    title: "Centring",
    instruction: "Move the picture until the outer columns are equally wide on both sides.",
    flaw: "sideways",
    controls: ["h-shift", "h-phase"],
  },
  {
    title: "Parallel sides",
    instruction: "Make the pattern as wide at the top as at the bottom.",
    flaw: "trapezium",
    controls: ["ew-trapezium"],
  },
  {
    title: "Corners",
    instruction: "Straighten the ends of the outer upright lines.",
    flaw: "corners",
    controls: ["ew-corner", "ew-upper-corner", "ew-lower-corner"],
  },
  {
    title: "Upright middle line",
    instruction: "Make the middle line upright with the parallelogram, then straight with the bow.",
    flaw: "skew",
    controls: ["h-parallelogram", "h-bow"],
  },
]

/** TDA933xH note 16. */
const VG2: Step = {
  title: "Screen grid (Vg2)",
  instruction:
    "Turn the screen control slowly, with an insulated tool, until the indicator is in its window. Leaving cannot turn it back for you.",
  flaw: "vg2",
  controls: [],
  aid: "vg2",
}

export function proceduresFor(
  chip: Chip,
  settings: readonly { name: string; value?: number | string }[],
): Procedure[] {
  const has = (name: string): boolean => findField(chip, name) !== undefined
  // The indicator is the black-current loop's, which AKB switches off.
  const loopIsOff = settings.some(({ name, value }) => name === "AKB" && value === 1)
  const vg2 = chip.status.some(field => field.name === "WBC") && !loopIsOff ? [VG2] : []
  // Where the chip lacks a control, a part's field of that name takes its place.
  const control = (name: string): string | string[] =>
    has(name) ? name : (settings.find(setting => bareName(setting.name) === name)?.name ?? [])
  const rest = AFTER_VERTICAL.map(step => ({ ...step, controls: step.controls.flatMap(control) }))
    .filter(step => step.controls.length > 0)
    .concat(vg2)
  if (!has("SBL"))
    return [
      {
        name: "geometry",
        title: "Geometry",
        use: "This chip has no service blanking, so the height is set by the pattern's borders.",
        steps: [...NO_SERVICE_BLANKING, ...rest],
      },
    ]
  return [
    {
      name: "marked",
      title: "Tube with middle marks",
      use: "For a tube with the middle of the screen marked at its edges.",
      steps: [...MARKED_TUBE, ...rest],
    },
    {
      name: "unmarked",
      title: "Tube without marks",
      use: "For any tube. It needs a pattern with a line through its middle.",
      steps: [...UNMARKED_TUBE, ...rest],
    },
    ...vg2.map(step => ({
      name: "vg2",
      title: "Screen grid only",
      use: "After changing the tube, the line transformer or a video output stage.",
      steps: [step],
    })),
  ]
}
