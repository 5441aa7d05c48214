#include "mm/slots.h"

size_t slots_table_size(uint32_t count)
{
    return count + count / EXTENT_SLOTS + 1;
}

void slots_init(struct slots *slots, uint32_t count, void *table)
{
    *slots = (struct slots){.count = count, .usable = count, .users = table};
    slots->extent_load = slots->users + count;
    slots_retire(slots, 0);
}

// The lowest, so that the part of the disk in use stays compact.
uint32_t slots_find_extent(struct slots *slots)
{
    for (; slots->first_idle_extent < slots->count / EXTENT_SLOTS; slots->first_idle_extent++)
        if (slots->extent_load[slots->first_idle_extent] == 0)
            return slots->first_idle_extent * EXTENT_SLOTS;
    return 0;
}

// In rising order, so that slots found one after another tend to be neighbours.
uint32_t slots_find_any(struct slots *slots)
{
    if (slots->used == slots->usable)
        return 0;
    while (!slots_is_free(slots, slots->next_loose))
        slots->next_loose = (slots->next_loose + 1) % slots->count;
    return slots->next_loose;
}

void slots_hold(struct slots *slots, uint32_t slot)
{
    ASSERT(slot < slots->count && slots->users[slot] < SLOT_BAD - 1);
    if (slots->users[slot]++ > 0)
        return;
    slots->extent_load[slot / EXTENT_SLOTS]++;
    slots->used++;
    slots->peak = MAX(slots->peak, slots->used);
}

void slots_release(struct slots *slots, uint32_t slot)
{
    ASSERT(slot < slots->count && slots->users[slot] > 0 && slots->users[slot] != SLOT_BAD);
    if (--slots->users[slot] > 0)
        return;
    slots->used--;
    if (--slots->extent_load[slot / EXTENT_SLOTS] == 0)
        slots->first_idle_extent = MIN(slots->first_idle_extent, slot / EXTENT_SLOTS);
}

void slots_retire(struct slots *slots, uint32_t slot)
{
    ASSERT(slots_is_free(slots, slot));
    slots->users[slot] = SLOT_BAD;
    slots->extent_load[slot / EXTENT_SLOTS]++;
    slots->usable--;
}
