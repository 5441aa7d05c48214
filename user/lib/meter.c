#include "user/lib/meter.h"

#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/resource.h>
#include <time.h>

struct meter meter_start(void)
{
    struct rusage self, children;
    struct timespec now;
    if (getrusage(RUSAGE_SELF, &self) || getrusage(RUSAGE_CHILDREN, &children) ||
        clock_gettime(CLOCK_MONOTONIC, &now))
        err(1, "cannot read the clock or the fault counts");
    return (struct meter){(double)now.tv_sec + now.tv_nsec / 1e9,
                          self.ru_majflt + children.ru_majflt, self.ru_minflt + children.ru_minflt};
}

struct meter meter_since(struct meter start)
{
    struct meter now = meter_start();
    return (struct meter){now.seconds - start.seconds, now.major_faults - start.major_faults,
                          now.minor_faults - start.minor_faults};
}

void meter_print(const char *name, uint64_t count, const char *units, struct meter used)
{
    printf("%s: %" PRIu64 " %s in %.4f s, %ld major and %ld minor faults\n", name, count, units,
           used.seconds, used.major_faults, used.minor_faults);
    fflush(stdout);
}
