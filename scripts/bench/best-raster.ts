/**
 * The best picture that a simulated tube's DACs allow. It searches the true tube and shares no
 * code with the solver that it judges.
 */
import { Matrix, solve } from "ml-matrix"
import { RANGES } from "../../sim/tube/ranges.ts"
import { rasterOf, type Settings } from "../../sim/tube/raster.ts"
import type { Specimen } from "../../sim/tube/specimen.ts"

const spaced = (count: number): number[] =>
  Array.from({ length: count }, (_, i) => (2 * i) / (count - 1) - 1)

/** The whole glass, to its edges and corners. The errors are smooth along a line. */
const GRID = spaced(13).flatMap(y => spaced(5).map(x => [x, y]))

/** How far each point of the grid lands from its place, in millimetres: x, y, x, y and so on. */
function errorsOf(specimen: Specimen, settings: Settings, overscan: number): number[] {
  const { at, lit } = rasterOf(specimen, settings)
  const scale = 1 + overscan / 100
  const errors: number[] = []
  for (const [across, down] of GRID) {
    // Glass that blanking leaves dark counts as an error of the dark band's height.
    const [x, y] = at(across / scale, Math.max(lit.top, down / scale))
    errors.push(x - (across * specimen.glass.width) / 2, y - (down * specimen.glass.height) / 2)
  }
  return errors
}

/** The greatest distance between any point of the visible picture and its place, in millimetres. */
export function worstError(specimen: Specimen, settings: Settings, overscan: number): number {
  const errors = errorsOf(specimen, settings, overscan)
  let worst = 0
  for (let i = 0; i < errors.length; i += 2)
    worst = Math.max(worst, errors[i] ** 2 + errors[i + 1] ** 2)
  return Math.sqrt(worst)
}

/** The least-squares optimum over real-valued settings, kept inside the DACs' ranges. */
function leastSquares(specimen: Specimen, overscan: number): Settings {
  const ranges = Object.entries(RANGES[specimen.chip])
  const settings = Object.fromEntries(ranges.map(([name, range]) => [name, range[2] / 2]))
  for (let pass = 0; pass < 5; pass++) {
    const errors = errorsOf(specimen, settings, overscan)
    const free = ranges.filter(([name, range]) => settings[name] > 0 && settings[name] < range[2])
    const slopes = new Matrix(
      free.map(([name]) =>
        errorsOf(specimen, { ...settings, [name]: settings[name] + 1 }, overscan).map(
          (e, k) => e - errors[k],
        ),
      ),
    )
    const damped = slopes.mmul(slopes.transpose()).add(Matrix.eye(free.length, free.length, 0.01))
    const step = solve(damped, slopes.mmul(Matrix.columnVector(errors)))
    free.forEach(([name, range], i) => {
      settings[name] = Math.min(range[2], Math.max(0, settings[name] - step.get(i, 0)))
    })
  }
  return settings
}

/**
 * The smallest `worstError` found by annealing over whole settings, from the least-squares optimum.
 * Each try moves up to three controls, since some only help together.
 */
export function bestError(
  specimen: Specimen,
  overscan: number,
  random: () => number,
  tries: number,
): number {
  const ranges = Object.entries(RANGES[specimen.chip])
  const start = Object.entries(leastSquares(specimen, overscan))
  let settings = Object.fromEntries(start.map(([name, value]) => [name, Math.round(value)]))
  let error = worstError(specimen, settings, overscan)
  let best = error
  for (let i = 0; i < tries; i++) {
    const tried = { ...settings }
    for (let moves = 1 + Math.floor(random() * 3); moves > 0; moves--) {
      const [name, range] = ranges[Math.floor(random() * ranges.length)]
      tried[name] = Math.min(range[2], Math.max(0, tried[name] + (random() < 0.5 ? -1 : 1)))
    }
    const triedError = worstError(specimen, tried, overscan)
    const temperatureMm = 0.1 * (1 - i / tries)
    if (triedError > error - temperatureMm * Math.log(random())) continue
    settings = tried
    error = triedError
    best = Math.min(best, error)
  }
  return best
}
