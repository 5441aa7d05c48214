// Around the fault handler: starting it again after a race, keeping the books, and letting the
// instruction retry.
#include "kernel/cpu/clock.h"
#include "kernel/lib/heap.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "kernel/report/counters.h"
#include "kernel/report/events.h"
#include "mm/audit.h"
#include "mm/fault.h"
#include "mm/oom.h"
#include "mm/page.h"
#include "mm/reclaim.h"
#include "mm/space.h"
#include "mm/tunables.h"

static void count_fault(const struct fault *fault)
{
    struct space *space = fault->space;
    bool in_lesson = fault->pool->is_lesson;
    if (fault_failed(fault->kind)) {
        counters.illegal_faults++;
    } else if (fault->kind == FAULT_REFERENCE) {
        counters.reference_traps += fault->trap != NULL;
        space->lesson_traps += in_lesson;
    } else {
        bool major = fault->kind == FAULT_FILE_READ || fault->kind == FAULT_SWAP_READ;
        *(major ? &counters.major_faults : &counters.minor_faults) += 1;
        *(major ? &current->usage.major_faults : &current->usage.minor_faults) += 1;
        counters.zero_fill_faults += fault->kind == FAULT_ZERO_FILL;
        counters.rescue_faults += fault->kind == FAULT_RESCUED;
        space->lesson_faults += in_lesson;
    }
}

// The last stage. On the retry the MMU itself sets the accessed bit, and the dirty bit for a write.
STAGE static void fault_finish(struct fault *fault)
{
    count_fault(fault);
    if (fault_failed(fault->kind))
        return;
    bool watched = watch_is_wanted(frame_at(*fault->pte));
    if (!watched || fault->trap)
        *fault->pte |= PTE_PRESENT;
    if (watched && fault->trap)
        watch_open(fault->space, fault->address, fault->write, fault->is_new);
}

// Returns whether to try again.
static bool attempt(struct fault *fault, uint32_t *shortages)
{
    if (fault->trap)
        instruction_faulted(fault->trap, fault->address);
    fault->pool = space_pool(fault->space, fault->address);
    fault->store = NULL;
    if (process_is_dying(current))
        fault->failure = FAULT_NO_MEMORY;
    else if (fault_serve(fault))
        return false;

    if (fault->frame)
        page_unpin(fault->frame);
    fault->frame = NULL;
    if (fault->failure == FAULT_AGAIN)
        return true;
    // No memory for a page table, say. A system call can fail instead; an instruction cannot.
    if (fault->failure == FAULT_NO_MEMORY && fault->trap && !process_is_dying(current) &&
        (++*shortages % 2 || oom_kill()))
        return true;
    fault->kind = fault->failure;
    return false;
}

STAGE static enum fault_kind fault_begin(struct fault *fault)
{
    for (uint32_t shortages = 0; attempt(fault, &shortages);)
        continue;
    fault_finish(fault);

    if (fault->mapping)
        heap_free(fault->mapping);
    if (fault->frame)
        page_unpin(fault->frame);
    if (!fault->pool->is_lesson) // a lesson keeps its own time
        reclaim_tick(fault->pool);
    if (tunables.check && fault->kind != FAULT_REFERENCE)
        audit_now_and_then();
    return fault->kind;
}

enum fault_kind fault_handle(const struct trap_frame *trap, uint32_t address)
{
    uint64_t began = events_enabled ? clock_now() : 0;
    struct fault fault = {.space = current->space,
                          .address = page_down(address),
                          .write = trap->error & PAGE_FAULT_WRITE,
                          .trap = trap,
                          .kind = FAULT_REFERENCE};
    enum fault_kind kind = fault_begin(&fault);
    if (kind != FAULT_REFERENCE)
        EVENT(EVENT_FAULT, kind, current->pid, address, current->trap->eip, trap->error,
              saturate_32(clock_now() - began), frames_free());
    return kind;
}

enum fault_kind fault_populate(uint32_t address, bool write)
{
    struct fault fault = {
        .space = current->space, .address = address, .write = write, .kind = FAULT_REFERENCE};
    return fault_begin(&fault);
}
