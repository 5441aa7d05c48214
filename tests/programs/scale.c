// scale MIB: fills that much memory and reads it all back, every word.
#include "tests/programs/pages.h"

int main(int argc, char **argv)
{
    if (argc != 2)
        FAIL("usage: scale MIB");
    size_t count = strtoul(argv[1], NULL, 10) * MIB;
    CHECK_PAGES(pages_new(count, FIRST), count, FIRST);
    printf("ok scale\n");
    return 0;
}
