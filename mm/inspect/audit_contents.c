// The half of checking mode that looks inside pages.
#include "kernel/base/cpu/x86.h"
#include "mm/inspect/inspect.h"

#define POISON     0xDEADF4EEU
#define PAGE_WORDS (PAGE_SIZE / sizeof(uint32_t))
#define UNKNOWN    0 // no checksum is ever 0

uint16_t *slot_checksums;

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

// Null if the page has no swap slot, or the mode is off.
static uint16_t *checksum_of_slot(const struct frame *frame)
{
    uint32_t slot = slot_checksums ? slot_of_frame(frame) : 0;
    return slot ? &slot_checksums[slot] : NULL;
}

static bool differs_from_slot(const struct frame *frame)
{
    const uint16_t *expected = checksum_of_slot(frame);
    return expected && *expected != UNKNOWN && *expected != checksum(frame);
}

void audit_freed(struct frame *frame)
{
    frame->marks |= MARK_POISONED;
    page_fill(frame_data(frame), POISON);
}

void audit_reused(struct frame *frame)
{
    if (!is_filled_with(frame, POISON))
        audit_fail(frame, "nobody writes to a free frame");
    frame->marks &= ~MARK_POISONED;
}

// If the page has stayed clean, what it holds now is what the disk was given.
void audit_written(const struct frame *frame)
{
    uint16_t *expected = checksum_of_slot(frame);
    if (expected)
        *expected = frame_is_dirty(frame) ? UNKNOWN : checksum(frame);
}

void audit_read(const struct frame *frame)
{
    if (differs_from_slot(frame))
        audit_fail(frame, "a page comes back from swap as it left");
}

void audit_evicted(const struct frame *frame)
{
    if (!slot_checksums)
        return;
    if (frame_is_dirty(frame))
        audit_fail(frame, "only a clean page loses its frame");
    bool has_no_copy = frame->backing == &zero_backing || frame->transfer.block == NO_BLOCK;
    if (has_no_copy && (frame->marks & MARK_DISPOSABLE))
        return;
    if (has_no_copy ? !is_filled_with(frame, 0) : differs_from_slot(frame))
        audit_fail(frame, "a page whose dirty bit is clear has not changed");
}
