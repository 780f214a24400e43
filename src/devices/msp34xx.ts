/**
 * The Micronas MSP34xx sound processors. From revision D on they find a station's sound standard
 * when asked. A G then follows the broadcast by itself, while a D must be told of NICAM and stereo.
 */
import { OptionsFlags } from "../generated/layouts"
import { SoundSetting } from "../generated/numbers"
import { request } from "../hardware/bus"
import { now } from "../runtime/clock"
import { Wakeup } from "../runtime/scheduler"
import { Device } from "./device"
import { isMuted } from "./mute"
import { FULL_VOLUME, Listener, Listening, NEUTRAL, REFRESH_MS, soundDevice } from "./sound"

const RESET_ON = hex`008000`
const RESET_OFF = hex`000000`

/** The subaddress for writing × 256, plus the register. It is read at the next subaddress. */
enum Register {
  StandardSelect = 0x1020,
  NicamStatus = 0x1023,
  Modus = 0x1030,
  StandardResult = 0x107e,
  AdCv = 0x10bb,
  Volume = 0x1200,
  Balance = 0x1201,
  Bass = 0x1202,
  Treble = 0x1203,
  HeadphoneVolume = 0x1206,
  Scart1Volume = 0x1207,
  Source = 0x1208,
  HeadphoneSource = 0x1209,
  Scart1Source = 0x120a,
  ScartPrescale = 0x120d,
  FmPrescale = 0x120e,
  NicamPrescale = 0x1210,
  Acb = 0x1213,
  StereoDetection = 0x1218,
  Version = 0x121e,
}
const DSP_REGISTERS = 0x14

const REVISION_D = 4
const REVISION_G = 7

const AUTODETECT = 1
const BUSY = 0x07ff
const FIRST_NICAM = 0x08
const L_NICAM = 0x09
const BTSC = 0x20
const MODUS = 0x7001
const MODUS_L = 0x6001
const MODUS_BTSC = 0x2001
/** In `Modus` on a revision G, and in `AdCv` before that. */
const SECOND_IF = 0x0100
/** The rest of `AdCv` for an FM and an AM carrier, as Linux's msp3400 driver has it. */
const AD_CV_FM = 0x00d0
const AD_CV_AM = 0x00c6

const FM_MONO = 0x0000
const FM_STEREO = 0x0020
const NICAM_A = 0x0100
const NICAM_STEREO = 0x0120
const SCART = 0x0220
const AS_BROADCAST = 0x0320
const STEREO_ABOVE = 0x2000
/** The bits of `Acb` ÷ 16 for each input: the tuner, SCART 1 to 4, mono. */
const SCART_SWITCH = hex`00 00 20 30 02 10`
const SCART1_FROM_DSP = 0x0c00
const SCART1_0_DB = 0x7301
const SCART1_MUTE = 0x0001
/** In steps of 1 dB. */
const VOLUME_0_DB = 0x73
/** The tone registers have 8 to a dB, which makes this 1.5 dB. */
const TONE_STEP = 12
const BALANCE_STEP = 15

const DETECTION_POLL_MS = 100
/** Our choice: a refresh that filled pass after pass would hold up the remote and the keys. */
const REFRESH_GAP_MS = 70

let address = 0
let revision = 0
/** `OptionsFlags`: the IF input and the outputs that are wired. */
let options = 0
/** What each DSP register is taken to hold. */
let sent: number[] = []
/** Once a transfer has failed, the rest of the round is skipped. */
let answers = true
/** The station whose standard is known or being detected. */
let examined = 0
let refreshAt = 0
/** The last value written to `Volume`. */
let playing = 0
/** Whether this round is only a refresh, which may pause between its writes. */
let leisurely = false
let volumeNow: () => number
const wakeup = new Wakeup()

async function write(register: Register, value: number): Promise<void> {
  const bytes = Buffer.from([register >> 8, 0, register, value >> 8, value])
  const isVolume = register === Register.Volume
  if (isVolume) playing = value
  if (answers)
    answers = !!(await request(
      address,
      bytes,
      0,
      isVolume || register === Register.HeadphoneVolume,
    ))
  if (isVolume && options & OptionsFlags.Headphones) await write(Register.HeadphoneVolume, value)
}

async function read(register: Register): Promise<number> {
  await obeyViewer()
  const word =
    answers && (await request(address, Buffer.from([(register >> 8) + 1, 0, register]), 2))
  answers = !!word
  return word ? (word[0] << 8) | word[1] : 0
}

async function silence(): Promise<void> {
  if (sent[0] === 0) return
  sent[0] = 0
  await write(Register.Volume, 0)
}

function wantedVolume(): number {
  return (VOLUME_0_DB - FULL_VOLUME + volumeNow()) << 8
}

/**
 * Applies a mute or a change of volume. It is called between any two transfers, since a whole round
 * takes longer than a slow stop, and too long for a volume key.
 */
async function obeyViewer(): Promise<void> {
  if (isMuted()) await silence()
  else if (playing && playing !== wantedVolume())
    await write(Register.Volume, (sent[0] = wantedVolume()))
}

async function put(register: Register, value: number): Promise<void> {
  if (sent[register & 0xff] === value) return
  await obeyViewer()
  sent[register & 0xff] = value
  await write(register, value)
  if (!leisurely || isMuted()) return
  const due = now + REFRESH_GAP_MS
  await wakeup.wait(REFRESH_GAP_MS)
  leisurely = now >= due
}

function isAm(wish: Listening): boolean {
  return wish.positiveModulation || wish.wiring.standard === L_NICAM
}

/**
 * Selects the second IF input on revisions before G. Selecting a standard may undo that, so it is
 * also called afterwards.
 */
async function selectIf(wish: Listening): Promise<void> {
  if (revision < REVISION_G && options & OptionsFlags.SecondIf)
    await write(Register.AdCv, SECOND_IF | (isAm(wish) ? AD_CV_AM : AD_CV_FM))
}

/** The standard's code; 0 for none, and `BUSY` or more while it is being looked for. */
async function detect(wish: Listening, mayRepeat: boolean): Promise<number> {
  if (!wish.station) return 0
  if (examined === wish.station) {
    // A reset of the chip reads as no standard too.
    const standard = await read(Register.StandardResult)
    if (!mayRepeat || (standard && standard < BUSY)) return standard
  }
  examined = wish.station
  // Put the next refresh off, since it would restart a detection that has not finished.
  refreshAt = now + REFRESH_MS
  await silence()
  const declared = wish.wiring.standard
  let modus = wish.american || declared === BTSC ? MODUS_BTSC : isAm(wish) ? MODUS_L : MODUS
  if (options & OptionsFlags.SecondIf) modus |= SECOND_IF
  if (revision >= REVISION_G) await write(Register.Modus, modus)
  await selectIf(wish)
  await write(Register.StandardSelect, declared || AUTODETECT)
  return BUSY
}

/**
 * Bit 0 of the status is the lock. Bits 3 to 1 are 0 for stereo, 1 for mono and 2 for two
 * languages.
 */
function nicamSource(status: number): number {
  const mode = (status >> 1) & 7
  if (!(status & 1) || mode > 2) return FM_MONO
  return mode ? NICAM_A : NICAM_STEREO
}

async function broadcastSource(standard: number): Promise<number> {
  if (revision >= REVISION_G) return AS_BROADCAST
  // Only a revision G decodes BTSC stereo.
  if (standard === BTSC) return FM_MONO
  if (standard >= FIRST_NICAM) return nicamSource(await read(Register.NicamStatus))
  const stereo = await read(Register.StereoDetection)
  return stereo > STEREO_ABOVE && stereo < 0x8000 ? FM_STEREO : FM_MONO
}

/** The volume goes last, so that a chip that was reset stays silent until all is right. */
async function play(wish: Listening, source: number, audible: boolean): Promise<void> {
  const settings = wish.settings
  if (!audible) await silence()
  const hasScart1 = options & OptionsFlags.Scart1
  await put(Register.Acb, (SCART_SWITCH[wish.input] << 4) | (hasScart1 ? SCART1_FROM_DSP : 0))
  await put(Register.Source, source)
  if (options & OptionsFlags.Headphones) await put(Register.HeadphoneSource, source)
  if (hasScart1) {
    await put(Register.Scart1Source, source)
    await put(Register.Scart1Volume, audible ? SCART1_0_DB : SCART1_MUTE)
  }
  await put(Register.ScartPrescale, 0x1900)
  await put(Register.FmPrescale, isAm(wish) ? 0x7c00 : source === FM_STEREO ? 0x3001 : 0x3000)
  await put(Register.NicamPrescale, 0x5a00)
  await put(Register.Balance, ((settings[SoundSetting.Balance] - NEUTRAL) * BALANCE_STEP) << 8)
  await put(Register.Bass, ((settings[SoundSetting.Bass] - NEUTRAL) * TONE_STEP) << 8)
  await put(Register.Treble, ((settings[SoundSetting.Treble] - NEUTRAL) * TONE_STEP) << 8)
  await put(Register.Volume, audible && !isMuted() ? wantedVolume() : 0)
}

export function msp34xx(at: number, listen: Listener): Device {
  address = at
  const device = soundDevice(async cues => {
    const refresh = now >= refreshAt
    leisurely = refresh && !cues && !!playing
    if (refresh) {
      refreshAt = now + REFRESH_MS
      sent = []
      sent.insert(0, DSP_REGISTERS)
    }
    await obeyViewer()
    const wish = listen(cues)
    volumeNow = wish.volumeNow
    options = wish.wiring.options
    const detects = !wish.input && revision >= REVISION_D
    if (!detects) examined = 0
    const standard = detects ? await detect(wish, refresh) : 0
    const isFound = standard > 0 && standard < BUSY
    device.idleMs = standard < BUSY ? REFRESH_MS : DETECTION_POLL_MS
    if (!wish.input && standard < BUSY) await selectIf(wish)
    const source = wish.input ? SCART : isFound ? await broadcastSource(standard) : FM_MONO
    await play(wish, source, isFound || !detects)
    return answers
  })
  device.wakeup = wakeup
  device.setUp = async () => {
    // Some revisions go into reset before they have acknowledged it.
    await request(address, RESET_ON, 0, true)
    answers = !!(await request(address, RESET_OFF, 0))
    sent = [0]
    playing = 0
    refreshAt = 0
    examined = 0
    revision = (await read(Register.Version)) & 0x0f
    return answers
  }
  return device
}
