// The power management block of QEMU's `pc` machine: a steady timer, and the off switch.
#pragma once

#include <stdint.h>

#define ACPI_TIMER_HZ   3579545
#define ACPI_TIMER_MASK 0xFFFFFF

void acpi_init(void);
uint32_t acpi_timer(void);
_Noreturn void acpi_power_off(void);
