// Noticing that a program has moved to a new working set. Its faults may come in any order, but
// they keep falling in the same groups of pages, and those groups fit in memory. Then the rest of
// each group will be wanted too, and is better read at once.
//
// Each page that we read pushes another out, which must be less useful or nothing is gained. Two
// things show that it would not be. The faults may be spread over more groups than fit in memory.
// Or the program may be rescuing recent victims, so it has not left its old working set.
#include "mm/heap/frames.h"
#include "mm/speed/speed.h"

#define MOST_GROUPS 128
// A fault in a recent group earns one point, and any other loses 3. So the score rises only while
// more than 3 faults in 4 are in recent groups.
#define PENALTY      3
#define CONVINCED    16
#define LEAST_FAULTS 6 // in one group, to leave out the odd one that is not part of the set
// About a sixteenth of memory can be rescued. If those pages were as useful as the missing ones, so
// many faults would seldom go by without a rescue.
#define FAULTS_AFTER_RESCUE 64

// The groups that have faulted lately, in a ring.
static struct group {
    const pte_t *first_entry;
    uint16_t faults;
    bool was_read;
} recent[MOST_GROUPS];
static uint32_t oldest, score, faults_to_wait;

// Returns the group if it is recent. Otherwise it takes the place of the oldest.
static struct group *note_group(const pte_t *first_entry)
{
    uint32_t count = MIN(frames_limit * 3 / 4 / EXTENT_SLOTS + 1, MOST_GROUPS);
    for (struct group *group = recent; group < recent + count; group++)
        if (group->first_entry == first_entry)
            return group;
    recent[oldest] = (struct group){.first_entry = first_entry, .faults = 1};
    oldest = (oldest + 1) % count;
    return NULL;
}

// A group with many pages in memory has been in use for a while, and would need many small reads.
static bool is_new(const struct group *group)
{
    uint32_t resident = 0;
    for (uint32_t place = 0; place < EXTENT_SLOTS; place++)
        resident += pte_is_resident(group->first_entry[place]);
    return resident <= EXTENT_SLOTS / 4;
}

void locality_note_rescue(void)
{
    faults_to_wait = FAULTS_AFTER_RESCUE;
}

bool locality_wants_group(const pte_t *pte)
{
    if (faults_to_wait > 0)
        faults_to_wait--;
    struct group *group = note_group(group_of(pte));
    if (!group || group->was_read) { // if we read it and it faults again, it did not fit after all
        score -= MIN(score, PENALTY);
        return false;
    }
    score = MIN(score + 1, 2 * CONVINCED);
    group->faults++;
    bool has_moved = score >= CONVINCED && faults_to_wait == 0;
    group->was_read = has_moved && group->faults >= LEAST_FAULTS && is_new(group);
    return group->was_read;
}
