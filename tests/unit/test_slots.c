// Sources: mm/slots.c
#include "mm/slots.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#define COUNT (6 * EXTENT_SLOTS + 7) // the last extent is not whole

static struct slots slots;
static jmp_buf after_panic;
static bool panic_expected;

void panic(const char *pattern, ...)
{
    if (!panic_expected)
        fail_msg("panic: %s", pattern);
    longjmp(after_panic, 1);
}

static int set_up(void **state)
{
    *state = calloc(1, slots_table_size(COUNT));
    slots_init(&slots, COUNT, *state);
    panic_expected = false;
    return 0;
}

static int tear_down(void **state)
{
    free(*state);
    return 0;
}

static void every_slot_but_the_header_and_the_retired_is_handed_out(void **state)
{
    (void)state;
    slots_retire(&slots, 50);
    uint32_t taken = 0;
    for (uint32_t slot; (slot = slots_find_any(&slots)); taken++) {
        assert_true(slot != 50 && slots_is_free(&slots, slot));
        slots_hold(&slots, slot);
    }
    assert_int_equal(taken, COUNT - 2);
    assert_int_equal(slots.peak, taken);
    assert_false(slots_is_free(&slots, COUNT));
}

static void a_slot_is_free_when_its_last_user_goes(void **state)
{
    (void)state;
    slots_hold(&slots, 9);
    slots_hold(&slots, 9);
    assert_int_equal(slots.used, 1);
    slots_release(&slots, 9);
    assert_false(slots_is_free(&slots, 9));
    slots_release(&slots, 9);
    assert_true(slots_is_free(&slots, 9) && slots.used == 0);

    panic_expected = true;
    if (setjmp(after_panic) == 0) {
        slots_release(&slots, 9);
        fail_msg("%s", "a free slot was released");
    }
}

static uint32_t lowest_idle_extent(const int *users)
{
    for (uint32_t first = EXTENT_SLOTS; first + EXTENT_SLOTS <= COUNT; first += EXTENT_SLOTS) {
        int load = 0;
        for (uint32_t i = 0; i < EXTENT_SLOTS; i++)
            load += users[first + i];
        if (load == 0)
            return first;
    }
    return 0;
}

static void the_lowest_idle_extent_is_found_through_any_churn(void **state)
{
    (void)state;
    int users[COUNT] = {0};
    uint32_t held[12] = {0};
    unsigned seed = 1;
    for (int step = 0; step < 20000; step++) {
        uint32_t *slot = &held[rand_r(&seed) % COUNT_OF(held)];
        if (*slot) {
            slots_release(&slots, *slot);
            users[*slot]--;
            *slot = 0;
        } else {
            *slot = 1 + rand_r(&seed) % (COUNT - 1);
            slots_hold(&slots, *slot);
            users[*slot]++;
        }
        assert_int_equal(slots_find_extent(&slots), lowest_idle_extent(users));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(every_slot_but_the_header_and_the_retired_is_handed_out,
                                        set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_slot_is_free_when_its_last_user_goes, set_up, tear_down),
        cmocka_unit_test_setup_teardown(the_lowest_idle_extent_is_found_through_any_churn, set_up,
                                        tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
