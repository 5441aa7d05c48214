// Each race between a process and the disk, forced on purpose.
//
// The disk holds every request for `delay` ms. An attempt starts a transfer, acts, and says
// whether it acted in time. On a busy host it may not have, so it is repeated with a slower disk.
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
    page *room = pages_new(64, ZEROS);
    page *cluster = room + -(uintptr_t)room / PAGE % 32;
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

static bool try_writing(page *pages)
{
    long long redirtied = counter("redirtied");
    transfer_start(pages, VICTIMS);
    pages_fill(pages, VICTIMS, SECOND);
    bool raced = in_flight();
    disk_settle();
    if (raced)
        CHECK_THAT(counter("redirtied") - redirtied, >=, VICTIMS);
    check_stored(pages, SECOND);
    return raced;
}

// The victim's neighbours are written with it. They change, and then become victims themselves,
// which clears their accessed bits: now only the dirty bit can tell that they must stay.
static bool try_writing_neighbours(page *pages)
{
    long long redirtied = counter("redirtied");
    write_start(pages, 1);
    pages_fill(pages + 1, VICTIMS - 1, SECOND + 1);
    page_out_without_waiting(pages + 1, VICTIMS - 1);
    bool raced = in_flight();
    disk_settle();
    if (raced)
        CHECK_THAT(counter("redirtied") - redirtied, >=, VICTIMS - 1);
    pages_fill(pages, 1, SECOND);
    check_stored(pages, SECOND);
    return raced;
}

GUEST_CASE(a_write_during_write_back)
{
    for (int in_file = 0; in_file <= 1; in_file++) {
        force(try_writing, write_start, in_file);
        force(try_writing_neighbours, NULL, in_file);
    }
}

static bool try_faulting_twice(page *pages)
{
    pages_evict(pages, VICTIMS);
    pages_advise(pages, VICTIMS, MADV_RANDOM);
    long long waits = counter("transit_waits");
    pid_t child = child_start();
    if (child == 0)
        usleep(1000 * delay / 3);
    else
        disk_slow();
    CHECK_PAGES(pages, 1, FIRST);
    if (child == 0)
        _exit(0);
    CHECK_THAT(child_wait(child), ==, 0);
    return counter("transit_waits") > waits;
}

GUEST_CASE(two_faults_on_a_page_in_transit)
{
    force(try_faulting_twice, NULL, false);
    force(try_faulting_twice, NULL, true);
}

static bool try_overwriting(page *pages)
{
    transfer_start(pages, VICTIMS);
    bool raced = in_flight();
    pages_fill(pages, VICTIMS, SECOND);
    disk_settle();
    check_stored(pages, SECOND);
    return raced;
}

GUEST_CASE(a_write_to_a_page_being_prefetched)
{
    force(try_overwriting, read_start, false);
    force(try_overwriting, read_start, true);
}

// Takes whatever frames and slots were freed too early, and sees whether the disk tramples them.
static void reuse_frames_and_slots(void)
{
    size_t count = (size_t)counter("frames_free") / 2;
    tunable_set("disk_delay_ms", 0);
    page *pages = pages_new(count, THIRD);
    pages_evict(pages, 32);
    disk_settle();
    CHECK_PAGES(pages, count, THIRD);
    pages_unmap(pages, count);
}

static bool try_unmapping(page *pages)
{
    transfer_start(pages, VICTIMS);
    bool raced = in_flight();
    pages_unmap(pages, VICTIMS);
    reuse_frames_and_slots();
    if (file >= 0)
        CHECK_FILE(file, 0, VICTIMS, FIRST);
    return raced;
}

GUEST_CASE(munmap_during_io)
{
    force_every_way(try_unmapping);
}

static bool try_moving(page *pages)
{
    page *to = pages_new(VICTIMS, ZEROS);
    size_t size = VICTIMS * PAGE;
    transfer_start(pages, VICTIMS);
    bool raced = in_flight();
    CHECK(mremap(pages, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, to) == to);
    disk_settle();
    check_stored(to, FIRST);
    return raced;
}

GUEST_CASE(mremap_during_io)
{
    force_every_way(try_moving);
}

static bool try_exiting(page *pages)
{
    pages_unmap(pages, VICTIMS);
    pid_t child = child_start();
    if (child == 0) {
        transfer_start(victims_new(), VICTIMS);
        _exit(in_flight() ? 0 : 2);
    }
    int status = child_wait(child);
    CHECK(status == 0 || status == 2);
    reuse_frames_and_slots();
    if (file >= 0)
        CHECK_FILE(file, 0, VICTIMS, FIRST);
    return status == 0;
}

GUEST_CASE(exit_during_io)
{
    force_every_way(try_exiting);
}

static bool try_killing(page *pages)
{
    pages_evict(pages, VICTIMS);
    disk_slow();
    pid_t child = child_start();
    if (child == 0) {
        page_touch(pages);
        pause();
    }
    usleep(1000 * delay / 3);
    CHECK(kill(child, SIGKILL) == 0);
    bool raced = in_flight();
    CHECK_THAT(child_wait(child), ==, KILLED_BY(SIGKILL));
    reuse_frames_and_slots();
    CHECK_PAGES(pages, VICTIMS, FIRST);
    return raced;
}

GUEST_CASE(a_kill_during_a_fault)
{
    force(try_killing, NULL, false);
    force(try_killing, NULL, true);
}

static bool try_forking(page *pages)
{
    transfer_start(pages, VICTIMS);
    pid_t child = child_start();
    if (child == 0) {
        CHECK_PAGES(pages, VICTIMS, FIRST);
        pages_fill(pages, VICTIMS, SECOND);
        disk_settle();
        pages_evict(pages, VICTIMS);
        CHECK_PAGES(pages, VICTIMS, SECOND);
        _exit(0);
    }
    bool raced = in_flight();
    CHECK_THAT(child_wait(child), ==, 0);
    check_stored(pages, file < 0 ? FIRST : SECOND);
    return raced;
}

GUEST_CASE(fork_during_io)
{
    force_every_way(try_forking);
}

static bool try_truncating(page *pages)
{
    transfer_start(pages, VICTIMS);
    bool raced = in_flight();
    CHECK(ftruncate(file, 0) == 0);
    tunable_set("disk_delay_ms", 0);
    int heir = file_new_unnamed(VICTIMS, SECOND); // to the freed blocks
    CHECK_KILLED(page_touch(pages), SIGBUS);
    CHECK(ftruncate(file, VICTIMS * PAGE) == 0);
    disk_settle();
    CHECK_PAGES(pages, VICTIMS, ZEROS);
    page *inherited = pages_map(VICTIMS, MAP_SHARED, heir);
    CHECK_PAGES(inherited, VICTIMS, SECOND);
    check_stored(inherited, SECOND);
    return raced;
}

GUEST_CASE(truncate_during_io)
{
    force(try_truncating, write_start, true);
    force(try_truncating, read_start, true);
}

// The call faults on the file that it is in the middle of, even on the very page.
CASE(read_into_and_write_from_a_mapping_of_the_same_file)
{
    for (int flags = MAP_SHARED; flags <= MAP_PRIVATE; flags++) {
        file = file_new_unnamed(4, FIRST);
        page *pages = pages_map(4, flags, file);
        CHECK_PAGES(pages, 4, FIRST);
        pages_evict(pages, 4);
        CHECK(pread(file, pages, PAGE, 0) == PAGE);
        CHECK(pread(file, pages + 1, PAGE, 2 * PAGE) == PAGE);
        pages_evict(pages, 4);
        CHECK(pwrite(file, pages + 3, PAGE, 3 * PAGE) == PAGE);
        CHECK(pwrite(file, pages, 2 * PAGE, 4 * PAGE) == 2 * PAGE);
        CHECK_FILE(file, 3, 1, FIRST + 3);
        CHECK_FILE(file, 4, 1, FIRST);
        CHECK_FILE(file, 5, 1, FIRST + 2);
    }
}

RUN_CASES
