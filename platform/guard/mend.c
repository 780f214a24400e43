/*
 * Mends the runtime's settings store after a power cut. The guard calls this at each reset, before
 * the runtime starts.
 *
 * The store has two areas, of which one is in use. An area begins with a header and an index, which
 * grows upwards. Values grow downwards from its end. A write programs the value, then its entry.
 * When the area is full, the runtime erases the other, copies the newest value of each key there,
 * and writes its header last, with the next generation. That is a compaction.
 *
 *     header | entry, entry, entry ->      erased gap      <- value, value, value
 *
 * If the gap is not erased when the runtime starts, it formats the store and so loses the program.
 * If an entry is half written, it can panic. The mend therefore seals an unfinished write: it turns
 * the entry into one with no key and no bytes, placed below whatever was written of the value.
 *
 * Programming only clears bits, and a power cut can leave any of those bits still set. That holds
 * for the mend's own writes too, so the next reset can finish from wherever one of them stopped.
 */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "flash.h"

/* The store as the RP2040 runtime lays it out. platform/store.ts has the same figures. */
#define SECTOR_BYTES 4096u
#define STORE_SECTORS 32u
#define AREA_SECTORS 2u
#define STORE_BYTES (STORE_SECTORS * SECTOR_BYTES)
#define AREA_BYTES (AREA_SECTORS * SECTOR_BYTES)
#define MAGIC_0 0x52545346u
#define MAGIC_1 0x6becea0au
#define KEY_BYTES 16u
#define VALUE_ALIGNMENT 8u

/* The program is the only large value. It has sectors of its own, after both areas. */
#define LARGE_PREFIX '*'
#define PROGRAM_KEY_WORD_0 ('*' | 'p' << 8 | 'r' << 16 | 'o' << 24)
#define PROGRAM_KEY_WORD_1 'g'
/* The runtime panics when it reads a setting whose key and value together are longer. */
#define MAX_SETTING_BYTES 232u

#define ERASED 0xffffffffu

typedef struct {
    union {
        char key[KEY_BYTES]; /* padded with zeros */
        uint32_t key_words[KEY_BYTES / 4];
    };
    uint32_t offset; /* of the value, from the start of the store */
    uint32_t size;
} entry_t;

typedef struct {
    uint32_t magic[2];
    uint32_t generation;
    uint32_t sector_bytes;
    uint16_t store_sectors;
    uint16_t area_sectors;
    uint32_t reserved;
    entry_t entries[];
} area_t;

/* What a walk through an area's index has found. */
typedef struct {
    /* The first slot after the complete entries: an erased one, or a last entry that is torn. */
    const entry_t *next;
    /* The offset of the lowest value that belongs to an entry before `next`. */
    uint32_t lowest;
    /* An entry other than the last is wrong. A cut in a write cannot cause that; one in an erase can. */
    bool is_damaged;
} index_t;

static uint32_t offset_of(const uint8_t *store, const void *place)
{
    return (uint32_t)((const uint8_t *)place - store);
}

static bool has_valid_header(const area_t *area)
{
    return area->magic[0] == MAGIC_0 && area->magic[1] == MAGIC_1 &&
           area->sector_bytes == SECTOR_BYTES && area->store_sectors == STORE_SECTORS &&
           area->area_sectors == AREA_SECTORS;
}

/* The first word from `start` up to `end` that is not erased, or NULL. */
static const uint32_t *find_programmed(const void *start, const void *end)
{
    for (const uint32_t *word = start; word < (const uint32_t *)end; word++)
        if (*word != ERASED)
            return word;
    return NULL;
}

static bool is_erased(const entry_t *slot)
{
    return !find_programmed(slot, slot + 1);
}

/* Returns 0 unless the key is followed by zeros, and by nothing else. */
static uint32_t key_length(const entry_t *entry)
{
    uint32_t length = 0;
    while (length < KEY_BYTES - 1 && entry->key[length])
        length++;
    for (uint32_t i = length; i < KEY_BYTES; i++)
        if (entry->key[i])
            return 0;
    return length;
}

/* Under a torn key, the program's sectors would stay taken for good, and no update could be stored. */
static bool is_program(const entry_t *entry)
{
    const uint32_t offset = entry->offset;
    return entry->key_words[0] == PROGRAM_KEY_WORD_0 && entry->key_words[1] == PROGRAM_KEY_WORD_1 &&
           offset % SECTOR_BYTES == 0 && offset >= 2 * AREA_BYTES && offset < STORE_BYTES &&
           entry->size <= STORE_BYTES - offset;
}

/* Whether the runtime, or `seal`, could have meant this entry. `lowest` is that of those before it. */
static bool is_complete(const entry_t *entry, uint32_t lowest)
{
    const uint32_t offset = entry->offset, size = entry->size;
    if (entry->key[0] == 0)
        return size == 0 && offset % VALUE_ALIGNMENT == 0;

    const uint32_t key_bytes = key_length(entry);
    if (key_bytes == 0)
        return false;
    if (entry->key[0] == LARGE_PREFIX)
        return is_program(entry);

    /* Each value lies directly below the one before. Even an empty one takes some room. */
    const uint32_t room = size ? (size + VALUE_ALIGNMENT - 1) & -VALUE_ALIGNMENT : VALUE_ALIGNMENT;
    return size <= MAX_SETTING_BYTES - key_bytes && offset == lowest - room;
}

static index_t read_index(const uint8_t *store, const area_t *area)
{
    index_t index = {area->entries, offset_of(store, area) + AREA_BYTES, false};
    for (; !is_erased(index.next); index.next++) {
        /* The runtime always leaves an erased slot between the last entry and the values. */
        if (offset_of(store, index.next + 2) > index.lowest) {
            index.is_damaged = true;
            break;
        }
        if (!is_complete(index.next, index.lowest)) {
            if (is_erased(index.next + 1))
                break;
            index.is_damaged = true;
        }
        if (index.next->offset < index.lowest)
            index.lowest = index.next->offset;
    }
    return index;
}

/*
 * Returns the area that the runtime will use, or NULL if it will find neither.
 *
 * Of two areas the runtime takes the one with the higher generation. A cut in a compaction can make
 * that the wrong one: a generation that is half erased, or half written, reads too high. Such an
 * area loses its header here, and the data is as it was before the compaction began.
 */
static const area_t *choose_area(const uint8_t *store)
{
    const area_t *first = (const area_t *)store, *second = (const area_t *)(store + AREA_BYTES);
    if (!has_valid_header(first))
        return has_valid_header(second) ? second : NULL;
    if (!has_valid_header(second))
        return first;

    const area_t *higher = first->generation > second->generation ? first : second;
    const area_t *lower = higher == first ? second : first;
    if (higher->generation == lower->generation + 1 && !read_index(store, higher).is_damaged)
        return higher;
    if (read_index(store, lower).is_damaged)
        return higher;
    flash_program_word(&higher->magic[0], 0);
    return lower;
}

/* The highest aligned offset, up to `limit`, that clearing some of the bits of `offset` can give. */
static uint32_t highest_reachable(uint32_t offset, uint32_t limit)
{
    uint32_t candidate = limit & -VALUE_ALIGNMENT;
    while (candidate & ~offset)
        candidate -= VALUE_ALIGNMENT;
    return candidate;
}

/*
 * The order matters. Without its key the entry can no longer pass for a setting, whatever its other
 * fields become. It counts as complete only once its size is zero, so that comes last.
 */
static void seal(const entry_t *slot, uint32_t offset)
{
    const uint32_t all_but_first_byte = 0xffffff00u;
    flash_program_word(&slot->key_words[0], all_but_first_byte);
    flash_program_word(&slot->offset, offset);
    flash_program_word(&slot->size, 0);
}

void mend_store(const uint8_t *store)
{
    const area_t *area = choose_area(store);
    if (!area)
        return;

    const index_t index = read_index(store, area);
    const entry_t *slot = index.next;
    if (offset_of(store, slot + 2) > index.lowest)
        return; /* The runtime begins no write in an area as full as this. */

    /*
     * A torn offset still has every bit of the true one, which lies at or below all that was written
     * of the value. So an offset that covers the value can always be reached.
     */
    const uint32_t *orphan = find_programmed(slot + 1, store + index.lowest);
    if (orphan)
        seal(slot, highest_reachable(slot->offset, offset_of(store, orphan)));
    else if (!is_erased(slot))
        seal(slot, slot->offset & -VALUE_ALIGNMENT);
}
