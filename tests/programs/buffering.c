// Page buffering and clustering: each mechanism with its tunable on, and then off.
#include "tests/programs/pages.h"

// Lets the daemon free a page's frame, and touches the page before the frame is reused.
static void touch_pages_just_evicted(void)
{
    size_t count = 2 * memory_pages(), oldest = 0;
    page *pages = pages_new(count, ZEROS);
    pages_advise(pages, count, MADV_RANDOM);
    for (size_t p = 0; p < count; p++) {
        pages_fill(pages + p, 1, FIRST + p);
        if (p % 8 == 0 && p > count / 4)
            usleep(200);
        for (; oldest < p && oldest < count / 8 && !pages_resident(pages + oldest, 1); oldest++)
            CHECK_PAGES(pages + oldest, 1, FIRST + oldest);
    }
    pages_unmap(pages, count);
}

GUEST_CASE(a_freed_frame_is_rescued_without_io)
{
    long long rescues[2], reads[2];
    for (int on = 0; on <= 1; on++) {
        tunable_set("rescue", on);
        rescues[on] = -counter("rescue_faults");
        reads[on] = COUNT("swap_ins", touch_pages_just_evicted());
        rescues[on] += counter("rescue_faults");
    }
    CHECK_THAT(rescues[0], ==, 0);
    CHECK_THAT(rescues[1], >, 20);
    CHECK_THAT(reads[1], <, reads[0] - 20);
}

// Faults on one page while a child's writes fill the queue of a slow disk.
static void read_behind_writes(void)
{
    page *wanted = pages_new(1, FIRST);
    pages_evict(wanted, 1);
    struct gate filled = gate_make();
    pid_t child = child_start();
    if (child == 0) {
        page *pages = pages_new(MIB, SECOND);
        tunable_set("disk_delay_ms", 25);
        gate_open(filled);
        pages_evict(pages, MIB);
        _exit(0);
    }
    gate_pass(filled);
    usleep(5000);
    CHECK_PAGES(wanted, 1, FIRST);
    tunable_set("disk_delay_ms", 0);
    CHECK_THAT(child_wait(child), ==, 0);
}

GUEST_CASE(reads_go_ahead_of_queued_writes)
{
    for (int tries = 0; COUNT("reads_ahead_of_writes", read_behind_writes()) == 0; tries++)
        CHECK(tries < 5); // a busy host may make us miss the queue
    tunable_set_for_case("reads_first", 0);
    CHECK_THAT(COUNT("reads_ahead_of_writes", read_behind_writes()), ==, 0);
}

static void zero_fill_after_a_rest(void)
{
    memory_squeeze();
    for (int i = 0; i < 20; i++)
        usleep(2000);
    CHECK_PAGES(pages_new(32, ZEROS), 32, ZEROS);
}

GUEST_CASE(frames_are_zeroed_in_idle_time)
{
    memory_squeeze();
    WAIT_UNTIL(COUNT("zeroed_hits", pages_unmap(pages_new(16, FIRST), 16)) >= 16);
    tunable_set_for_case("idle_zero", 0);
    CHECK_THAT(COUNT("idle_zeroed", zero_fill_after_a_rest()), ==, 0);
    CHECK_THAT(COUNT("zeroed_hits", zero_fill_after_a_rest()), ==, 0);
}

// Sweeps through the pages, writing and then reading, and checks the mean size of a request.
static void check_requests(page *pages, size_t count, int least, int most)
{
    long long writes = -counter("swap_writes"), written = -counter("swap_outs");
    pages_fill(pages, count, FIRST);
    pages_evict(pages, count);
    writes += counter("swap_writes"), written += counter("swap_outs");
    long long reads = -counter("swap_reads"), read = -counter("swap_ins");
    CHECK_PAGES(pages, count, FIRST);
    reads += counter("swap_reads"), read += counter("swap_ins");

    CHECK(written >= count && read >= count / 2); // some are rescued
    long long means[] = {(written + writes / 2) / writes, (read + reads / 2) / reads};
    for (size_t i = 0; i < LENGTH(means); i++) {
        CHECK_THAT(means[i], >=, least);
        CHECK_THAT(means[i], <=, most);
    }
}

GUEST_CASE(neighbours_travel_together)
{
    size_t count = 2 * memory_pages();
    long long suspensions = counter("suspensions");
    IN_CHILD(check_requests(pages_new(count, ZEROS), count, 12, 32));
    CHECK_THAT(counter("suspensions"), ==, suspensions); // it ran alone, however large it was
    tunable_set_for_case("cluster", 1);
    check_requests(pages_new(count, ZEROS), count, 1, 1);
}

// Pages leave one by one in random order, and regions come and go, until swap has turned over.
GUEST_CASE(neighbours_travel_together_after_long_churn)
{
    size_t count = 2 * memory_pages();
    page *pages = pages_new(count, FIRST), *others[16] = {NULL};
    uint64_t random_state = 1;
    long long enough = counter("swap_outs") + 2 * counter("slots_total");
    while (counter("swap_outs") < enough) {
        for (int i = 0; i < 100; i++)
            pages[random_below(&random_state, count)].words[0]++;
        page **other = &others[random_below(&random_state, LENGTH(others))];
        if (*other)
            pages_unmap(*other, 100);
        *other = pages_new(100, ZEROS);
        pages_fill(*other, 1 + random_below(&random_state, 100), SECOND);
    }
    pages_evict(pages, count);
    CHECK_THAT(count /
                   COUNT("swap_reads", for (size_t p = 0; p < count; p++) page_touch(pages + p)),
               >=, 12);
    check_requests(pages, count, 12, 32);
}

RUN_CASES
