// Two sorts with the same big O. Quicksort scans ever smaller ranges, which soon fit in memory;
// heapsort leaps across the whole array to the very end. (BusyBox owns the name `sort`.)
#include <err.h>
#include <stdio.h>

#include "user/lib/meter.h"
#include "user/lib/options.h"
#include "user/lib/region.h"

#define RECORD_WORDS 32

struct record {
    uint32_t key;
    uint32_t payload[RECORD_WORDS - 1]; // follows from the key
};

static struct record *records;

static void swap(uint32_t a, uint32_t b)
{
    struct record held = records[a];
    records[a] = records[b];
    records[b] = held;
}

// Sorts from `first` to `last` inclusive. The keys are random, so the recursion stays shallow.
static void quicksort(uint32_t first, uint32_t last)
{
    if (first >= last)
        return;
    uint32_t pivot = records[first + (last - first) / 2].key;
    uint32_t left = first, right = last;
    for (;;) {
        while (records[left].key < pivot)
            left++;
        while (records[right].key > pivot)
            right--;
        if (left >= right)
            break;
        swap(left++, right--);
    }
    quicksort(first, right);
    quicksort(right + 1, last);
}

static void sift_down(uint32_t parent, uint32_t count)
{
    for (uint32_t child; (child = 2 * parent + 1) < count; parent = child) {
        if (child + 1 < count && records[child + 1].key > records[child].key)
            child++;
        if (records[parent].key >= records[child].key)
            return;
        swap(parent, child);
    }
}

static void heapsort(uint32_t count)
{
    for (uint32_t parent = count / 2; parent > 0; parent--)
        sift_down(parent - 1, count);
    for (uint32_t last = count - 1; last > 0; last--) {
        swap(0, last);
        sift_down(0, last);
    }
}

// Returns the sum of the keys, which are all different.
static uint64_t fill(uint32_t count, uint32_t seed)
{
    uint64_t sum = 0;
    for (uint32_t i = 0; i < count; i++) {
        sum += records[i].key = scramble(i + scramble(seed));
        for (uint32_t word = 0; word < RECORD_WORDS - 1; word++)
            records[i].payload[word] = scramble(records[i].key + word);
    }
    return sum;
}

static void verify(uint32_t count, uint64_t sum)
{
    for (uint32_t i = 0; i < count; i++) {
        if (i > 0 && records[i - 1].key >= records[i].key)
            errx(1, "wrong data: record %u is out of order", i);
        for (uint32_t word = 0; word < RECORD_WORDS - 1; word++)
            region_expect(&records[i].payload[word], scramble(records[i].key + word));
        sum -= records[i].key;
    }
    if (sum != 0)
        errx(1, "wrong data: these are not the keys that were put in");
}

int main(int argc, char **argv)
{
    uint32_t size = 32 << 20, seed = 1, use_heap = 0;
    const struct option options[] = {
        {"size", OPTION_SIZE, &size, "how much data, in records of 128 bytes"},
        {"heap", OPTION_FLAG, &use_heap, "use heapsort, not quicksort"},
        {"seed", OPTION_NUMBER, &seed, "for the keys"},
        {0},
    };
    options_parse(argc, argv, "Sorts random records in place.", options, NULL);

    uint32_t count = size / sizeof(struct record);
    records = region_allocate(size);
    uint64_t sum = fill(count, seed);
    struct meter start = meter_start();
    if (use_heap)
        heapsort(count);
    else
        quicksort(0, count - 1);
    meter_print("sorting", count, "records", meter_since(start));
    verify(count, sum);
    puts("sorting: ok");
    return 0;
}
