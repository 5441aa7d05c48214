// Where pages go in swap, shown by the size of the disk's requests.
#include "tests/programs/pages.h"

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
    IN_CHILD(check_requests(pages_new(count, ZEROS), count, 12, 64));
    CHECK_THAT(counter("suspensions"), ==, suspensions); // it ran alone, however large it was
    tunable_set_for_case("cluster", 1);
    check_requests(pages_new(count, ZEROS), count, 1, 1);
}

// Returns the mean size of a read.
static long long sweep(page *pages, size_t count)
{
    pages_evict(pages, count);
    return count / COUNT("swap_reads", for (size_t p = 0; p < count; p++) page_touch(pages + p));
}

static void write_at_random(page *pages, size_t count, size_t touches)
{
    static uint64_t random_state = 1;
    for (size_t i = 0; i < touches; i++)
        pages[random_below(&random_state, count)].words[0]++;
}

// Pages leave one by one in random order, and regions come and go, until swap has turned over.
static void churn(page *pages, size_t count)
{
    page *others[16] = {NULL};
    uint64_t random_state = 1;
    long long enough = counter("swap_outs") + counter("slots_total");
    while (counter("swap_outs") < enough) {
        write_at_random(pages, count, 100);
        page **other = &others[random_below(&random_state, LENGTH(others))];
        if (*other)
            pages_unmap(*other, 100);
        *other = pages_new(100, ZEROS);
        pages_fill(*other, 1 + random_below(&random_state, 100), SECOND);
    }
}

GUEST_CASE(pages_that_are_read_in_order_stay_together_through_long_churn)
{
    size_t count = 2 * memory_pages();
    page *pages = pages_new(count, FIRST);
    sweep(pages, count);
    churn(pages, count);
    CHECK_THAT(sweep(pages, count), >=, 10);
    check_requests(pages, count, 12, 64);
}

GUEST_CASE(without_packing_all_pages_stay_together)
{
    tunable_set_for_case("pack", 0);
    size_t count = 2 * memory_pages();
    page *pages = pages_new(count, FIRST);
    churn(pages, count);
    CHECK_THAT(sweep(pages, count), >=, 12);
}

static long long mean_random_write(page *pages, size_t count)
{
    write_at_random(pages, count, count); // until memory holds a random choice of them
    long long before = counter("swap_outs");
    long long requests = COUNT("swap_writes", write_at_random(pages, count, 2 * count));
    return (counter("swap_outs") - before) / requests;
}

GUEST_CASE(scattered_pages_share_a_write_and_one_sweep_sends_them_home)
{
    size_t count = 2 * memory_pages();
    page *pages = pages_new(count, FIRST);
    CHECK_THAT(mean_random_write(pages, count), >=, 10);
    CHECK_THAT(sweep(pages, count), <, 4);
    CHECK_THAT(sweep(pages, count), >=, 8);
    CHECK_THAT(COUNT("swap_outs", sweep(pages, count)), <, count / 20); // they move only once
    CHECK_THAT(mean_random_write(pages, count), <, 5);                  // and then they stay
}

GUEST_CASE(a_write_bridges_clean_pages_but_only_between_dirty_ones)
{
    enum { PAGES = 256, STEP = 4 };
    long long requests[2];
    for (int on = 0; on <= 1; on++) {
        tunable_set("bridge", on);
        page *pages = pages_new(PAGES, FIRST);
        sweep(pages, PAGES);
        CHECK_THAT(COUNT("swap_outs", pages_evict(pages, PAGES)), ==, 0);
        CHECK_PAGES(pages, PAGES, FIRST);
        for (size_t p = 0; p < PAGES; p += STEP)
            pages_fill(pages + p, 1, SECOND + p);
        requests[on] = COUNT("swap_writes", pages_evict(pages, PAGES));
        for (size_t p = 0; p < PAGES; p++)
            CHECK_PAGES(pages + p, 1, (p % STEP ? FIRST : SECOND) + p);
        pages_unmap(pages, PAGES);
    }
    CHECK_THAT(requests[0], >, PAGES / STEP * 3 / 4);
    CHECK_THAT(requests[1], <=, PAGES / 16);
}

RUN_CASES
