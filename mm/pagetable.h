// The two-level page tables. Only a process itself frees its tables, so a pointer to one of its own
// entries stays good across a sleep. What the entry says does not.
#pragma once

#include "mm/layout.h"
#include "mm/pte.h"

#define TABLE_ENTRIES 1024
#define TABLE_SPAN    (TABLE_ENTRIES * PAGE_SIZE)

struct space;
extern pte_t kernel_directory[TABLE_ENTRIES];
// Whose directory is in CR3, if anyone's. A kernel thread keeps the one it finds there.
extern struct space *active_space;

// Drops the mapping that booting needed, and write-protects the kernel's code.
void pagetable_init(void);
// Null for the kernel's own.
void pagetable_activate(struct space *space);
// For the timer interrupt.
void pagetable_tick(void);
// 0 if it is not mapped.
uint32_t pagetable_kernel_physical(uint32_t address);

// Both may sleep, and return null if there is no memory.
pte_t *pagetable_create_directory(void);
pte_t *pagetable_create_entry(struct space *space, uint32_t address);

// Null if it has no table.
pte_t *pagetable_find(const struct space *space, uint32_t address);
// The first entry that is not 0 in [*address, end), moving *address to it.
pte_t *pagetable_next(const struct space *space, uint32_t *address, uint32_t end);
// Frees those tables that overlap the range and hold nothing.
void pagetable_prune(struct space *space, uint32_t start, uint32_t end);

// The one way to take anything away from an entry. The MMU works from its copy in the TLB: left
// stale, it would go on using a frame, or skip setting a bit that it believes is still set.
void pte_change(const struct space *space, uint32_t address, pte_t *pte, pte_t value);

// Declares `pte`, and advances the variable `address` up to `end`.
#define pte_for_each(pte, space, address, end)                                                     \
    for (pte_t * (pte); ((pte) = pagetable_next(space, &(address), end)); (address) += PAGE_SIZE)
