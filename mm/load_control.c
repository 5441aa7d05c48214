#include "mm/load_control.h"

#include "kernel/cpu/clock.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "kernel/report/counters.h"
#include "kernel/report/events.h"
#include "mm/evict.h"
#include "mm/pageout.h"
#include "mm/pagetable.h"
#include "mm/prefetch.h"
#include "mm/tunables.h"

#define INTERVAL (100 * NS_PER_MS)

// The working sets of the processes that want to run and may.
struct demand {
    uint32_t total, largest;
};

static uint32_t available(void)
{
    return frames_pageable() - MIN(watermarks.low, frames_pageable() / 2);
}

static struct working_set *set_of(const struct process *process)
{
    return process->space && !process->borrows_space ? &process->space->working_set : NULL;
}

static bool competes(const struct working_set *set)
{
    return set && set->active && !set->suspended;
}

static struct demand demand_with(uint32_t extra)
{
    struct demand demand = {extra, extra};
    process_for_each (process) {
        if (competes(set_of(process))) {
            demand.total += set_of(process)->pages;
            demand.largest = MAX(demand.largest, set_of(process)->pages);
        }
    }
    return demand;
}

// A process that is too big by itself will page whatever we do. That is no reason to stop a shell.
static bool is_overload(struct demand demand)
{
    return demand.total > available() && demand.total - demand.largest > available() / 8;
}

static bool has_had_a_turn(const struct working_set *set, uint64_t now)
{
    return set->since == 0 || now - set->since >= tunables.turn_ms * NS_PER_MS;
}

// Of those big enough to matter, the one that has been in memory longest.
static struct process *choose_to_suspend(uint64_t now)
{
    uint32_t largest = 0;
    process_for_each (process)
        if (competes(set_of(process)) && has_had_a_turn(set_of(process), now))
            largest = MAX(largest, set_of(process)->pages);
    if (largest < available() / PROCESS_LIMIT)
        return NULL;

    struct process *choice = NULL;
    process_for_each (process) {
        const struct working_set *set = set_of(process);
        if (competes(set) && has_had_a_turn(set, now) && set->pages * 2 >= largest &&
            (!choice || set->since <= set_of(choice)->since))
            choice = process;
    }
    return choice;
}

static struct process *longest_suspended(void)
{
    struct process *choice = NULL;
    process_for_each (process) {
        const struct working_set *set = set_of(process);
        if (set && set->suspended && (!choice || set->since < set_of(choice)->since))
            choice = process;
    }
    return choice;
}

// Only those in the middle of their turn cannot be displaced.
static bool can_displace_others(const struct working_set *waiting, uint64_t now)
{
    struct demand fixed = {waiting->pages, waiting->pages};
    process_for_each (process) {
        const struct working_set *set = set_of(process);
        if (competes(set) && !has_had_a_turn(set, now)) {
            fixed.total += set->pages;
            fixed.largest = MAX(fixed.largest, set->pages);
        }
    }
    return has_had_a_turn(waiting, now) && !is_overload(fixed);
}

static void set_suspended(struct process *process, bool suspended, uint64_t now)
{
    struct working_set *set = set_of(process);
    EVENT(suspended ? EVENT_SUSPEND : EVENT_RESUME, 0, process->pid, set->pages,
          demand_with(0).total, available());
    *(suspended ? &counters.suspensions : &counters.resumptions) += 1;
    set->suspended = suspended;
    set->active = true;
    set->since = now;
    wakeup(set);
}

// A process that waits for a pipe or a key asks nothing of memory.
static void survey(void)
{
    process_for_each (process) {
        struct working_set *set = set_of(process);
        if (!set || set->suspended)
            continue;
        set->active = process->state == PROCESS_RUNNABLE || process->state == PROCESS_WAITING ||
                      process->usage.user_ns != set->cpu_seen;
        set->cpu_seen = process->usage.user_ns;
        working_set_measure(process);
    }
}

static bool several_processes_have_spaces(void)
{
    uint32_t count = 0;
    process_for_each (process)
        count += set_of(process) != NULL;
    return count > 1;
}

void load_control_tick(void)
{
    static uint64_t due, evictions_seen;
    uint64_t now = clock_now();
    if (now < due)
        return;
    due = now + INTERVAL;
    uint64_t evictions = counters.daemon_reclaimed + counters.direct_reclaimed;
    bool under_pressure = tunables.load_control && evictions != evictions_seen;
    evictions_seen = evictions;
    if (!longest_suspended() && !(under_pressure && several_processes_have_spaces()))
        return;
    survey();

    // Strictly in order of waiting, so nobody starves.
    bool displacing = false;
    for (struct process *next; (next = longest_suspended());) {
        bool fits = !tunables.load_control || !is_overload(demand_with(set_of(next)->pages));
        if (!fits && !can_displace_others(set_of(next), now))
            break;
        displacing |= !fits;
        set_suspended(next, false, now);
    }
    for (struct process *victim; (under_pressure || displacing) && is_overload(demand_with(0)) &&
                                 (victim = choose_to_suspend(now));)
        set_suspended(victim, true, now);
}

STAGE static void swap_out(struct space *space)
{
    instruction_finished();
    // What it had in memory is our best guess at what it will want back.
    uint32_t address = 0;
    pte_for_each (pte, space, address, USER_END)
        if (pte_is_resident(*pte))
            *pte |= PTE_USED;
    evict_range(space, 0, USER_END, BY_LOCAL);
}

STAGE static void swap_in(struct space *space)
{
    prefetch_range(space, 0, USER_END, true, available());
}

void load_control_obey(void)
{
    struct working_set *set = set_of(current);
    if (!set || !set->suspended || signal_pending(current))
        return;
    swap_out(current->space);
    while (set->suspended)
        if (sleep_interruptible(set, NO_DEADLINE) < 0)
            return; // to act on the signal; if it lives, its next trap brings it back here
    swap_in(current->space);
}
