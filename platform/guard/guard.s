@ The guard: what makes an RP2040 watch itself. `sandcastle image` puts it into a free sector and
@ points the runtime's reset and SysTick vectors at it. `npm run guard` builds guard.hex.
@
@ At each reset it first mends the settings store (mend.c). From then on it watches the runtime.
@ It resets the chip, which lets go of every pin, when:
@
@   1. SUPPLY is high, and HEARTBEAT has not changed for 500 ms;
@   2. HEARTBEAT has not changed for 2 s, and the runtime has not slept in that time either, as
@      when its I2C driver waits on a held bus. A program that an update has stopped leaves the
@      runtime asleep, and is left alone. So is a runtime that has never been seen to sleep;
@   3. no tick has come for 550 ms: a hard fault, a panic, or a hang with interrupts off.
@
@ Ticks are lost while the runtime writes flash, so a slow flash chip does not count towards 1 or 2.
@ Each tick also wakes the core, which ends the runtime's endless sleep (docs/devicescript.md).
@
@ The guard has no RAM and runs at any address. The runtime uses neither SysTick nor the watchdog.
@ Section numbers are those of the RP2040 data sheet.

        .syntax unified
        .cpu    cortex-m0plus
        .thumb

        .equ    SUPPLIED_TICKS, 500             @ our choice: five heartbeats
        .equ    STANDBY_TICKS,  2000            @ our choice: an update keeps it awake for 300
        .equ    WATCHDOG_MS,    550             @ our choice: erasing a sector can take 400 ms
        .equ    TICK_CYCLES,    125000          @ 1 ms at the runtime's 125 MHz

        .equ    SIO,            0xd0000000      @ 2.3.1.7
        .equ    GPIO_OUT,       0x10
        .equ    GPIO_OUT_CLR,   0x18
        .equ    ALL_PINS,       0x3fffffff

        .equ    SYSTICK,        0xe000e010      @ 2.4.8
        .equ    CSR,            0x00
        .equ    RVR,            0x04
        .equ    CVR,            0x08
        .equ    CSR_COUNT,      0b101           @ enabled, on the core's clock
        .equ    CSR_INTERRUPT,  0b010

        .equ    PSM_WDSEL,      0x40010008      @ 2.13.5
        .equ    ALL_BUT_OSCILLATORS, 0x1fffc

        .equ    WATCHDOG,       0x40058000      @ 4.7.6
        .equ    CTRL,           0x00
        .equ    LOAD,           0x04
        .equ    TICK,           0x2c
        .equ    CTRL_TRIGGER,   1 << 31
        .equ    CTRL_ENABLE,    1 << 30         @ without the bits that pause it for a debugger
        .equ    TICK_1_MHZ,     1 << 9 | 12     @ from the 12 MHz crystal
        .equ    WATCHDOG_LOAD,  WATCHDOG_MS * 2000      @ it counts twice a microsecond (RP2040-E1)

        .equ    INOVER_HIGH,    3 << 16         @ 2.19.6.1: the pin reads high, whatever is on it

        .equ    STACKED_PC,     24              @ in the frame that an exception pushes
        .equ    WFE,            0xbf20

@ The state is in two of the watchdog's scratch registers, which only power-on and RUN clear.
        .equ    QUIET,          0x14            @ ticks in a row that looked like a hang
        .equ    FLAGS,          0x18
        .equ    HAS_RUN,        1 << 0
        .equ    WAS_RESET,      1 << 1          @ the guard had run before this start
        .equ    HAS_SLEPT,      1 << 2          @ at some tick since this start
        .equ    BEAT_WAS_HIGH,  1 << 3          @ at the last tick

@ Where platform/guard.ts finds the entries and the settings.
header:
        .word   start - header
        .word   tick - header
        .word   settings - header
        .word   mend_store - header

@ The reset vector.
start:
        ldr     r0, store_address
        bl      mend_store

        ldr     r3, =WATCHDOG
        ldr     r0, [r3, #FLAGS]
        movs    r1, #HAS_RUN
        cmp     r0, #0
        beq     1f
        movs    r1, #HAS_RUN | WAS_RESET
1:      str     r1, [r3, #FLAGS]
        movs    r0, #0
        str     r0, [r3, #QUIET]

        ldr     r1, =PSM_WDSEL
        ldr     r0, =ALL_BUT_OSCILLATORS
        str     r0, [r1]
        ldr     r0, =TICK_1_MHZ
        str     r0, [r3, #TICK]
        ldr     r0, =WATCHDOG_LOAD
        str     r0, [r3, #LOAD]
        ldr     r0, =CTRL_ENABLE
        str     r0, [r3, #CTRL]

        @ The runtime's start-up reads the flash chip's id with interrupts on and the flash, hence
        @ this code, unmapped. So the first period is the longest that there is, 134 ms.
        ldr     r3, =SYSTICK
        ldr     r0, =0xffffff
        str     r0, [r3, #RVR]
        str     r0, [r3, #CVR]                  @ any write clears it
        movs    r1, #CSR_COUNT
        str     r1, [r3, #CSR]
1:      ldr     r0, [r3, #CVR]
        cmp     r0, #0
        beq     1b                              @ until it has taken that period
        ldr     r0, =TICK_CYCLES - 1
        str     r0, [r3, #RVR]
        adds    r1, #CSR_INTERRUPT
        str     r1, [r3, #CSR]

        ldr     r0, runtime_start
        bx      r0

@ The SysTick vector. The core has saved r0 to r3. r3 is the watchdog and r2 the flags.
tick:
        ldr     r3, =WATCHDOG
        ldr     r0, =WATCHDOG_LOAD
        str     r0, [r3, #LOAD]
        ldr     r2, [r3, #FLAGS]

        @ Tell the firmware, through two pins with no wire. Setting a pin's mode undoes this.
        ldr     r1, =INOVER_HIGH
        ldr     r0, guard_pin
        str     r1, [r0]
        movs    r0, #WAS_RESET
        tst     r2, r0
        beq     check_heartbeat
        ldr     r0, hung_pin
        str     r1, [r0]

check_heartbeat:
        ldr     r1, =SIO
        ldr     r1, [r1, #GPIO_OUT]
        ldr     r0, heartbeat_mask
        ands    r0, r1
        beq     1f
        movs    r0, #BEAT_WAS_HIGH
1:      eors    r0, r2
        lsls    r0, #28                         @ BEAT_WAS_HIGH into the sign
        bpl     check_supply
        movs    r0, #BEAT_WAS_HIGH
        eors    r2, r0
        b       healthy

check_supply:
        ldr     r0, supply_mask
        tst     r1, r0
        beq     check_sleep
        ldr     r1, =SUPPLIED_TICKS
        b       quiet

check_sleep:
        ldr     r0, [sp, #STACKED_PC]
        subs    r0, #2
        ldrh    r0, [r0]                        @ the instruction that this tick came after
        ldr     r1, =WFE
        cmp     r0, r1
        beq     asleep
        ldr     r1, =STANDBY_TICKS
        movs    r0, #HAS_SLEPT
        tst     r2, r0
        bne     quiet
        b       healthy

asleep:
        movs    r0, #HAS_SLEPT
        orrs    r2, r0

healthy:
        str     r2, [r3, #FLAGS]
        movs    r0, #0
        str     r0, [r3, #QUIET]
        bx      lr

@ r1 is the limit.
quiet:
        ldr     r0, [r3, #QUIET]
        adds    r0, #1
        str     r0, [r3, #QUIET]
        cmp     r0, r1
        bhs     trip
        bx      lr

trip:
        ldr     r1, =SIO
        ldr     r0, =ALL_PINS
        str     r0, [r1, #GPIO_OUT_CLR]
        ldr     r0, =CTRL_TRIGGER | CTRL_ENABLE
        str     r0, [r3, #CTRL]
1:      b       1b

        .ltorg

@ Filled in by host/image/guard.ts, from the runtime and the board file.
        .balign 4
settings:
runtime_start:  .word   0                       @ the runtime's own reset vector
supply_mask:    .word   0
heartbeat_mask: .word   0
guard_pin:      .word   0                       @ the address that sets bits in GUARD's GPIO_CTRL
hung_pin:       .word   0                       @ the same for HUNG
store_address:  .word   0
