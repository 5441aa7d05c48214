// Load control. When the working sets do not fit, every process faults and none gets anywhere. The
// only cure is to run fewer: some are swapped out whole, and all take turns.
#include "kernel/base/cpu/clock.h"
#include "kernel/base/report/counters.h"
#include "kernel/base/report/events.h"
#include "kernel/base/sched/process.h"
#include "kernel/base/sched/sched.h"
#include "mm/heap/frames.h"
#include "mm/pageout.h"
#include "mm/public/tunables.h"
#include "mm/speed/speed.h"

#define INTERVAL           (100 * NS_PER_MS)
#define SHORTEST_TURN      NS_PER_SECOND
#define EXCHANGES_PER_TURN 10

// The working sets of the processes that want to run and may.
struct demand {
    uint32_t total, largest;
};

uint32_t load_control_frames(void)
{
    return frames_pageable() - MIN(watermarks.low, frames_pageable() / 2);
}

static struct working_set *set_of(const struct process *process)
{
    return process->space && !process->borrows_space ? &process->space->speed->working_set : NULL;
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
    return demand.total > load_control_frames() &&
           demand.total - demand.largest > load_control_frames() / 8;
}

// Long enough that swapping all of memory out and in again is a small part of it.
static uint64_t turn_length(void)
{
    if (tunables.turn_ms)
        return tunables.turn_ms * NS_PER_MS;
    uint64_t request_us = counters.disk_busy_us / (counters.disk_reads + counters.disk_writes + 1);
    const uint32_t request_pages = DISK_MAX_PAGES / 2; // a working set has holes
    uint64_t exchange = 2 * frames_limit / request_pages * request_us * NS_PER_US;
    return MAX(EXCHANGES_PER_TURN * exchange, SHORTEST_TURN);
}

static bool has_had_a_turn(const struct working_set *set, uint64_t now)
{
    return set->since == 0 || now - set->since >= turn_length();
}

// Of those big enough to matter, the one that has been in memory longest. If all are in the middle
// of their turns, then one has outgrown its estimate, and the last to come is the first to go.
static struct process *choose_among(bool mid_turn, uint64_t now)
{
    uint32_t largest = 0;
    process_for_each (process)
        if (competes(set_of(process)) && has_had_a_turn(set_of(process), now) != mid_turn)
            largest = MAX(largest, set_of(process)->pages);
    if (largest < load_control_frames() / PROCESS_LIMIT)
        return NULL;

    struct process *choice = NULL;
    process_for_each (process) {
        const struct working_set *set = set_of(process);
        if (!competes(set) || has_had_a_turn(set, now) == mid_turn || set->pages * 2 < largest)
            continue;
        if (!choice || (set->since > set_of(choice)->since) == mid_turn)
            choice = process;
    }
    return choice;
}

static struct demand demand_in_mid_turn(uint32_t extra, uint64_t now)
{
    struct demand demand = {extra, extra};
    process_for_each (process) {
        const struct working_set *set = set_of(process);
        if (competes(set) && !has_had_a_turn(set, now)) {
            demand.total += set->pages;
            demand.largest = MAX(demand.largest, set->pages);
        }
    }
    return demand;
}

// A turn is cut short only for others in their turns, or a crowd of small processes could starve
// a large one.
static struct process *choose_to_suspend(uint64_t now)
{
    struct process *choice = choose_among(false, now);
    return choice || !is_overload(demand_in_mid_turn(0, now)) ? choice : choose_among(true, now);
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
    return has_had_a_turn(waiting, now) && !is_overload(demand_in_mid_turn(waiting->pages, now));
}

static void set_suspended(struct process *process, bool suspended, uint64_t now)
{
    struct working_set *set = set_of(process);
    EVENT(suspended ? EVENT_SUSPEND : EVENT_RESUME, 0, process->pid, set->pages,
          demand_with(0).total, load_control_frames());
    *(suspended ? &counters.suspensions : &counters.resumptions) += 1;
    set->suspended = suspended;
    set->should_swap_in = !suspended;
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
        set->is_refaulting = process->usage.major_faults != set->faults_seen;
        set->cpu_seen = process->usage.user_ns;
        set->faults_seen = process->usage.major_faults;
        working_set_measure(process);
    }
}

// Suspending the only one would just leave the CPU idle.
static bool several_want_to_run(void)
{
    uint32_t count = 0;
    process_for_each (process)
        count += competes(set_of(process)) && process->state != PROCESS_SLEEPING &&
                 process->state != PROCESS_STOPPED;
    return count > 1;
}

static bool several_processes_have_spaces(void)
{
    uint32_t count = 0;
    process_for_each (process)
        count += set_of(process) != NULL;
    return count > 1;
}

// Strictly in order of waiting, so nobody starves. True if one of them needs others to make room.
static bool resume_those_due(uint64_t now)
{
    bool displacing = false;
    for (struct process *next; (next = longest_suspended());) {
        bool fits = !tunables.load_control || !is_overload(demand_with(set_of(next)->pages));
        if (!fits && !can_displace_others(set_of(next), now))
            break;
        displacing |= !fits;
        set_suspended(next, false, now);
    }
    return displacing;
}

// Those left running lost pages in the crush too. Now that there is room, they may have them back
// in clusters rather than a fault at a time.
static void restore_survivors(void)
{
    if (demand_with(0).total > load_control_frames())
        return;
    process_for_each (process)
        if (competes(set_of(process)) && set_of(process)->is_refaulting &&
            (longest_suspended() || set_of(process)->since))
            set_of(process)->should_swap_in = true;
}

void load_control_tick(void)
{
    static uint64_t due, paging_seen;
    uint64_t now = clock_now();
    if (now < due)
        return;
    due = now + INTERVAL;
    uint64_t paging = counters.daemon_reclaimed + counters.direct_reclaimed + counters.swap_ins;
    bool under_pressure = tunables.load_control && paging != paging_seen;
    paging_seen = paging;
    if (!longest_suspended() && !(under_pressure && several_processes_have_spaces()))
        return;

    survey();
    if (resume_those_due(now) || under_pressure)
        for (struct process *victim; several_want_to_run() && is_overload(demand_with(0)) &&
                                     (victim = choose_to_suspend(now));)
            set_suspended(victim, true, now);
    restore_survivors();
}
