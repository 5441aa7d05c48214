// A bounded history of evicted pages, oldest first, each with a number of the policy's choosing.
// It is a ring, indexed by a chained hash table. A page that is forgotten early leaves a hole.
#pragma once

#include "mm/policy/policy.h"

// Chains hold an index plus one, so that zeroed memory is an empty table.
struct history_entry {
    uint64_t page; // POLICY_NO_PAGE in a hole
    uint32_t stamp;
    uint32_t next;
    uint32_t bucket; // an array of its own, folded into this one: the start of a chain
};

struct history {
    uint32_t capacity;
    uint32_t oldest;
    uint32_t length; // holes included
    struct history_entry *entries;
};

static inline uint32_t *history_chain(struct history *history, uint64_t page)
{
    uint64_t hash = page * 0x9e3779b97f4a7c15 >> 32;
    return &history->entries[hash * history->capacity >> 32].bucket;
}

// Returns whether the page was there.
static inline bool history_forget(struct history *history, uint64_t page)
{
    for (uint32_t *link = history_chain(history, page); *link != 0;) {
        struct history_entry *entry = &history->entries[*link - 1];
        if (entry->page == page) {
            entry->page = POLICY_NO_PAGE;
            *link = entry->next;
            return true;
        }
        link = &entry->next;
    }
    return false;
}

// There must be room.
static inline void history_add(struct history *history, uint64_t page, uint32_t stamp)
{
    history_forget(history, page);
    uint32_t index = (history->oldest + history->length++) % history->capacity;
    uint32_t *chain = history_chain(history, page);
    history->entries[index].page = page;
    history->entries[index].stamp = stamp;
    history->entries[index].next = *chain;
    *chain = index + 1;
}

// The history must not be empty, here or below.
static inline uint32_t history_oldest_stamp(const struct history *history)
{
    return history->entries[history->oldest].stamp;
}

// Returns false if the oldest entry was only a hole.
static inline bool history_drop_oldest(struct history *history)
{
    uint64_t page = history->entries[history->oldest].page;
    history->oldest = (history->oldest + 1) % history->capacity;
    history->length--;
    return history_forget(history, page);
}
