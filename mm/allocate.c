#include "mm/allocate.h"

#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "kernel/report/counters.h"
#include "kernel/report/events.h"
#include "mm/evict.h"
#include "mm/oom.h"
#include "mm/pageout.h"
#include "mm/reclaim.h"
#include "mm/tunables.h"

// Turns for the other processes to let go of what they have pinned, before we call memory
// exhausted.
#define PATIENCE 4

static bool has_given_up(void)
{
    return process_is_dying(current) && !current->holds_fs_lock;
}

STAGE static void reclaim_directly(void)
{
    EVENT(EVENT_DAEMON, DAEMON_DIRECT, current->pid, frames_free(), evictions_in_flight, 0);
    reclaim(watermarks.batch, UINT32_MAX, BY_DIRECT);
}

// Returns with a frame free, or false if there is nothing left to evict.
static bool wait_for_free_frame(void)
{
    for (int futile_turns = 0; !has_given_up();) {
        pageout_notice();
        if (frames_free() + evictions_in_flight < watermarks.min)
            reclaim_directly();
        if (frames_free() > 0)
            return true;

        if (disk_any_busy())
            disk_wait();
        else if (futile_turns++ < PATIENCE)
            sched_yield();
        else
            break;
    }
    return false;
}

static struct frame *take_and_notice(enum frame_state state, bool zero)
{
    struct frame *frame = frame_take(state, zero);
    if (frames_free() < watermarks.low)
        pageout_notice();
    return frame;
}

struct frame *allocate_frame(bool zero)
{
    while (frames_free() < watermarks.min && !wait_for_free_frame())
        if (has_given_up() || !oom_kill())
            return NULL;
    return take_and_notice(FRAME_PAGE, zero);
}

// The kernel's memory cannot be evicted, so it must leave programs enough to run in.
static bool kernel_has_its_share(void)
{
    return frames_pageable() <= MAX(frames_limit() / 4, 64);
}

struct frame *allocate_kernel_frame(enum frame_state state)
{
    if (frames_in(FRAME_SPARE) > 0)
        return frame_take(state, true);
    if (kernel_has_its_share() || !wait_for_free_frame() || kernel_has_its_share())
        return NULL;
    return take_and_notice(state, true);
}

uint32_t allocate_spare_count(uint32_t wanted)
{
    while (frames_free() < watermarks.min + wanted && evictions_in_flight > 0)
        disk_wait();
    return frames_free() > watermarks.min ? MIN(wanted, frames_free() - watermarks.min) : 0;
}

bool allocate_should_fail(void)
{
    // Only those made for a program count, not those of booting or shutting down.
    if (tunables.fail_alloc == 0 || !current->signals || --tunables.fail_alloc > 0)
        return false;
    counters.injected_failures++;
    return true;
}
