/** Wires the emulated chip's GPIOs, its ADC and the input of SPI0 to the board's labelled pins. */
import { GPIOPinState } from "rp2040js"
import type { PinLabel } from "../../sim/harness.ts"
import type { BoardFile } from "../../sim/mcu/boards.ts"
import { MODES } from "../../sim/mcu/pins.ts"
import type { Blocking } from "../../sim/mcu/timeline.ts"
import type { Wiring } from "./wiring.ts"

const MODE_OF = {
  [GPIOPinState.Low]: MODES.low,
  [GPIOPinState.High]: MODES.high,
  [GPIOPinState.Input]: MODES.input,
  [GPIOPinState.InputPullUp]: MODES.pulledUp,
  [GPIOPinState.InputPullDown]: MODES.pulledDown,
  [GPIOPinState.InputBusKeeper]: MODES.input,
}
const FUNCTION = { spi: 1, gpio: 5 }
const SYSTICK = 15
const SIO_INPUTS = 0x004
const FIRST_ADC_GPIO = 26
const ADC_CODES = 4096
const NS_PER_MS = 1e6

type Labelled = [PinLabel, number][]

function connectGpios(wiring: Wiring, labelled: Labelled): void {
  const { chip, board } = wiring
  for (const [label, gpio] of labelled)
    chip.gpio[gpio].addListener(state => {
      // The guard's tick drops the outputs just before it resets the chip. The set takes the two as one.
      if (chip.core.IPSR === SYSTICK) return
      wiring.catchUp()
      board.pins.setMode(label, MODE_OF[state])
    })

  // The set is asked for its levels only when the code looks.
  const readRegister = chip.sio.readUint32.bind(chip.sio)
  chip.sio.readUint32 = offset => {
    if (offset !== SIO_INPUTS) return readRegister(offset)
    wiring.catchUp()
    for (const [label, gpio] of labelled) {
      const pin = chip.gpio[gpio]
      if (pin.functionSelect !== FUNCTION.gpio) continue
      const mode = MODE_OF[pin.value]
      pin.setInputValue(pin.outputEnable ? pin.outputValue : board.pins.read(label, mode) === 1)
    }
    return readRegister(offset)
  }
}

function connectAdc(wiring: Wiring, labelled: Labelled): void {
  const { chip, board } = wiring
  function* convert(channel: number): Blocking {
    const [label] = labelled.find(([, gpio]) => gpio === FIRST_ADC_GPIO + channel) ?? []
    const share = label ? yield* board.pins.convert(label) : 0
    chip.adc.completeADCRead(share * ADC_CODES, false)
  }
  chip.adc.onADCRead = channel => wiring.begin(convert(channel))
}

/** Each byte is eight samples of the infrared receiver's output. */
function connectInfrared(wiring: Wiring): void {
  const { chip, board } = wiring
  const [spi] = chip.spi
  const { port, gpio, level } = board.spi
  const bitMs = (): number => 1000 / spi.clockFrequency
  let start = 0
  const byteEnds = chip.clock.createAlarm(() => {
    let byte = 0
    if (chip.gpio[gpio!].functionSelect === FUNCTION.spi)
      for (let bit = 0.5; bit < 8; bit++) byte = (byte << 1) | level(start + bit * bitMs())
    spi.completeTransmit(byte)
  })
  spi.onTransmit = () => {
    start = wiring.now
    const clocks = 8 + (spi.spiMode & 1 ? 0 : port.pauseClocks)
    byteEnds.schedule(clocks * bitMs() * NS_PER_MS)
  }
}

export function connectPins(wiring: Wiring, file: BoardFile): void {
  const labelled = Object.entries(file.pins) as Labelled
  connectGpios(wiring, labelled)
  connectAdc(wiring, labelled)
  connectInfrared(wiring)
}
