# An emulator has to look up the target of every return, so the pager's many small functions cost it
# dearly. This lets the linker inline them across files, which makes linking take about two seconds.
# The kernel for the debugger does without it, and so do handouts, which lack this file.

ifneq ($(INLINE),0)
ON_THE_FAULT_PATH := $(filter-out mm/policy/% mm/setup/%,$(filter \
	mm/% drivers/% kernel/trap/% kernel/base/cpu/% kernel/base/sched/%,$(KERNEL_SOURCES)))
INLINED_OBJECTS := $(ON_THE_FAULT_PATH:%=$(BUILD)/obj/%.o)
# With DWARF 5, Debian 12's addr2line loses the names of some source files.
INLINING_FLAGS := -O3 -flto=$(JOBS) -gdwarf-4

$(INLINED_OBJECTS): mk/inlining.mk
$(INLINED_OBJECTS): KERNEL_CFLAGS += $(INLINING_FLAGS)
$(BUILD)/sweephand.elf: private KERNEL_LDFLAGS += \
	$(filter-out -MMD -MP,$(KERNEL_CFLAGS)) $(INLINING_FLAGS)
endif
