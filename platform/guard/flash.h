#pragma once
#include <stdint.h>

/* Clears those bits of a word in flash that are clear in `value`. Interrupts must be off. */
void flash_program_word(const uint32_t *word, uint32_t value);
