# An emulator has to look up the target of every return, so the pager's many small functions cost it
# dearly. This joins the files on a fault's path into one object, and inlines across them. That takes
# a few seconds, so the kernel for the debugger does without it, and so do handouts.

ifneq ($(INLINE),0)
FAULT_PATH_SOURCES := $(filter-out mm/policy/% mm/setup/% %.asm,$(filter \
	mm/% drivers/% kernel/trap/% kernel/base/cpu/% kernel/base/sched/%,$(KERNEL_SOURCES)))
FAULT_PATH_OBJECTS := $(FAULT_PATH_SOURCES:%=$(BUILD)/obj/%.o)
KERNEL_OBJECTS := $(filter-out $(FAULT_PATH_OBJECTS),$(KERNEL_OBJECTS)) $(BUILD)/obj/fault_path.o

# With several partitions, or with DWARF 5, addr2line and GDB lose track of some of the symbols.
INLINING_FLAGS := -O3 -flto -flto-partition=one -gdwarf-4

$(FAULT_PATH_OBJECTS): mk/inlining.mk
$(FAULT_PATH_OBJECTS): KERNEL_CFLAGS += $(INLINING_FLAGS)

$(BUILD)/obj/fault_path.o: $(FAULT_PATH_OBJECTS) $(BUILD)/sources.list
	$(call step,LTO)
	$(Q)$(CROSS)gcc $(filter-out -MMD -MP,$(KERNEL_CFLAGS)) $(INLINING_FLAGS) -r -nostdlib -no-pie \
		-flinker-output=nolto-rel $(FAULT_PATH_OBJECTS) -o $@
endif
