// For the lab on the two bits: a read, two writes, and then an eviction.
#include <stdio.h>
#include <sys/mman.h>

volatile int page[1024] __attribute__((aligned(4096)));

int main(void)
{
    int seen = page[0];
    page[0] = seen + 1;
    page[0] = 2;
    madvise((void *)page, sizeof page, MADV_PAGEOUT);
    printf("page[0] is %d\n", page[0]);
    return 0;
}
