// Textbook exercises on the real MMU; kernel/abi/lesson.h describes the call.
#include "kernel/abi/lesson.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "kernel/syscall/syscall.h"
#include "mm/pageout.h"
#include "mm/reclaim.h"
#include "mm/region.h"
#include "mm/rmap.h"
#include "mm/tunables.h"

#define __NR_lesson SYS_lesson // NOLINT(bugprone-reserved-identifier): SYSCALL() wants this name

#define FRAMES_FOR_THE_REST 64 // the program's own code and stack

// The daemon cannot touch a lesson's frames, so all lessons together must leave it enough.
static bool has_room_for(uint32_t frames)
{
    uint64_t promised = (uint64_t)frames + watermarks.high + FRAMES_FOR_THE_REST;
    list_for_each (pool, &pools, struct pool, link)
        promised += pool->is_lesson ? pool->view.capacity : 0;
    return promised <= frames_pageable();
}

static int lesson_begin(struct space *space, const struct lesson_setup *user_setup)
{
    struct lesson_setup setup;
    if (copy_from_user(&setup, user_setup, sizeof setup))
        return -EFAULT;
    setup.policy[sizeof setup.policy - 1] = '\0';
    const struct policy *policy = tunables_find_policy(setup.policy);
    if (space->lesson || !policy || setup.frames == 0 || setup.pages == 0 ||
        setup.pages > USER_END / PAGE_SIZE || setup.settings.aging_bits > 32)
        return -EINVAL;

    struct region region = {.start = region_find_room(space, setup.pages * PAGE_SIZE),
                            .protection = PROT_READ | PROT_WRITE};
    region.end = region.start + setup.pages * PAGE_SIZE;
    struct pool *pool = region.start && has_room_for(setup.frames)
                            ? pool_create(policy, setup.frames, &setup.settings)
                            : NULL;
    if (!pool)
        return -ENOMEM;
    if (region_map(space, &region) < 0) {
        pool_destroy(pool);
        return -ENOMEM;
    }
    space->lesson = pool;
    space->lesson_start = region.start;
    space->lesson_end = region.end;
    space->lesson_faults = space->lesson_traps = 0;
    return (int)region.start;
}

static int report_status(const struct space *space, struct lesson_status *user_status)
{
    struct lesson_status status = {space->lesson_faults, space->lesson->writebacks,
                                   space->lesson_traps, pool_hands(space->lesson)};
    return user_status ? copy_to_user(user_status, &status, sizeof status) : 0;
}

static struct lesson_slot describe_slot(const struct space *space, uint32_t slot)
{
    const struct pool *pool = space->lesson;
    if (!policy_occupied(&pool->view, slot))
        return (struct lesson_slot){.page = LESSON_EMPTY};
    const struct frame *frame = pool->frames[slot];
    return (struct lesson_slot){(frame_owner(frame).address - space->lesson_start) / PAGE_SIZE,
                                pool->policy->note ? pool->policy->note(&pool->view, slot) : 0,
                                frame_is_accessed(frame), frame_is_dirty(frame)};
}

static int lesson_step(struct space *space, struct lesson_status *status, struct lesson_slot *slots)
{
    watch_close_all(space);
    reclaim_tick(space->lesson);
    disk_wait_for_writes(&swap_disk); // in a textbook, they take no time
    for (uint32_t slot = 0; slots && slot < space->lesson->view.capacity; slot++) {
        struct lesson_slot description = describe_slot(space, slot);
        if (copy_to_user(&slots[slot], &description, sizeof description))
            return -EFAULT;
    }
    return report_status(space, status);
}

static int lesson_end(struct space *space, struct lesson_status *status)
{
    int error = report_status(space, status);
    if (!error)
        error = region_unmap(space, space->lesson_start, space->lesson_end);
    if (!error) {
        pool_destroy(space->lesson);
        space->lesson = NULL;
    }
    return error;
}

SYSCALL(lesson, enum lesson_call call, void *first, void *second)
{
    struct space *space = current->space;
    if (call == LESSON_BEGIN)
        return lesson_begin(space, first);
    if (!space->lesson || call > LESSON_END)
        return -EINVAL;
    if (call == LESSON_FORESEE) {
        space->lesson->view.next_use = (uint32_t)first;
        return 0;
    }
    return call == LESSON_STEP ? lesson_step(space, first, second) : lesson_end(space, first);
}
