/** Simulates boards/interface/ in ngspice, at the corners of whatever a test names. */
import { spawnSync } from "node:child_process"
import { INTERFACE_FOLDER, readNetlist } from "../../scripts/wiring/netlist.ts"
import { findProgram } from "../support/programs.ts"

export const ngspice = findProgram("ngspice")

/** The ends of each range. A test that does not name one gets its first value. */
const RANGES = {
  standby: [4.75, 5.25],
  logic: [3.135, 3.465],
  chip: [7.2, 8.8],
  /** The weakest and the strongest semiconductors. */
  spread: [-1, 1],
  /** Every resistor and capacitor at the top of its tolerance, or at the bottom. */
  tolerance: [1, -1],
  /** At -1 the even-numbered parts go the other way, which is the worst for a divider. */
  evenParts: [1, -1],
  busPf: [300, 30],
  seriesOhms: [470, 10],
}

const USUAL_TOLERANCE = { R: 5, C: 20 }

/** What nobody drives in a test. */
// prettier-ignore
const AT_REST = {
  do_heartbeat: 0, do_supply: 0, do_degauss: 0, do_lpsu: 0, do_led: 0, do_controller: 0, do_chip: 0,
  do_eeprom: 0, do_hout: 0, do_key: 0, infrared: 0, LOGIC_LINE: 0, SCART_8: 0,
}

/** Every combination of the named ranges' ends. */
export function corners(...names) {
  const first = Object.fromEntries(Object.entries(RANGES).map(([name, [value]]) => [name, value]))
  return names.reduce(
    (all, name) => all.flatMap(corner => RANGES[name].map(value => ({ ...corner, [name]: value }))),
    [first],
  )
}

/** A source that has `first` until the first of the `[seconds, level]` changes, each taking `edge`. */
export function steps(edge, first, ...changes) {
  const levels = [first, ...changes.map(([, level]) => level)]
  const points = changes.flatMap(([t, level], i) => [t, levels[i], t + edge, level])
  return `PWL(0 ${first} ${points.join(" ")})`
}

function elementAt(corner, { reference, nodes, value, tolerance }) {
  const usual = USUAL_TOLERANCE[reference[0]]
  if (!usual) return `X${reference} ${nodes.join(" ")} ${value}`
  const direction = corner.tolerance * (reference.slice(1) % 2 ? 1 : corner.evenParts)
  return `${reference} ${nodes.join(" ")} {${value} * ${1 + (direction * (tolerance ?? usual)) / 100}}`
}

/**
 * Runs one transient analysis and returns its `measures`, each given in ngspice's own words.
 * `sources` are voltages by node, and `values` replace those of the netlist.
 */
export function simulate(corner, { seconds, sources, measures, values = {} }) {
  const rails = { VSTANDBY: corner.standby, VLOGIC: corner.logic, VCHIP: corner.chip }
  const deck = [
    "interface",
    `.param spread=${corner.spread} bus_pf=${corner.busPf} series_ohms=${corner.seriesOhms}`,
    ".include parts.lib",
    ".include bench.cir",
    ...readNetlist().map(part =>
      elementAt(corner, { ...part, value: values[part.reference] ?? part.value }),
    ),
    ...Object.entries({ ...rails, ...AT_REST, ...sources }).map(
      ([node, source]) => `V${node} ${node} 0 ${source}`,
    ),
    // The shunt gives unused pins the path to ground that SPICE insists on.
    ".options rshunt=1e12 method=gear",
    `.tran ${seconds / 200} ${seconds}`,
    ...Object.entries(measures).map(([name, how]) => `.meas tran ${name} ${how}`),
    ".end",
  ]
  const { stdout, stderr } = spawnSync(ngspice, ["--batch", "--no-spiceinit"], {
    cwd: INTERFACE_FOLDER,
    input: deck.join("\n"),
    encoding: "utf8",
    // Its threads only spin on a circuit this small.
    env: { ...process.env, OMP_THREAD_LIMIT: "1" },
  })
  return Object.fromEntries(
    Object.keys(measures).map(name => {
      const [, figure] = new RegExp(`^${name}\\s*=\\s*(-?\\d\\S*)`, "im").exec(stdout) ?? []
      if (figure) return [name, Number(figure)]
      throw new Error(`ngspice gave no ${name} at ${JSON.stringify(corner)}:\n${stderr}`)
    }),
  )
}
