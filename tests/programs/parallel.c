// Many processes computing at once, with more data between them than there is memory.
#include "tests/programs/pages.h"

#define MULTIPLIERS 24
#define ORDER       128

#define SORTERS 8
#define CHUNK   (96 * PAGE_WORDS) // numbers for each sorter

static uint32_t left[ORDER][ORDER], right[ORDER][ORDER], product[ORDER][ORDER];

// With left[i][k] = i + n and right[k][j] = k + j, the product has a closed form.
static void multiply(uint32_t n, struct gate ready, struct gate start)
{
    for (uint32_t i = 0; i < ORDER; i++) {
        for (uint32_t j = 0; j < ORDER; j++) {
            left[i][j] = i + n;
            right[i][j] = i + j;
            product[i][j] = n;
        }
    }
    gate_open(ready);
    gate_pass(start);
    for (int i = 0; i < ORDER; i++)
        for (int k = 0; k < ORDER; k++)
            for (int j = 0; j < ORDER; j++)
                product[i][j] += left[i][k] * right[k][j];
    for (uint32_t i = 0; i < ORDER; i++)
        for (uint32_t j = 0; j < ORDER; j++)
            CHECK_THAT(product[i][j], ==, n + (i + n) * (ORDER * (ORDER - 1) / 2 + ORDER * j));
}

CASE(many_processes_multiply_matrices)
{
    pid_t children[MULTIPLIERS];
    struct gate ready = gate_make(), start = gate_make();
    for (int n = 0; n < MULTIPLIERS; n++) {
        if ((children[n] = child_start()) == 0) {
            multiply(n, ready, start);
            _exit(0);
        }
    }
    for (int n = 0; n < MULTIPLIERS; n++)
        gate_pass(ready);
    for (int n = 0; n < MULTIPLIERS; n++)
        gate_open(start);
    for (int n = 0; n < MULTIPLIERS; n++)
        CHECK_THAT(child_wait(children[n]), ==, 0);
}

// Sorts by merging runs of `width` numbers that are sorted already, then twice that, and so on.
static void merge_sort(uint32_t *numbers, uint32_t *spare, size_t count, size_t width)
{
    for (; width < count; width *= 2) {
        for (size_t start = 0; start < count; start += 2 * width) {
            size_t middle = start + width < count ? start + width : count;
            size_t end = middle + width < count ? middle + width : count;
            for (size_t a = start, b = middle, to = start; to < end; to++) {
                bool take_a = b == end || (a < middle && numbers[a] <= numbers[b]);
                spare[to] = numbers[take_a ? a++ : b++];
            }
        }
        memcpy(numbers, spare, count * sizeof *numbers);
    }
}

static void sort_in(uint32_t *buffer, int file, off_t offset)
{
    ssize_t size = CHUNK * sizeof *buffer;
    CHECK(pread(file, buffer, size, offset) == size);
    merge_sort(buffer, malloc(size), CHUNK, 1);
    CHECK(pwrite(file, buffer, size, offset) == size);
}

static void sort_chunk(int n, int file, uint32_t *mapped)
{
    uint32_t on_stack[CHUNK];
    off_t offset = (off_t)(n * sizeof on_stack);
    if (n % 3 == 0)
        sort_in(malloc(sizeof on_stack), file, offset);
    else if (n % 3 == 1)
        sort_in(on_stack, file, offset);
    else
        merge_sort(mapped + n * CHUNK, on_stack, CHUNK, 1);
}

CASE(a_parallel_merge_sort_goes_through_heap_stack_and_mapped_files)
{
    size_t count = SORTERS * CHUNK, pages = count / PAGE_WORDS;
    int file = file_new_unnamed(pages, ZEROS);
    uint32_t *numbers = (uint32_t *)pages_map(pages, MAP_SHARED, file);
    for (size_t i = 0; i < count; i++)
        numbers[i] = i * 1000003ULL % count; // a permutation, as the factor is prime

    pid_t children[SORTERS];
    for (int n = 0; n < SORTERS; n++) {
        if ((children[n] = child_start()) == 0) {
            sort_chunk(n, file, numbers);
            _exit(0);
        }
    }
    for (int n = 0; n < SORTERS; n++)
        CHECK_THAT(child_wait(children[n]), ==, 0);
    merge_sort(numbers, (uint32_t *)pages_new(pages, ZEROS), count, CHUNK);
    for (size_t i = 0; i < count; i++)
        CHECK_THAT(numbers[i], ==, i);
}

RUN_CASES
