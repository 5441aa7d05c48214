// The half of checking mode that looks inside pages.
#include "mm/audit.h"
#include "mm/rmap.h"
#include "mm/swap.h"
#include "mm/tunables.h"
#include "mm/wired.h"

#define POISON     0xDEADF4EEU
#define PAGE_WORDS (PAGE_SIZE / sizeof(uint32_t))
#define UNKNOWN    0 // no checksum is ever 0

static uint16_t *checksums; // of what each slot holds; null while the mode is off

bool audit_contents_configure(void)
{
    if (tunables.check && !checksums) {
        uint16_t *table = wired_alloc((swap_slots.count + 1) * sizeof *checksums);
        wired_free(checksums);
        checksums = table;
    }
    if (!tunables.check) {
        wired_free(checksums);
        checksums = NULL;
    }
    return checksums != NULL;
}

static bool is_filled_with(const struct frame *frame, uint32_t word)
{
    const uint32_t *words = frame_data(frame);
    for (size_t i = 0; i < PAGE_WORDS; i++)
        if (words[i] != word)
            return false;
    return true;
}

static uint16_t checksum(const struct frame *frame)
{
    const uint32_t *words = frame_data(frame), odd_multiplier = 0x01000193;
    uint32_t sum = 0;
    for (size_t i = 0; i < PAGE_WORDS; i++)
        sum = (sum + words[i]) * odd_multiplier;
    return sum % UINT16_MAX + 1;
}

static bool matches_slot(const struct frame *frame)
{
    return checksums[frame->index] == UNKNOWN || checksums[frame->index] == checksum(frame);
}

void audit_freed(struct frame *frame)
{
    frame->poisoned = true;
    page_fill(frame_data(frame), POISON);
}

void audit_reused(struct frame *frame)
{
    if (!is_filled_with(frame, POISON))
        audit_fail(frame, "nobody writes to a free frame");
    frame->poisoned = false;
}

// If the page has stayed clean, what it holds now is what the disk was given.
void audit_written(const struct frame *frame)
{
    if (checksums && frame->store == &swap_store)
        checksums[frame->index] = frame_is_dirty(frame) ? UNKNOWN : checksum(frame);
}

void audit_read(const struct frame *frame)
{
    if (checksums && frame->store == &swap_store && !matches_slot(frame))
        audit_fail(frame, "a page comes back from swap as it left");
}

void audit_evicted(const struct frame *frame)
{
    if (!checksums)
        return;
    if (frame_is_dirty(frame))
        audit_fail(frame, "only a clean page loses its frame");
    if (frame_is_anonymous(frame) &&
        !(frame->store ? matches_slot(frame) : is_filled_with(frame, 0)))
        audit_fail(frame, "a page whose dirty bit is clear has not changed");
}
