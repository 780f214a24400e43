/** Gauss-Newton minimisation, for small and nearly linear problems. */
import { CholeskyDecomposition, Matrix } from "ml-matrix"

export interface Minimum {
  at: number[]
  /** The sum of the squared residuals. */
  cost: number
}

const MAX_ITERATIONS = 12
const PROBE = 1e-4

export const sumOfSquares = (values: number[]): number => values.reduce((sum, x) => sum + x * x, 0)

/** The residuals must constrain every parameter, as a prior on each does. */
export function minimise(residuals: (at: number[]) => number[], start: number[]): Minimum {
  let at = start
  let errors = residuals(at)
  for (let i = 0; i < MAX_ITERATIONS && at.length > 0; i++) {
    const slopes = new Matrix(
      at.map((value, p) =>
        residuals(at.with(p, value + PROBE)).map((e, k) => (e - errors[k]) / PROBE),
      ),
    )
    const step = new CholeskyDecomposition(slopes.mmul(slopes.transpose()))
      .solve(slopes.mmul(Matrix.columnVector(errors)))
      .to1DArray()
    const before = sumOfSquares(errors)
    for (const share of [1, 1 / 2, 1 / 4, 1 / 16]) {
      const next = at.map((value, p) => value - share * step[p])
      const nextErrors = residuals(next)
      if (!(sumOfSquares(nextErrors) < before)) continue
      at = next
      errors = nextErrors
      break
    }
    if (before - sumOfSquares(errors) < 0.01 + before / 1000) break
  }
  return { at, cost: sumOfSquares(errors) }
}
