// CLOCK-Pro (Jiang, Chen and Zhang, USENIX 2005). Clock asks whether a page was used lately;
// CLOCK-Pro asks whether it was used twice in less time than the idlest hot page has gone unused.
// Only cold pages are evicted, so a scan or a long loop flows past the hot ones.
//
//       fault             used again, or faulted on again, in its test period
//     --------> on test ------------------------------------------------------> hot
//                |   ^                                                           |
//       the test |   | used                               unused for a whole lap |
//           ends v   |                                           of the hot hand |
//                cold <----------------------------------------------------------+
//
// A page on test is a cold page, and its test goes on in the history after it is evicted. A test
// passed shows that cold pages deserve more room, and a test failed that they deserve less.
//
// The paper keeps all pages on one circle, where each of three hands skips those of the others.
// Here each hand has a queue of its own pages, and a stamp gives a page's place on the circle.
//
// The access that faulted sets the accessed bit when it is retried, and so do its neighbours in the
// same page. That is not reuse, so a page first waits out of the hands' sight, and then loses its
// bit.
#include "mm/policy/history.h"
#include "mm/policy/queue.h"

// The paper remembers one evicted page for each slot. But once idle pages have made themselves hot,
// a loop can displace them only if the history spans it.
#define HISTORY_PER_SLOT 2

enum status { COLD, ON_TEST, HOT };

struct resident {
    uint64_t page;
    uint32_t stamp; // while it waits, the time it arrived
    uint8_t status;
    bool waiting;
};

struct clockpro {
    struct queue waiting, cold, hot; // the hands point at the oldest cold and hot pages
    struct history evicted;          // and the test hand at the oldest of these
    uint32_t stamps;
    uint32_t cold_target;
    uint32_t full_at; // pages in the pool at the last eviction; the kernel keeps some slots empty
    struct resident slots[]; // followed by the history's entries and the queues' links
};

static uint32_t waiting_time(const struct policy_pool *pool)
{
    return pool->capacity / 32 + 1;
}

static uint32_t least_cold(const struct policy_pool *pool)
{
    return pool->capacity / 100 + 1;
}

static void test_passed(struct policy_pool *pool)
{
    struct clockpro *pro = pool->state;
    if (pro->cold_target + least_cold(pool) < pool->capacity)
        pro->cold_target++;
}

static void test_failed(struct policy_pool *pool)
{
    struct clockpro *pro = pool->state;
    if (pro->cold_target > least_cold(pool))
        pro->cold_target--;
}

// A test period lasts until the hot hand goes by.
static bool behind_hot_hand(const struct clockpro *pro, uint32_t stamp)
{
    return pro->hot.length > 0 && (int32_t)(stamp - pro->slots[pro->hot.oldest].stamp) < 0;
}

static struct queue *queue_of(struct clockpro *pro, uint32_t slot)
{
    if (pro->slots[slot].waiting)
        return &pro->waiting;
    return pro->slots[slot].status == HOT ? &pro->hot : &pro->cold;
}

// Moves a page to the head of the circle, which every hand reaches last.
static void move_to_head(struct clockpro *pro, uint32_t slot, enum status status)
{
    queue_drop(queue_of(pro, slot), slot);
    pro->slots[slot].waiting = false;
    pro->slots[slot].status = status;
    pro->slots[slot].stamp = pro->stamps++;
    queue_push(queue_of(pro, slot), slot);
}

static void stop_waiting(struct policy_pool *pool)
{
    struct clockpro *pro = pool->state;
    uint32_t slot = pro->waiting.oldest;
    policy_clear_accessed(pool, slot);
    move_to_head(pro, slot, pro->slots[slot].status);
}

// Ends the tests of evicted pages that the hot hand has passed, and keeps room for one more.
static void run_test_hand(struct policy_pool *pool)
{
    struct clockpro *pro = pool->state;
    struct history *evicted = &pro->evicted;
    while (evicted->length == evicted->capacity ||
           (evicted->length > 0 && behind_hot_hand(pro, history_oldest_stamp(evicted)))) {
        if (history_drop_oldest(evicted))
            test_failed(pool);
    }
}

// Turns one hot page cold.
static void run_hot_hand(struct policy_pool *pool)
{
    struct clockpro *pro = pool->state;
    while (policy_clear_accessed(pool, pro->hot.oldest))
        move_to_head(pro, pro->hot.oldest, HOT);
    move_to_head(pro, pro->hot.oldest, COLD);
    run_test_hand(pool);
}

// The cold hand. It ends because every page that it spares loses its accessed bit.
static uint32_t clockpro_victim(struct policy_pool *pool)
{
    struct clockpro *pro = pool->state;
    pro->full_at = pool->count;
    for (;;) {
        while (pro->cold.length < pro->cold_target && pro->hot.length > 0)
            run_hot_hand(pool);
        if (pro->cold.length == 0) {
            stop_waiting(pool);
            continue;
        }
        uint32_t slot = pro->cold.oldest;
        struct resident *resident = &pro->slots[slot];
        if (resident->status == ON_TEST && behind_hot_hand(pro, resident->stamp)) {
            resident->status = COLD;
            test_failed(pool);
        }
        if (!policy_clear_accessed(pool, slot))
            return slot;
        if (resident->status == ON_TEST)
            test_passed(pool);
        move_to_head(pro, slot, resident->status == ON_TEST ? HOT : ON_TEST);
    }
}

static void clockpro_insert(struct policy_pool *pool, uint32_t slot, uint64_t page)
{
    struct clockpro *pro = pool->state;
    enum status status = ON_TEST;
    if (page == POLICY_NO_PAGE) {
        status = COLD;
    } else if (history_forget(&pro->evicted, page)) {
        status = HOT;
        test_passed(pool);
    } else if (pool->count + pro->cold_target < pro->full_at) {
        status = HOT; // memory is still filling, so no page has to make way for it
    }
    pro->slots[slot] = (struct resident){page, (uint32_t)pool->now, status, .waiting = true};
    queue_push(&pro->waiting, slot);
}

static void clockpro_remove(struct policy_pool *pool, uint32_t slot, bool evicted)
{
    struct clockpro *pro = pool->state;
    const struct resident *resident = &pro->slots[slot];
    queue_drop(queue_of(pro, slot), slot);
    if (evicted && resident->status == ON_TEST && !resident->waiting &&
        resident->page != POLICY_NO_PAGE) {
        run_test_hand(pool);
        history_add(&pro->evicted, resident->page, resident->stamp);
    }
}

static void clockpro_tick(struct policy_pool *pool)
{
    struct clockpro *pro = pool->state;
    while (pro->waiting.length > 0 &&
           (uint32_t)pool->now - pro->slots[pro->waiting.oldest].stamp > waiting_time(pool))
        stop_waiting(pool);
}

static size_t clockpro_state_size(uint32_t capacity)
{
    size_t each = sizeof(struct resident) + HISTORY_PER_SLOT * sizeof(struct history_entry) +
                  sizeof(struct queue_link);
    return sizeof(struct clockpro) + capacity * each;
}

static void clockpro_init(struct policy_pool *pool)
{
    struct clockpro *pro = pool->state;
    pro->evicted.capacity = HISTORY_PER_SLOT * pool->capacity;
    pro->evicted.entries = (struct history_entry *)&pro->slots[pool->capacity];
    pro->waiting.links = (struct queue_link *)&pro->evicted.entries[pro->evicted.capacity];
    pro->cold.links = pro->hot.links = pro->waiting.links;
    pro->cold_target = least_cold(pool);
    pro->full_at = pool->capacity;
}

static struct policy_hands clockpro_hands(const struct policy_pool *pool)
{
    const struct clockpro *pro = pool->state;
    return (struct policy_hands){
        .select = pro->cold.length > 0 ? pro->cold.oldest : POLICY_NO_SLOT,
        .clear = pro->hot.length > 0 ? pro->hot.oldest : POLICY_NO_SLOT,
    };
}

static uint32_t clockpro_status(const struct policy_pool *pool, uint32_t slot)
{
    const struct clockpro *pro = pool->state;
    return pro->slots[slot].status;
}

static const struct policy clockpro_policy = {
    .name = "clockpro",
    .summary = "CLOCK-Pro: keeps the pages that are reused soonest, through scans and loops",
    .state_size = clockpro_state_size,
    .init = clockpro_init,
    .insert = clockpro_insert,
    .victim = clockpro_victim,
    .remove = clockpro_remove,
    .tick = clockpro_tick,
    .hands = clockpro_hands,
    .note = clockpro_status,
};
POLICY_REGISTER(clockpro_policy);
