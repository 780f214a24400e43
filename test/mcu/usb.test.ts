import { expect, test } from "vitest"
import { UsbPort } from "../../sim/mcu/usb.ts"
import { Bench } from "./bench.ts"
import { ask, CONTROL, frame, MANAGER, packetsIn, SETTINGS } from "./packets.ts"

const bridge = (command, flags = 5) => frame("4a1af618aaaaaaaa", 0x3d, command, [], flags)
const START_FRAMES = bridge(0x81)
const latin1 = bytes => Buffer.from(bytes).toString("latin1")
const onWire = bytes =>
  Buffer.from(`\xfe\xfc${latin1(bytes).replaceAll("\xfe", "\xfe\xf8")}\xfe\xfd`, "latin1")
const FRAME = /\xfe\xfc([^]*?)\xfe\xfd/g

function connect() {
  const bench = new Bench()
  let received = ""
  const port = new UsbPort(bench.mcu, bytes => (received += latin1(bytes)))
  /** Runs for a while, and returns what has come since the last time. */
  const take = (ms = 20) => {
    bench.wait(ms)
    const wire = received
    received = ""
    const frames = [...wire.matchAll(FRAME)].map(([, body]) =>
      Buffer.from(body.replaceAll("\xfe\xf8", "\xfe"), "latin1"),
    )
    return { wire, frames, packets: frames.flatMap(packetsIn), text: wire.replace(FRAME, "") }
  }
  return { bench, port, take, boot: take(1300), id: bench.mcu.deviceId }
}

test("only log text comes until the host asks for frames", () => {
  const { port, take, boot } = connect()
  expect(boot.text).toContain("> started\n")
  expect(boot.frames).toEqual([])
  port.write(onWire(START_FRAMES))
  const { frames, packets } = take(600)
  expect(frames[0]).toEqual(bridge(0x81, 4))
  expect(packets.slice(1).some(packet => packet.isAnnounce)).toBe(true)
  port.write(onWire(bridge(0x80)))
  expect(take(600).frames).toEqual([bridge(0x80, 4)])
})

test("FE passes both ways, even a byte at a time and among text", () => {
  const { port, take, id } = connect()
  const setting = [0x6b, 0, 0xfe, 0xfd, 0xfe, 0xfe, 0xfc]
  const frames = [
    START_FRAMES,
    frame(id, SETTINGS, 0x81, setting),
    frame(id, SETTINGS, 0x80, [0x6b]),
  ]
  for (const byte of Buffer.concat(frames.flatMap(f => [Buffer.from("AT\r"), onWire(f)])))
    port.write(Uint8Array.of(byte))
  const reply = take().packets.find(packet => packet.serviceIndex === SETTINGS)
  expect([...reply.data]).toEqual(setting)
})

test.each([
  ["wrong CRC", good => onWire(good.map((byte, index) => (index === 0 ? ~byte : byte)))],
  ["frame too short", good => onWire(good.subarray(0, 14))],
  ["frame too long", good => onWire(Buffer.concat([good, Buffer.alloc(300)]))],
  ["frame not ended", good => onWire(good).subarray(0, 9)],
  ["unknown mark", good => Buffer.from([...onWire(good).subarray(0, 9), 0xfe, 0x01])],
])("%s: the frame is dropped and the next is answered", (error, damage) => {
  const { port, take, id } = connect()
  const request = frame(id, MANAGER, 0x1180)
  port.write(Buffer.concat([onWire(START_FRAMES), damage(request), onWire(request)]))
  const { text, packets } = take()
  expect(text).toContain(`! USB: ${error}\n`)
  expect(packets.filter(packet => packet.serviceCommand === 0x1180)).toHaveLength(1)
})

test("a closed port keeps 2 KiB of frames, and marks the loss of the rest", () => {
  const { port, take } = connect()
  port.write(onWire(START_FRAMES))
  take()
  port.setOpen(false)
  expect(take(60_000).wire).toBe("")
  port.setOpen(true)
  const { wire, frames } = take(0)
  expect(wire.startsWith("\xfe\xfb")).toBe(true)
  expect(Buffer.concat(frames).length).toBeGreaterThan(2000)
  expect(Buffer.concat(frames).length).toBeLessThanOrEqual(2048)
})

test("a reset ends the forwarding, and a restart of the program does not", () => {
  const { bench, port, take } = connect()
  port.write(onWire(START_FRAMES))
  bench.mcu.restartProgram()
  take(500)
  expect(take(600).frames).not.toEqual([])
  bench.mcu.powerOff()
  port.write(onWire(START_FRAMES))
  bench.mcu.powerOn()
  expect(take(2000).frames).toEqual([])
})

test.each(["pico", "esp32"])(
  "a frame wakes the main loop of %s without waiting for a tick",
  board => {
    const flash = new Bench({ board }).mcu.flash.fill(0xff)
    const { mcu } = new Bench({ board, flash }).started()
    for (let request = 0; request < 5; request++) {
      const sent = mcu.now
      ask(mcu, CONTROL, 0x1186)
      expect(mcu.now - sent).toBeGreaterThan(2)
      expect(mcu.now - sent).toBeLessThan(3)
    }
  },
)

test("a damaged frame is refused before it is sent", () => {
  const { mcu } = new Bench().started()
  expect(() => mcu.sendFrame(START_FRAMES.with(0, 0))).toThrow("wrong CRC")
})
