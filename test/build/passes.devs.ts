/** Small functions for each pass over the bytecode. What they print must survive every pass. */
import * as ds from "@devicescript/core"

// What the checks rely on. This handler spoils the result register, as the real one does.
// eslint-disable-next-line @typescript-eslint/no-unused-vars
let workDone = 0
let checks = 0
function letSupervisorIn() {
  workDone = 0
  return ++checks + 1000
}
letSupervisorIn()

// Getters
let level = 3
function getLevel() {
  return level
}
function setLevel(value: number) {
  level = value
}
function doubleLevel() {
  setLevel(getLevel() + getLevel())
  return getLevel()
}
console.log(`getters ${doubleLevel()} ${doubleLevel()}`)

// Constants
const TABLE = hex`01 02 03`
let replaced = hex`07`
function lookUp(i: number) {
  return TABLE[i] + replaced[0]
}
const before = lookUp(0)
replaced = hex`09`
console.log(`constants ${before} ${lookUp(2)}`)

// Branches
function inRange(a: number, b: number) {
  if ((a > 0 && a < 10) || !(b !== 5)) return "in"
  return "out"
}
console.log(`branches ${inRange(5, 0)} ${inRange(0, 5)} ${inRange(10, 0)} ${inRange(0, 0)}`)

// Temporaries
let shared = 1
function bump() {
  return ++shared
}
function readsBeforeTheCall() {
  return shared + bump() * shared
}
function sumOf(list: number[], extra?: { value: number }) {
  const total = Math.max(list[0], list[1]) + (extra?.value ?? 100)
  return total
}
console.log(
  `temporaries ${readsBeforeTheCall()} ${readsBeforeTheCall()} ${sumOf([1, 2])} ${sumOf([4, 3], { value: 1 })}`,
)

// Single calls, and slots
function onlyOnce(n: number, missing?: number) {
  let last: number
  if (n & 1) last = n
  n += 10
  return `${n}/${last}/${missing}`
}
function failsOnce(list: number[]) {
  return list.length // throws
}
function callsInALoop(count: number) {
  let text = ""
  for (let n = 1; n <= count; n++) text += ` ${onlyOnce(n)}:${n}`
  try {
    failsOnce(count > 1 ? undefined : [])
  } catch (error) {
    ;(error as Error).print()
  }
  return text
}
function counter() {
  let count = 0
  const next = () => ++count
  return count + next() + next() + count
}
console.log(`calls${callsInALoop(2)}${callsInALoop(1)} ${counter()} ${counter()}`)

// Checks
function heavy(n: number) {
  return `${n} ${n} ${n}`.length + `${n} ${n}`.length
}
function straight() {
  return heavy(1) + heavy(10) + heavy(100) + heavy(1000) + heavy(1) + heavy(10) + heavy(100)
}
function looping(turns: number) {
  let sum = 0
  for (let i = 0; i < turns; i++) if (i & 1) sum += i
  return sum
}
function unsplittable() {
  return straight() + straight()
}
function callsUnsplittable() {
  return unsplittable() + unsplittable()
}
console.log(`sums ${straight()} ${looping(3)} ${callsUnsplittable()} ${callsUnsplittable()}`)
checks = 0
console.log(`loop ${looping(1000)}`)
console.log(`checks ${checks}`)
console.log("end")
await ds.suspend()
