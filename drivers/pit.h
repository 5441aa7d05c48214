// The 8254 interval timer.
#pragma once

#include <stdint.h>

#define PIT_IRQ 0

void pit_set_rate(uint32_t hertz);
