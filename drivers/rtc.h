// The battery-backed calendar.
#pragma once

#include <stdint.h>

uint64_t rtc_seconds(void); // since 1970
