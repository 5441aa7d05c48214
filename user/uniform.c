// With no locality the past says nothing about the future, and every real policy does equally well.
#include "user/lib/workload.h"

int main(int argc, char **argv)
{
    struct workload work = WORKLOAD_DEFAULTS;
    workload_parse(&work, argc, argv, "Touches pages at random.", NULL);
    workload_run(&work, workload_uniform);
    return 0;
}
