import { expect, test } from "vitest"
import { lightOf } from "../../sim/tube/colour.ts"
import { rasterOf, sighting } from "../../sim/tube/raster.ts"
import { seededSpecimen } from "../../sim/tube/specimen.ts"

/** A tube with no errors, whose controls do just what the data sheet says. */
function perfect(chip) {
  const seeded = seededSpecimen(chip, 1)
  const all = (values, value) => Object.fromEntries(Object.keys(values).map(name => [name, value]))
  const gains = all(seeded.gains, 1)
  const colour = { drives: [1, 1, 1], cutOffs: [0, 0, 0] }
  const sizes = { height: 1, width: 1, angle: 1e-6, glass: { width: 200, height: 200 } }
  return { ...all(seeded, 0), chip, gains, bends: all(gains, 0), ...colour, ...sizes }
}

const place = (chip, settings, u, v) => rasterOf(perfect(chip), settings).at(u, v)

test.each([
  ["tda9332", "ew-width", 0.65],
  ["tda8366", "ew-width", 0.8],
  ["tda8376a", "ew-width", 0.65],
  ["tda9151", "ew-width", 1 / 0.8],
])("%s: %s at 0 over its width at 63 is %f", (chip, name, ratio) => {
  const width = value => place(chip, { [name]: value, "v-start-scan": 20 }, 1, 0)[0]
  expect(width(0) / width(63)).toBeCloseTo(ratio, 3)
})

test("height runs from 80 to 120 %, and S-correction leaves it alone", () => {
  expect(place("tda9332", { "v-amplitude": 0 }, 0, 1)[1]).toBeCloseTo(80)
  expect(place("tda9332", { "v-amplitude": 63, "s-correction": 63 }, 0, 1)[1]).toBeCloseTo(120)
  expect(place("tda9332", { "s-correction": 63 }, 0, 0.5)[1]).toBeGreaterThan(53)
})

test("the parabola narrows the ends by up to 22 %, and each corner control acts on its own half", () => {
  const settings = { "ew-parabola": 63, "ew-upper-corner": 0, "ew-lower-corner": 63 }
  const right = v => place("tda9332", settings, 1, v)[0] / place("tda9332", settings, 1, 0)[0]
  expect(right(-1)).toBeCloseTo(1 - 0.22, 2)
  expect(right(1)).toBeCloseTo(1 - 0.22 * (1 - 0.43), 2)
})

test("service blanking lets shift and slope be set one at a time", () => {
  const edge = settings => {
    const { at, lit } = rasterOf(perfect("tda8366"), { SBL: 1, ...settings })
    return { inPicture: lit.bottom, onGlass: at(0, lit.bottom)[1], top: at(0, -1)[1] }
  }
  expect(edge({ "v-shift": 63 })).toMatchObject({
    inPicture: expect.closeTo(0),
    onGlass: expect.closeTo(8),
  })
  expect(edge({ "v-slope": 63 })).toEqual({
    inPicture: expect.closeTo(1 / 1.14 - 1),
    onGlass: expect.closeTo(0),
    top: expect.closeTo(-100),
  })
})

test("zoom blanks what lies past 105 %, and a mark there or off the glass cannot be seen", () => {
  const tube = perfect("tda9332")
  const zoomed = rasterOf(tube, { "v-zoom": 63, "v-scroll": 31, "v-amplitude": 0 })
  expect(zoomed.lit.bottom).toBeCloseTo(1.05 / 1.38)
  expect(sighting(tube, zoomed, 0, 0.7)).toBeDefined()
  expect(sighting(tube, zoomed, 0, 0.8)).toBeUndefined()
  expect(sighting(tube, rasterOf(tube, { "v-amplitude": 63 }), 0, 0.9)).toBeUndefined()
})

test("light follows the white points, the saturation and the tube's warmth", () => {
  const light = (settings, colour, warmth = 1) =>
    lightOf(perfect("tda9332"), { chip: "tda9332", settings, warmth }, colour)
  const [red, green] = light({ "white-r": 0 }, [0.5, 0.5, 0.5])
  expect(20 * Math.log10(red / green)).toBeCloseTo(-3)
  expect(new Set(light({ saturation: 0 }, [0.75, 0, 0])).size).toBe(1)
  expect(light({}, [1, 1, 1], 0.9)[0]).toBeCloseTo(light({}, [1, 1, 1])[0] / 2)
})
