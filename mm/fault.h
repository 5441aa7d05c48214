// Serving page faults.
#pragma once

#include "kernel/abi/event.h"
#include "kernel/cpu/trap.h"
#include "mm/pte.h"

// One fault, handed from stage to stage.
struct fault {
    struct space *space;
    uint32_t address; // of the page
    bool write;
    const struct trap_frame *trap; // null if a system call asked for the page outright

    struct region *region;
    struct pool *pool;
    pte_t *pte;
    pte_t found;             // what the entry said before we slept
    struct mapping *mapping; // allocated early, so that mapping the page cannot fail

    // Where the page is kept. With no store, it starts as zeros.
    struct store *store;
    uint32_t index, block, generation;

    struct frame *frame; // pinned
    bool is_new;         // to its pool
    enum fault_kind kind;
    enum fault_kind failure; // FAULT_AGAIN included; 0 while all is well
};

static inline bool fault_failed(enum fault_kind kind)
{
    return kind >= FAULT_UNMAPPED;
}

// Makes the current process's access possible, or says why it is not. Sleeps.
enum fault_kind fault_handle(const struct trap_frame *trap, uint32_t address);
// The same without a trap, for mlock and MAP_POPULATE.
enum fault_kind fault_populate(uint32_t address, bool write);

// The stages, in fault.c. False means that `failure` says what went wrong.
bool fault_serve(struct fault *fault);
