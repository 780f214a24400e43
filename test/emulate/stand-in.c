/*
 * Stands in for the runtime, which is not ours to ship. It uses each emulated peripheral as the
 * RP2040 data sheet says, and reports what it finds by writing it to the EEPROM.
 */
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define I2C(offset) REGISTER(0x40044000 + (offset))
#define SSI(offset) REGISTER(0x18000000 + (offset))
#define SPI(offset) REGISTER(0x4003c000 + (offset))

enum { IR = 0, SUPPLY = 10, KEY_POWER = 16, HUNG = 22 };
enum { EEPROM = 0x50, NOBODY = 0x33 };
enum { READ = 1 << 8, STOP = 1 << 9 };

/* The second-stage loader maps the flash and takes the reset vector. Then come the vectors. */
__asm__(".text; .thumb;"
        "ldr r0, =0x18000000; ldr r1, =0x300; str r1, [r0]; movs r1, #1; str r1, [r0, #8];"
        "ldr r0, =0x10000100; ldr r1, =0xe000ed08; str r0, [r1];"
        "ldmia r0, {r0, r1}; mov sp, r0; bx r1; .ltorg;"
        ".org 0x100; .word 0x20042000, start; .rept 14; .word stub + 1; .endr;"
        "stub: bkpt");

/* Only the guard's tick wakes the core. */
static void sleep_ms(int ms)
{
    while (ms--)
        __asm__ volatile("wfi");
}

static void select_function(int gpio, uint32_t function, uint32_t pad)
{
    REGISTER(0x40014004 + 8 * gpio) = function;
    REGISTER(0x4001c004 + 4 * gpio) = pad;
}

static uint32_t level(int gpio)
{
    return REGISTER(0xd0000004) >> gpio & 1;
}

/* Returns the byte read, or why the transfer was aborted. */
static uint32_t i2c(uint32_t address, uint32_t command)
{
    I2C(0x04) = address;
    I2C(0x10) = command;
    while (!(command & READ ? I2C(0x78) : I2C(0x34) & 0x10))
        ;
    const uint32_t result = command & READ ? I2C(0x10) : I2C(0x80);
    I2C(0x54);
    return result;
}

static void report(uint32_t at, uint32_t byte)
{
    i2c(EEPROM, at);
    i2c(EEPROM, byte | STOP);
    sleep_ms(12);
}

static uint32_t flash_command(uint32_t word, int more)
{
    uint32_t last = 0;
    REGISTER(0x4001800c) = 2 << 8;
    for (int i = 0; i < 4 + more; i++) {
        SSI(0x60) = i < 4 ? word >> (24 - 8 * i) : 0x5a;
        last = SSI(0x60);
    }
    REGISTER(0x4001800c) = 3 << 8;
    return last;
}

/* Programs the last byte of the store, and waits for that. */
static void program_flash(void)
{
    flash_command(0x06000000, 0);
    flash_command(0x020fffff, 1);
    while (flash_command(0x05000000, 0) & 1)
        ;
}

void start(void)
{
    enum { AS_SPI = 1, AS_GPIO = 5, PULLED_UP = 0x48, PULLED_DOWN = 0x44 };
    select_function(KEY_POWER, AS_GPIO, PULLED_UP);
    select_function(HUNG, AS_GPIO, PULLED_DOWN);
    select_function(IR, AS_SPI, PULLED_UP);
    sleep_ms(2);
    if (level(HUNG)) {
        SSI(0x08) = 0; /* unmaps the flash that this runs from */
        for (;;)
            ;
    }

    report(0, 0xa5);
    i2c(EEPROM, 0);
    const uint32_t first = i2c(EEPROM, READ);
    report(1, first & i2c(EEPROM, READ | STOP));
    report(2, i2c(NOBODY, STOP));
    report(3, level(KEY_POWER));

    SPI(0x00) = 0x07; /* bytes */
    SPI(0x10) = 250;
    SPI(0x08) = 0;
    sleep_ms(1);
    report(4, SPI(0x08) ^ 0x0f);

    program_flash();
    report(5, *(volatile uint8_t *)0x100fffff);

    select_function(SUPPLY, AS_GPIO, PULLED_DOWN);
    REGISTER(0xd0000014) = REGISTER(0xd0000024) = 1 << SUPPLY;
    sleep_ms(1000);
}
