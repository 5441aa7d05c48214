# An emulator has to look up the target of every return, so the pager's many small functions cost it
# dearly. This lets the linker inline them across files, which makes linking take about two seconds.
# The kernel for the debugger does without it, and so do handouts, which lack this file.

ifneq ($(INLINE),0)
ON_THE_FAULT_PATH := $(filter-out mm/policy/% mm/setup/%,$(filter \
	mm/% drivers/% kernel/trap/% kernel/base/cpu/% kernel/base/sched/%,$(KERNEL_SOURCES)))

$(ON_THE_FAULT_PATH:%=$(BUILD)/obj/%.o): KERNEL_CFLAGS += -O3 -flto
$(ON_THE_FAULT_PATH:%=$(BUILD)/obj/%.o): mk/inlining.mk
$(BUILD)/sweephand.elf: private KERNEL_LDFLAGS += $(filter-out -MMD -MP,$(KERNEL_CFLAGS)) -flto=$(JOBS)
endif
