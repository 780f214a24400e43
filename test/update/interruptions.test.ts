/** Each test interrupts an update once, runs it again, and finds working firmware and the alignment. */
import { readdirSync, writeFileSync } from "node:fs"
import { describe, expect, test } from "vitest"
import { readStore } from "../../platform/store.ts"
import { backUpAutomatically } from "../../host/backups.ts"
import { loadChassis } from "../../host/chassis/load.ts"
import { LinkError } from "../../host/link/link.ts"
import { eraseStoredRecords } from "../../host/link/stored-records.ts"
import { sha256 } from "../../host/update/library.ts"
import { connect } from "../host/wired.ts"
import { ALIGNED, CRASHING, NEW, ServiceCall } from "./service-call.ts"

const UNSAVED = 17
/** A Pico that has only been updated, so that a power cut can still format its store. */
const NO_MEND = { releasedImage: true }

/** With a change unsaved, an update goes through every stage but `restore`. */
function realigned(options = {}) {
  const call = new ServiceCall(options)
  call.tv.do(`set v-amplitude ${UNSAVED}`)
  return call
}

/** Pulls the cable, or the mains plug, `ms` after the `nth` time that `stage` begins. */
async function interrupt(call, bytecode, what, stage, ms, nth = 1) {
  const { sim } = call.tv
  let last
  const at = (now, done, cable) => {
    if (now === stage && now !== last && --nth === 0)
      sim.at(sim.now + ms, () => {
        if (what === "power") sim.mains(false)
        cable.unplug()
      })
    last = now
  }
  expectInterrupted(await call.update(bytecode, { at }))
  if (what === "power") call.powerCycle()
  else call.tv.wait(2000)
}

function expectInterrupted(outcome) {
  expect(outcome).toBeInstanceOf(LinkError)
  expect(outcome.message).toContain("Run the same update again")
}

/** Lets mains fail at a flash operation, counted from the start of `stage`. */
async function cutAtFlash(call, stage, cut) {
  let planned = false
  const at = (now, done, cable) => {
    if (now !== stage || planned) return
    planned = true
    call.tv.sim.cutMainsAtFlash(cut)
    call.tv.mcu.onPowerOff(cable.unplug)
  }
  expectInterrupted(await call.update(NEW, { at }))
  call.powerCycle()
}

async function finish(call, amplitude = UNSAVED) {
  expect(await call.update(NEW)).toMatchObject({ sha256: sha256(NEW) })
  expect(readdirSync(call.home("updates"))).toEqual([])
  call.expectWorking("NEW", amplitude)
}

describe.each(["link", "power"])("the %s is cut", what => {
  test("during the backup, before anything has changed", async () => {
    const call = new ServiceCall()
    await interrupt(call, NEW, what, "backup", 20)
    expect([call.program, call.tv.mcu.counters.flashOperations]).toEqual(["OLD", 0])
    await finish(call, call.tv.get("v-amplitude"))
  })

  test("while a running set is stopping", async () => {
    const call = realigned()
    call.tv.switchOn()
    await interrupt(call, NEW, what, "standby", 30)
    await finish(call, what === "link" ? UNSAVED : ALIGNED)
  })

  test.each([
    ["save", 0, "OLD"],
    ["save", 120, "OLD"],
    ["deploy", 200, undefined],
    ["deploy", 800, undefined],
    ["verify", 0, "NEW"],
    ["health", 0, "NEW"],
    ["health", 2000, "NEW"],
  ])("in the stage %s, after %i ms", async (stage, ms, left) => {
    const call = realigned()
    await interrupt(call, NEW, what, stage, ms)
    expect(call.program).toBe(left)
    // A good store stands as it is. Where the update's save has torn it, the journal makes up for it.
    const isIntact = stage === "save" && call.tv.status().storage === "good"
    await finish(call, isIntact ? call.tv.get("v-amplitude") : UNSAVED)
  })

  test.each([
    ["with crashing firmware in place", "health", 1000, 1],
    ["in the middle of a roll-back", "deploy", 800, 2],
  ])("%s, and the second run still has the old one", async (_, stage, ms, nth) => {
    const call = realigned()
    await interrupt(call, CRASHING, what, stage, ms, nth)
    expect((await call.update(CRASHING)).message).toMatch(/The old firmware \(.*\) is running/)
    call.expectWorking("OLD", UNSAVED)
  })

  test.each([0, 300, 500])("%i ms into the mending of a formatted store", async ms => {
    const call = realigned(NO_MEND)
    await cutAtFlash(call, "save", { operation: 2 })
    await interrupt(call, NEW, what, "restore", ms)
    await finish(call)
  })
})

describe("power fails in a flash operation", () => {
  test("between a value and its entry, which formats the store: all is put back", async () => {
    const call = realigned(NO_MEND)
    await cutAtFlash(call, "save", { operation: 2 })
    expect([call.program, call.savedAmplitude]).toEqual([undefined, undefined])
    await finish(call)
    expect(call.told).toContain("Putting back the data from before the update.")
  })

  test.each([1, 3, 4])("number %i of the save, half-way", async operation => {
    const call = realigned()
    await cutAtFlash(call, "save", { operation, torn: true })
    const isTorn = call.tv.status().storage === "damaged"
    await finish(call, isTorn ? UNSAVED : ALIGNED)
    expect(call.told.join()).toMatch(isTorn ? "Putting back" : "only in the backup")
  })

  const sectors = Math.ceil((128 + NEW.length) / 4096)
  const pages = Math.ceil((128 + NEW.length) / 256)
  test.each([
    ["the first erase", 1],
    ["the index entry", sectors + 1],
    ["the program's header", sectors + 2],
    ["the last page", sectors + 2 + pages],
    ["the mark that completes the program", sectors + 3 + pages],
  ])("half-way through %s", async (_, operation) => {
    const call = realigned()
    await cutAtFlash(call, "deploy", { operation, torn: true })
    await finish(call)
  })

  test.each(["pico", "esp32"])("after which every boot would format the store: %s", async board => {
    const call = new ServiceCall({ board, ...NO_MEND })
    const { tv } = call
    const secondArea = tv.mcu.flash.length / 16
    for (let i = 0; tv.mcu.flash[secondArea] === 0xff; i++) tv.do(`set contrast ${i % 60}`, "save")
    tv.do(`set v-amplitude ${UNSAVED}`)
    await cutAtFlash(call, "save", { operation: 2 })
    expect(readStore(tv.mcu.flash)).toBeUndefined()
    await finish(call)
  })
})

test("after a cut in a plain save has formatted the store, update and restore bring it back", async () => {
  const call = realigned(NO_MEND)
  const { tv } = call
  const backups = await connect(tv, ({ controller }) => backUpAutomatically(controller, "save"))
  tv.sim.cutMainsAtFlash({ operation: 2 })
  expect(tv.request("save").result).toBe("no-reply")
  call.powerCycle()
  expect([call.program, call.savedAmplitude]).toEqual([undefined, undefined])

  await call.update(NEW)
  const backup = loadChassis(backups.find(path => path.endsWith("-live.json")))
  await connect(tv, ({ controller }) => controller.writeConfiguration(backup))
  call.expectWorking("NEW", UNSAVED)
})

describe("a second run", () => {
  test("keeps what was saved after the interruption", async () => {
    const call = realigned()
    await interrupt(call, NEW, "power", "save", 0)
    call.tv.do("set v-amplitude 55", "save")
    await finish(call, 55)
  })

  test.each(["standby", "save"])("does not bring back what was discarded after %s", async stage => {
    const call = realigned()
    const at = (now, done, cable) => now === stage && cable.unplug()
    expectInterrupted(await call.update(NEW, { at }))
    call.tv.do("discard")
    await finish(call, ALIGNED)
  })

  test("does not bring back a chassis that was erased", async () => {
    const call = realigned()
    await interrupt(call, NEW, "link", "health", 0)
    await connect(call.tv, ({ controller }) => eraseStoredRecords(controller.link))
    expect(await call.update(NEW)).toMatchObject({ sha256: sha256(NEW) })
    expect(call.savedAmplitude).toBeUndefined()
  })

  test("asks before it puts lost data back", async () => {
    const call = realigned(NO_MEND)
    await cutAtFlash(call, "save", { operation: 2 })
    const agree = question => question !== "Put that data back?"
    expect((await call.update(NEW, { agree })).message).toBe("declined")
    expect(call.savedAmplitude).toBeUndefined()
  })

  test("names a damaged journal and changes nothing", async () => {
    const call = realigned()
    await interrupt(call, NEW, "link", "standby", 0)
    const journal = call.home(`updates/${call.tv.mcu.deviceId}.json`)
    writeFileSync(journal, JSON.stringify({ target: sha256(NEW), data: "0800010203040506" }))
    expect((await call.update(NEW)).message).toContain(`${journal}: the journal`)
    expect(call.tv.mcu.counters.flashOperations).toBe(0)
  })
})
