/*
 * Programs the flash chip through the boot ROM (RP2040 data sheet, 2.8.3).
 *
 * The flash cannot be read meanwhile, and this code is in it. So the few instructions that call the
 * ROM are copied to the stack and run there. So is the second-stage loader, which sets the chip up
 * for fast reading again.
 */
#include "flash.h"

#define FLASH_START 0x10000000u
#define PAGE_WORDS 64u
#define LOADER_WORDS 64u
#define RAM_CODE_WORDS 16u /* guard.ld checks that this is enough */
#define THUMB 1u

/* Where the ROM keeps 16-bit pointers to its table of functions, and to the routine that searches it. */
#define ROM_TABLE (*(const uint16_t *)0x14)
#define ROM_LOOKUP (*(const uint16_t *)0x18)

typedef void step_t(void);
typedef void program_t(uint32_t flash_offset, const uint32_t *data, uint32_t bytes);

/* All that the code in RAM needs, since it can reach nothing in flash. */
typedef struct {
    step_t *connect_flash, *leave_read_mode, *flush_cache, *enter_read_mode;
    program_t *program;
    uint32_t flash_offset;
    uint32_t page[PAGE_WORDS];
} job_t;

/* The start of the section that holds `run_job`, from guard.ld. */
extern const uint32_t ram_code[] __attribute__((visibility("hidden")));

__attribute__((section(".ram_code"), used)) static void run_job(const job_t *job)
{
    job->connect_flash();
    job->leave_read_mode();
    job->program(job->flash_offset, job->page, sizeof job->page);
    job->flush_cache();
    job->enter_read_mode();
}

/* The ROM names each of its functions with two letters. */
static uintptr_t rom_function(char first, char second)
{
    typedef uintptr_t lookup_t(uintptr_t table, uint32_t name);
    return ((lookup_t *)(uintptr_t)ROM_LOOKUP)(ROM_TABLE, (uint32_t)(first | second << 8));
}

/* Returns the address at which to call the copy. */
static uintptr_t copy_code(volatile uint32_t *copy, const uint32_t *code, uint32_t words)
{
    for (uint32_t i = 0; i < words; i++)
        copy[i] = code[i];
    return (uintptr_t)copy | THUMB;
}

void flash_program_word(const uint32_t *word, uint32_t value)
{
    uint32_t loader[LOADER_WORDS], code[RAM_CODE_WORDS];
    job_t job;
    job.connect_flash = (step_t *)rom_function('I', 'F');
    job.leave_read_mode = (step_t *)rom_function('E', 'X');
    job.program = (program_t *)rom_function('R', 'P');
    job.flush_cache = (step_t *)rom_function('F', 'C');
    job.enter_read_mode = (step_t *)copy_code(loader, (const uint32_t *)FLASH_START, LOADER_WORDS);

    /* The ROM programs whole pages. A bit that is given as 1 stays as it is. */
    const uint32_t offset = (uintptr_t)word - FLASH_START;
    job.flash_offset = offset - offset % sizeof job.page;
    for (uint32_t i = 0; i < PAGE_WORDS; i++)
        job.page[i] = i == offset / sizeof *word % PAGE_WORDS ? value : 0xffffffffu;

    ((void (*)(const job_t *))copy_code(code, ram_code, RAM_CODE_WORDS))(&job);
}
