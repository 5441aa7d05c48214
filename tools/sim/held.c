// Each new reference tells the previous one to its page when that page is used next.
#include "tools/sim/held.h"

#include <stdlib.h>

#include "tools/sim/fail.h"

// An array is full when its length is a power of two.
static void *with_room(void *array, uint32_t length, size_t size)
{
    return length & (length - 1) ? array : reallocate(array, length ? 2 * (size_t)length : 1, size);
}

void held_append(struct held_trace *held, struct reference reference)
{
    uint32_t page = page_map_get(&held->number_of, reference.page);
    if (page == PAGE_MAP_ABSENT) {
        held->pages = with_room(held->pages, held->page_count, sizeof(*held->pages));
        page = held->page_count++;
        held->pages[page].name = reference.page;
        page_map_add(&held->number_of, reference.page, page);
    } else {
        held->references[held->pages[page].last_use].next_use = held->length;
    }
    held->pages[page].last_use = held->length;
    held->references = with_room(held->references, held->length, sizeof(*held->references));
    held->references[held->length++] = (struct held_reference){page, reference.write, POLICY_NEVER};
}

void held_free(struct held_trace *held)
{
    page_map_free(&held->number_of);
    free(held->references);
    free(held->pages);
}
