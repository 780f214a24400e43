/** Which lead is which, for the parts whose symbols do not show it. */
import { moved, NOTE_COLOUR, type Point, type Sheet } from "./sheet.ts"

type Lead = [name: string, x: number, y: number]

const threeLeads = (...names: string[]): Lead[] => names.map((name, i) => [name, 30 * i - 30, 48])
const SPLAYED_LEADS = "M-10 5V14L-30 24V34M0 5V34M10 5V14L30 24V34"

/** Each outline is drawn about its own middle. */
const PACKAGES: { title: string; view: string; outline: string; leads: Lead[] }[] = [
  {
    title: "BC337 and BC327",
    view: "flat face toward you",
    outline: `M-16 -25H16V5H-16Z${SPLAYED_LEADS}`,
    leads: threeLeads("C", "B", "E"),
  },
  {
    title: "BSS138",
    view: "from above",
    outline: "M-26 -2H26V22H-26ZM0 -2V-14M-17 22V34M17 22V34",
    leads: [
      ["G", -17, 48],
      ["S", 17, 48],
      ["D", 0, -18],
    ],
  },
  {
    title: "TSOP38238",
    view: "lens toward you",
    outline: `M-16 -25H16V5H-16ZM-9 -10a9 9 0 1 0 18 0a9 9 0 1 0 -18 0${SPLAYED_LEADS}`,
    leads: threeLeads("OUT", "GND", "VS"),
  },
  {
    title: "Diodes",
    view: "the band is the symbol's bar",
    outline: "M-55 10H-22M-22 0H22V20H-22ZM12 0V20M14 0V20M16 0V20M22 10H55",
    leads: [
      ["anode", -45, 38],
      ["cathode", 45, 38],
    ],
  },
  {
    title: "U1, U2 and U3",
    view: "from above: count anticlockwise",
    outline:
      "M-45 -12H45V22H-45V11a6 6 0 0 0 0 -12ZM-33 22V32M-11 22V32M11 22V32M33 22V32M-33 -12V-22M-11 -12V-22M11 -12V-22M33 -12V-22",
    leads: [
      ["1", -33, 48],
      ["2", -11, 48],
      ["3", 11, 48],
      ["…", 33, 48],
    ],
  },
]

export function drawPackages(sheet: Sheet, corner: Point, width: number): void {
  sheet.panel(corner, width, 160, "Leads")
  PACKAGES.forEach(({ title, view, outline, leads }, i) => {
    const middle = moved(corner, ((i + 0.5) * width) / PACKAGES.length, 78)
    sheet.text(moved(middle, 0, -40), title, { anchor: "middle" })
    sheet.path(middle, outline)
    for (const [name, x, y] of leads)
      sheet.text(moved(middle, x, y), name, { anchor: "middle", size: 11 })
    sheet.text(moved(middle, 0, 70), view, { anchor: "middle", colour: NOTE_COLOUR })
  })
}
