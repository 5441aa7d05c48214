// For races.c: forcing a race between a process and the disk.
//
// The disk holds every request for `delay` ms. An attempt starts a transfer, acts, and says
// whether it acted in time. On a busy host it may not have, so it is repeated with a slower disk.
#pragma once

#include "tests/programs/pages.h"

#include <sys/time.h>

#define VICTIMS 8

static int delay;
static int64_t started;

static void interrupt(int signal)
{
    (void)signal;
}

static void disk_slow(void)
{
    tunable_set("disk_delay_ms", delay);
    started = clock_ms();
}

static bool in_flight(void)
{
    return clock_ms() - started < delay - 1;
}

// MADV_PAGEOUT waits for its writes unless a signal comes.
static void page_out_without_waiting(page *pages, size_t count)
{
    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = interrupt}, NULL) == 0);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL) == 0);
    CHECK(madvise(pages, count * PAGE, MADV_PAGEOUT) == 0 || errno == EINTR);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL) == 0);
}

static void write_start(page *pages, size_t count)
{
    disk_slow();
    page_out_without_waiting(pages, count);
}

static void read_start(page *pages, size_t count)
{
    pages_evict(pages, count);
    disk_slow();
    pages_advise(pages, count, MADV_WILLNEED);
}

static void disk_settle(void)
{
    tunable_set("disk_delay_ms", 0);
    usleep(2000 * delay);
}

// What an attempt races with.
static void (*transfer_start)(page *pages, size_t count);
static int file; // that backs the pages, or -1

static page *victims_new(void)
{
    // Pages travel together only within an aligned group of 64.
    page *room = pages_new(128, ZEROS);
    page *cluster = room + -(uintptr_t)room / PAGE % 64;
    page *pages = file < 0 ? cluster : pages_map(VICTIMS, MAP_SHARED, file);
    pages_fill(pages, VICTIMS, FIRST);
    return pages;
}

static void force(bool (*attempt)(page *pages), void (*start)(page *pages, size_t count),
                  bool in_file)
{
    transfer_start = start;
    for (delay = 15; delay <= 1000; delay *= 2) {
        file = in_file ? file_new_unnamed(VICTIMS, THIRD) : -1;
        bool raced = attempt(victims_new());
        tunable_set("disk_delay_ms", 0);
        if (raced)
            return;
    }
    FAIL("the race never happened");
}

static void force_every_way(bool (*attempt)(page *pages))
{
    force(attempt, write_start, false);
    force(attempt, write_start, true);
    force(attempt, read_start, false);
    force(attempt, read_start, true);
}

// Checks the copy in memory, and then the disk's.
static void check_stored(page *pages, uint32_t stamp)
{
    CHECK_PAGES(pages, VICTIMS, stamp);
    pages_evict(pages, VICTIMS);
    CHECK_THAT(pages_resident(pages, VICTIMS), ==, 0);
    CHECK_PAGES(pages, VICTIMS, stamp);
}
