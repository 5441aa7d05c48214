// Processes that compete for memory. The host chooses the scope and load control, and compares.
#include "tests/programs/pages.h"

#define SMALL 48 // pages
#define JOBS  4

// A small process and a hog take turns. Prints how often the small one found a page gone.
GUEST_CASE(a_hog_and_a_small_process)
{
    struct gate hog_turn = gate_make(), small_turn = gate_make();
    size_t count = 3 * memory_pages();
    int rounds = 5;
    pid_t hog = child_start();
    if (hog == 0) {
        page *pages = pages_new(count, ZEROS);
        for (int round = 0; round < rounds; round++) {
            gate_pass(hog_turn);
            pages_fill(pages, count, FIRST);
            gate_open(small_turn);
        }
        _exit(0);
    }
    page *pages = pages_new(SMALL, SECOND);
    size_t lost = 0;
    for (int round = 0; round < rounds; round++) {
        gate_open(hog_turn);
        gate_pass(small_turn);
        lost += SMALL - pages_resident(pages, SMALL);
        CHECK_PAGES(pages, SMALL, SECOND);
    }
    CHECK_THAT(child_wait(hog), ==, 0);
    dprintf(1, "lost %zu of %d\n", lost, rounds * SMALL);
}

// Each job wants half of memory, at random. None may stop until all have done their share, so a
// job that load control never brought back would keep the batch going for ever.
GUEST_CASE(a_batch_that_needs_twice_the_memory)
{
    size_t count = memory_pages() / 2;
    volatile uint32_t *done = pages_new_shared(1)->words;
    for (int job = 0; job < JOBS; job++) {
        if (child_start() != 0)
            continue;
        page *pages = pages_new(count, FIRST);
        uint64_t random_state = job;
        for (uint32_t finished = 0; finished < JOBS;) {
            uint32_t p = random_below(&random_state, count);
            pages[p].words[0] = stamp_word(FIRST + p, 0);
            CHECK_PAGES(pages + p, 1, FIRST + p);
            done[job]++;
            finished = 0;
            for (int other = 0; other < JOBS; other++)
                finished += done[other] >= 8 * count;
        }
        _exit(0);
    }
    for (int job = 0; job < JOBS; job++)
        CHECK_THAT(child_wait(-1), ==, 0);
}

// No one of the crowd is worth suspending, but together they leave no room for the large process.
// The crowd never rests, so the large one finishes only if it is given turns all the same.
GUEST_CASE(a_large_process_among_a_crowd_of_small_ones)
{
    size_t memory = memory_pages();
    pid_t crowd[40];
    for (size_t n = 0; n < LENGTH(crowd); n++) {
        if ((crowd[n] = child_start()) != 0)
            continue;
        page *pages = pages_new(memory / 250, FIRST);
        for (;; usleep(20000))
            CHECK_PAGES(pages, memory / 250, FIRST);
    }
    pid_t large = child_start();
    if (large == 0) {
        page *pages = pages_new(memory, SECOND);
        while (counter("resumptions") < 2)
            CHECK_PAGES(pages, memory, SECOND);
        _exit(0);
    }
    CHECK_THAT(child_wait(large), ==, 0);
    for (size_t n = 0; n < LENGTH(crowd); n++)
        CHECK(kill(crowd[n], SIGKILL) == 0 && child_wait(crowd[n]) == KILLED_BY(SIGKILL));
}

RUN_CASES
