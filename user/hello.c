// The smallest program worth running: even this one takes a few dozen page faults.
#include <stdio.h>

int main(void)
{
    puts("Hello from Sweephand.");
    return 0;
}
