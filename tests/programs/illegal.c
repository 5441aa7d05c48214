// illegal KIND: prints an address, and then makes that kind of illegal access to it.
#include "tests/programs/pages.h"

__attribute__((noinline)) static void culprit(page *at)
{
    at->words[0] = 1;
}

int main(int argc, char **argv)
{
    const char *kind = argc == 2 ? argv[1] : "";
    page *at = pages_map(1, MAP_SHARED, file_new_unnamed(0, ZEROS));
    if (strcmp(kind, "unmapped") == 0)
        pages_unmap(at, 1);
    else if (strcmp(kind, "read-only") == 0)
        CHECK(mprotect(at, PAGE, PROT_READ) == 0);
    else if (strcmp(kind, "stack") == 0)
        at = (page *)((uintptr_t)&at / PAGE * PAGE) - 8 * MIB;
    else if (strcmp(kind, "past-end") != 0)
        FAIL("usage: illegal unmapped|read-only|stack|past-end");
    dprintf(1, "%p %p\n", (void *)at, (void *)culprit);
    culprit(at);
    return 0;
}
