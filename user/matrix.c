// Program structure matters. Each row of the matrix is one page, so reading by row faults once a
// row, and reading by column faults once an element as soon as the rows outnumber the frames.
#include <stdio.h>

#include "user/lib/meter.h"
#include "user/lib/options.h"
#include "user/lib/region.h"

static uint32_t size = 32 << 20;
static uint32_t columns = 16;
static uint32_t seed = 1;
static uint32_t only_rows, only_columns;

static uint32_t rows;
static volatile uint32_t (*matrix)[PAGE_WORDS];

static uint32_t element(uint32_t row, uint32_t column)
{
    return scramble(row * PAGE_WORDS + column + scramble(seed));
}

static void read_by_row(void)
{
    for (uint32_t row = 0; row < rows; row++)
        for (uint32_t column = 0; column < columns; column++)
            region_expect(&matrix[row][column], element(row, column));
}

static void read_by_column(void)
{
    for (uint32_t column = 0; column < columns; column++)
        for (uint32_t row = 0; row < rows; row++)
            region_expect(&matrix[row][column], element(row, column));
}

static void measure(void (*traverse)(void), const char *units)
{
    struct meter start = meter_start();
    traverse();
    meter_print("matrix", (uint64_t)rows * columns, units, meter_since(start));
}

int main(int argc, char **argv)
{
    const struct option options[] = {
        {"size", OPTION_SIZE, &size, "of the matrix; a row is one page"},
        {"columns", OPTION_NUMBER, &columns, "how many of the 1024 columns to read"},
        {"by-row", OPTION_FLAG, &only_rows, "read by row only"},
        {"by-column", OPTION_FLAG, &only_columns, "read by column only"},
        {"seed", OPTION_NUMBER, &seed, "for the data"},
        {0},
    };
    options_parse(argc, argv, "Reads the same elements by row and then by column.", options, NULL);
    if (columns < 1 || columns > PAGE_WORDS)
        options_refuse("--columns must be from 1 to %zu", PAGE_WORDS);

    rows = size / PAGE_BYTES;
    matrix = region_allocate(size);
    for (uint32_t row = 0; row < rows; row++)
        for (uint32_t column = 0; column < PAGE_WORDS; column++)
            matrix[row][column] = element(row, column);

    if (only_rows || !only_columns)
        measure(read_by_row, "elements by row");
    if (only_columns || !only_rows)
        measure(read_by_column, "elements by column");
    puts("matrix: ok");
    return 0;
}
