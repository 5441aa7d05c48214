// Going faster, and not thrashing. Each file says what its mechanism is for.
#pragma once

#include "kernel/base/cpu/trap.h"
#include "mm/pool.h"
#include "mm/rmap.h"
#include "mm/speed/stream.h"

#define SPACE_STREAMS     8
#define INSTRUCTION_PAGES 8              // the most that one instruction can need
#define EXTENT_SLOTS      DISK_MAX_PAGES // so one request can move a whole extent

struct process;

// In a region's `options`.
enum { REGION_LOCKED = 1, REGION_SEQUENTIAL = 2, REGION_RANDOM = 4 };
// In a frame's `marks`, which are cleared when it is freed.
enum { MARK_PREFETCHED = 2 };

// In a resident entry: the page has been used since its process last wrote to /proc/PID/clear_refs,
// although the working set's estimate has cleared the two bits that said so.
#define PTE_REFERENCED 0x400U

struct instruction {
    uint32_t registers[9]; // the same at two traps if it made no progress in between
    uint32_t pages[INSTRUCTION_PAGES];
    uint32_t page_count;
    bool holding; // only so many may at once, or together they could hold every frame
};

struct working_set {
    uint32_t pages;
    uint32_t last_window_pages;
    uint64_t window_began, measured_at; // in the process's own time

    // Load control's.
    bool suspended, active;
    bool is_refaulting; // it took major faults since the last survey
    bool should_swap_in;
    uint64_t since; // when it was last suspended or resumed
    uint64_t cpu_seen;
    uint32_t faults_seen;
};

// What this layer keeps for each address space.
struct speed {
    struct stream streams[SPACE_STREAMS]; // the most recently used first
    struct instruction instruction;
    struct working_set working_set;
    uint32_t locked;        // pages
    uint8_t future_options; // of new regions, after mlockall(MCL_FUTURE)
    bool reaped;            // its pages were taken when its process was killed
};

// ---- quota.c

// Every pool is part of one of these. The global pool's quota is all the frames.
struct quota {
    struct pool pool;
    struct list link; // in `quotas`
    bool is_exact; // kept from the daemon, and from every trick that would bend a textbook's count
    struct policy_settings exact_settings;
    uint32_t writebacks;
};

extern struct list quotas;
extern struct policy_settings tuned_settings;

static inline struct quota *quota_of(const struct pool *pool)
{
    return container_of(pool, struct quota, pool);
}

// With `exact` null it follows the tunables. Sleeps. Null if there is no memory.
struct pool *pool_create(const struct policy *policy, uint32_t capacity,
                         const struct policy_settings *exact);
// Its frames go to the global pool. Does nothing to that one, or to null.
void pool_destroy(struct pool *pool);
// The pages stay, and their history is lost. Sleeps. False if there is no memory.
bool pool_set_policy(struct pool *pool, const struct policy *policy);
// One reference has gone by: lets the policy age its pages, and evicts those that have expired.
void pool_tick(struct pool *pool);
struct policy_hands pool_hands(const struct pool *pool);

// ---- placement.c

// A table fills a frame, so the address of an entry tells its place in its group of pages.
static inline uint32_t place_in_group(const pte_t *pte)
{
    return (uintptr_t)pte / sizeof *pte % EXTENT_SLOTS;
}

// The first entry of that group.
static inline const pte_t *group_of(const pte_t *pte)
{
    return pte - place_in_group(pte);
}

// Call when swap has been opened. False if there is no memory.
bool placement_init(void);
// The slot that holds a copy of this page, perhaps a stale one, or 0.
uint32_t slot_of_frame(const struct frame *frame);
bool slot_is_packed(uint32_t slot);
// The group of pages around this address is being read in order. Never sleeps.
void placement_keep_in_order(const struct space *space, uint32_t address);

// ---- locality.c

// Hears that a fault has rescued its page.
void locality_note_rescue(void);
// Hears of a major fault on this entry. Should the rest of its group be read too?
bool locality_wants_group(const pte_t *pte);

// ---- prefetch.c

// Starts reading what is missing of [start, end), or with `only_used` just the working set. Sleeps
// when frames run short, and stops after `most` pages.
void prefetch_range(struct space *space, uint32_t start, uint32_t end, bool only_used,
                    uint32_t most);

// ---- must_stay.c

// The current process has trapped on `address`.
void instruction_faulted(const struct trap_frame *trap, uint32_t address);
// It has done something else. If that was only to be interrupted, its next fault renews the hold.
void instruction_finished(void);
bool instruction_needs(const struct space *space, uint32_t page);

// ---- working_set.c, load_control.c and swapper.c

// Brings `pages` up to date. Never sleeps.
void working_set_measure(struct process *process);
// The frames that working sets may fill.
uint32_t load_control_frames(void);
// For the timer interrupt: decides who runs. Never sleeps.
void load_control_tick(void);
// On the way to user mode: a suspended process swaps itself out here, waits, and swaps itself in.
void load_control_obey(void);
// Evicts what only this space maps in [start, end), whatever the policy thinks. Never sleeps.
void evict_range(struct space *space, uint32_t start, uint32_t end, enum evictor by);
// Call just before evicting a page, so that the debugger can come back to that moment.
void landmark_victim(const struct frame *frame);
