// Times a stretch of a program and counts its faults, with those of the children it waited for.
#pragma once

#include <stdint.h>

struct meter {
    double seconds;
    long major_faults, minor_faults;
};

struct meter meter_start(void);
// What has been added since `start`.
struct meter meter_since(struct meter start);
// "NAME: N UNITS in S s, N major and N minor faults"
void meter_print(const char *name, uint64_t count, const char *units, struct meter used);
