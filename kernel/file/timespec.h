// A timespec in user memory has two 32-bit fields, or two `wide` ones in the time64 calls.
#pragma once

#include "kernel/syscall/syscall.h"

#include <linux/time_types.h>

static inline int timespec_from_user(struct __kernel_timespec *time, const void *user, bool wide)
{
    int32_t words[4] = {0};
    int error = copy_from_user(words, user, wide ? 16 : 8);
    time->tv_sec = wide ? (int64_t)((uint64_t)words[1] << 32 | (uint32_t)words[0]) : words[0];
    time->tv_nsec = words[wide ? 2 : 1]; // glibc leaves the upper half as padding
    return error;
}
