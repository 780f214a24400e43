/* The guard is one block of code that runs at any address, with guard.s first. */
SECTIONS
{
  .text 0 : {
    *(.text*)
    . = ALIGN(4);
    ram_code = .;
    *(.ram_code)
    ram_code_end = .;
    . = ALIGN(4);
  }
  .data : { *(.data* .bss* .rodata* .got*) }
}

ASSERT(SIZEOF(.text) <= 4096, "the guard must fit in one sector")
ASSERT(SIZEOF(.data) == 0, "the guard has no RAM of its own, and no address to find tables at")
ASSERT(ram_code_end - ram_code <= 64, "run_job has outgrown RAM_CODE_WORDS in flash.c")
