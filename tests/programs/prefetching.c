// Prefetch, from swap and from files, shown by the faults that it saves.
#include "tests/programs/pages.h"

#define RUN 512 // pages

enum order { UP, DOWN, SHUFFLED };

// Returns RUN pages that are all on a disk.
static page *stored_pages(bool in_file)
{
    page *pages =
        in_file ? pages_map(RUN, MAP_SHARED, file_new_unnamed(RUN, FIRST)) : pages_new(RUN, FIRST);
    CHECK_PAGES(pages, RUN, FIRST);
    pages_evict(pages, RUN);
    return pages;
}

static void visit(page *pages, enum order order)
{
    uint32_t sequence[RUN];
    uint64_t random_state = 1;
    for (uint32_t i = 0; i < RUN; i++) {
        uint32_t other = order == SHUFFLED ? random_below(&random_state, i + 1) : i;
        sequence[i] = i;
        sequence[i] = sequence[other];
        sequence[other] = order == DOWN ? RUN - 1 - i : i;
    }
    for (uint32_t i = 0; i < RUN; i++)
        CHECK_PAGES(pages + sequence[i], 1, FIRST + sequence[i]);
}

struct cost {
    long long major_faults, requests, prefetched, used;
};

static struct cost cost_of(bool in_file, int advice, enum order order)
{
    page *pages = stored_pages(in_file);
    pages_advise(pages, RUN, advice);
    struct cost before = {counter("major_faults"), counter("disk_reads"), counter("prefetched"),
                          counter("prefetch_used")};
    visit(pages, order);
    struct cost cost = {
        counter("major_faults") - before.major_faults, counter("disk_reads") - before.requests,
        counter("prefetched") - before.prefetched, counter("prefetch_used") - before.used};
    pages_unmap(pages, RUN);
    return cost;
}

GUEST_CASE(a_sequential_reader_is_served_ahead_in_either_direction)
{
    for (int in_file = 0; in_file <= 1; in_file++) {
        for (enum order order = UP; order <= DOWN; order++) {
            struct cost cost = cost_of(in_file, MADV_NORMAL, order);
            CHECK_THAT(cost.major_faults, <, RUN / 10);
            CHECK_THAT(cost.requests, <, RUN / 8); // so the window has grown
            CHECK_THAT(cost.used, >, RUN * 9 / 10);
        }
    }
}

GUEST_CASE(with_readahead_off_every_page_is_a_fault)
{
    tunable_set_for_case("readahead", 0);
    for (int in_file = 0; in_file <= 1; in_file++) {
        struct cost cost = cost_of(in_file, MADV_NORMAL, UP);
        CHECK_THAT(cost.major_faults, >=, RUN);
        CHECK_THAT(cost.prefetched, ==, 0);
    }
}

GUEST_CASE(random_access_starts_no_stream)
{
    tunable_set_for_case("read_around", 0);
    for (int in_file = 0; in_file <= 1; in_file++)
        CHECK_THAT(cost_of(in_file, MADV_NORMAL, SHUFFLED).prefetched, <, RUN / 20);
}

GUEST_CASE(a_working_set_that_fits_is_read_in_groups)
{
    struct cost cost = cost_of(false, MADV_NORMAL, SHUFFLED);
    CHECK_THAT(cost.requests, <, RUN / 2);
    CHECK_THAT(cost.used, >, RUN / 2);
    CHECK_THAT(cost_of(false, MADV_RANDOM, SHUFFLED).requests, >=, RUN);
}

// Touches `rest` pages at random, and the `busy` ones after them ten times as often.
static void wander(page *pages, size_t rest, size_t busy)
{
    static uint64_t random_state = 1;
    for (size_t touch = 0; touch < 3 * memory_pages(); touch++) {
        page_touch(pages + random_below(&random_state, rest));
        for (int n = 0; busy && n < 10; n++)
            page_touch(pages + rest + random_below(&random_state, busy));
    }
}

// In the last case, the pages that fault would fit by themselves, so a few guesses are wrong.
GUEST_CASE(a_working_set_that_does_not_fit_is_soon_left_alone)
{
    const struct {
        size_t rest, busy; // in percent of memory
    } shares[] = {{200, 0}, {120, 0}, {60, 70}};
    for (size_t i = 0; i < LENGTH(shares); i++) {
        size_t rest = memory_pages() * shares[i].rest / 100;
        size_t busy = memory_pages() * shares[i].busy / 100;
        page *pages = pages_new(rest + busy, FIRST);
        wander(pages, rest, busy);
        long long before = counter("prefetched");
        long long read = COUNT("swap_ins", wander(pages, rest, busy));
        CHECK_THAT(counter("prefetched") - before, <, read / (busy ? 8 : 20));
        pages_unmap(pages, rest + busy);
    }
}

// Just after a sweep, the missing pages are in a few whole groups, as they are after a move.
GUEST_CASE(a_working_set_that_nearly_fits_is_not_mistaken_for_a_new_one)
{
    for (size_t percent = 115; percent <= 160; percent += 15) {
        size_t count = memory_pages() * percent / 100;
        page *pages = pages_new(count, FIRST);
        long long before = counter("prefetched");
        long long read = COUNT("swap_ins", wander(pages, count, 0));
        CHECK_THAT(counter("prefetched") - before, <, 64 + read / 10);
        pages_unmap(pages, count);
    }
}

GUEST_CASE(madv_random_turns_it_off)
{
    for (int in_file = 0; in_file <= 1; in_file++)
        CHECK_THAT(cost_of(in_file, MADV_RANDOM, UP).major_faults, >=, RUN);
}

GUEST_CASE(madv_sequential_starts_at_the_first_fault)
{
    for (int in_file = 0; in_file <= 1; in_file++) {
        page *plain = stored_pages(in_file), *advised = stored_pages(in_file);
        pages_advise(advised, RUN, MADV_SEQUENTIAL);
        CHECK_THAT(COUNT("prefetched", page_touch(plain + 100)), <, 16);
        CHECK_THAT(COUNT("prefetched", page_touch(advised + 100)), >=, 16);
    }
}

GUEST_CASE(madv_willneed_reads_in_the_background)
{
    for (int in_file = 0; in_file <= 1; in_file++) {
        page *pages = stored_pages(in_file);
        CHECK_THAT(COUNT("prefetched", pages_advise(pages, 100, MADV_WILLNEED)), >=, 100);
        WAIT_UNTIL(pages_resident(pages, 100) == 100);
        CHECK_THAT(COUNT("major_faults", CHECK_PAGES(pages, 100, FIRST)), ==, 0);
    }
}

GUEST_CASE(madv_willneed_skips_nothing_when_fewer_frames_are_free_than_a_group_needs)
{
    tunable_set_for_case("low_free", 20);
    tunable_set_for_case("high_free", 30);
    page *pages = stored_pages(false);
    pages_new(memory_pages(), SECOND); // fills the frames that they left
    CHECK_THAT(COUNT("prefetched", pages_advise(pages, 200, MADV_WILLNEED)), >=, 200);
}

GUEST_CASE(pages_that_leave_untouched_count_as_wasted)
{
    tunable_set_for_case("readahead", 0); // or our own code would be counted too
    page *pages = stored_pages(false);
    memory_squeeze();
    pages_advise(pages, 64, MADV_WILLNEED);
    CHECK_THAT(COUNT("prefetch_used", CHECK_PAGES(pages, 24, FIRST)), ==, 24);
    CHECK_THAT(COUNT("prefetch_wasted", memory_squeeze()), ==, 40);
}

GUEST_CASE(read_is_served_ahead_too)
{
    int file = file_new_unnamed(RUN, FIRST);
    page *pages = pages_map(RUN, MAP_SHARED, file);
    CHECK_PAGES(pages, RUN, FIRST);
    pages_evict(pages, RUN);
    long long requests = COUNT("disk_reads", CHECK_FILE(file, 0, RUN, FIRST));
    CHECK(requests > 0 && requests < RUN / 8);
}

// The readers never let the disk's queue run empty, and only the end of this case stops them.
GUEST_CASE(a_prefetched_page_arrives_however_busy_the_disk)
{
    enum { READERS = 4 };
    tunable_set_for_case("disk_delay_ms", 8);
    page *wanted = pages_new(1, FIRST);
    pages_evict(wanted, 1);
    struct gate busy = gate_make();
    pid_t readers[READERS];
    for (int n = 0; n < READERS; n++) {
        if ((readers[n] = child_start()) > 0)
            continue;
        page *own = pages_new(1, SECOND);
        pages_advise(own, 1, MADV_RANDOM);
        for (int round = 0;; round++) {
            pages_evict(own, 1);
            page_touch(own);
            if (round == 2)
                gate_open(busy);
        }
    }
    for (int n = 0; n < READERS; n++)
        gate_pass(busy);
    pages_advise(wanted, 1, MADV_WILLNEED);
    CHECK_PAGES(wanted, 1, FIRST);
    for (int n = 0; n < READERS; n++)
        CHECK(kill(readers[n], SIGKILL) == 0 && child_wait(readers[n]) == KILLED_BY(SIGKILL));
}

RUN_CASES
