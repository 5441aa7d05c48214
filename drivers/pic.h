// The two 8259 interrupt controllers.
#pragma once

#include <stdint.h>

#define IRQ_COUNT 16

void pic_init(void);
// Handlers run with interrupts off, and must not sleep.
void pic_attach(uint32_t irq, void (*handler)(void));
void pic_dispatch(uint32_t irq);
