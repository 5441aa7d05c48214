# Builds the kernel, its boot CD, the user programs and the simulator. `make help` lists the rest.
#
# Sources are found by wildcard, so a new file needs no change here. Every path is relative to this
# directory, which may therefore have spaces in its name. Whatever a running machine may be reading
# is written under another name and then renamed. Scripts are given to sh, because a zip file may
# have lost their execute bits.

BUILD  ?= $(or $(SWEEPHAND_BUILD),build)
CROSS  ?= i686-linux-gnu-
PYTHON := $(or $(SWEEPHAND_PYTHON),/usr/bin/python3)
JOBS   ?= $(shell getconf _NPROCESSORS_ONLN)
GRUB_IMAGES ?= /usr/lib/grub/i386-pc

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDEXPANSION:

# V=1 shows the commands. WERROR=1 is for CI: a newer compiler's warnings must not stop a student.
Q := $(if $(V),,@)
step = @mkdir -p $(@D); printf '  %-5s %s\n' $(1) $@
publish = $(Q)mv -f $@.new $@
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes $(if $(WERROR),-Werror)
COMMON_CFLAGS = -std=gnu11 -O2 -g -I. $(WARNINGS) -MMD -MP -fdebug-prefix-map="$$PWD"=.

# ---- The kernel

KERNEL_TARGET_FLAGS := -ffreestanding -fno-omit-frame-pointer -fno-strict-aliasing \
	-mgeneral-regs-only -fno-pie -fno-stack-protector -fcf-protection=none -U_FORTIFY_SOURCE \
	-fno-asynchronous-unwind-tables
# An emulator is slow at indirect jumps, so a switch compares instead.
KERNEL_CFLAGS = $(COMMON_CFLAGS) $(KERNEL_TARGET_FLAGS) -fno-jump-tables $(EXTRA_KERNEL_CFLAGS)
KERNEL_LDFLAGS := -nostdlib -static -no-pie -Wl,--build-id=none,-z,noexecstack,-z,max-page-size=4096

KERNEL_SOURCES := $(sort $(shell find $(wildcard boot kernel mm drivers) \
	-name '[!.]*.c' -o -name '[!.]*.asm'))
KERNEL_OBJECTS := $(KERNEL_SOURCES:%=$(BUILD)/obj/%.o)

$(BUILD)/obj/%.c.o: %.c Makefile
	$(call step,CC)
	$(Q)$(CROSS)gcc $(KERNEL_CFLAGS) -c $< -o $@

$(BUILD)/obj/%.asm.o: %.asm Makefile
	$(call step,NASM)
	$(Q)nasm -f elf32 -g -F dwarf -I. -MD $(@:.o=.d) -MP $< -o $@

# $$ waits until mk/inlining.mk has had its say.
$(BUILD)/sweephand.elf: $$(KERNEL_OBJECTS) linker.ld $(BUILD)/sources.list
	$(call step,LD)
	$(Q)$(CROSS)gcc $(KERNEL_LDFLAGS) -T linker.ld $(KERNEL_OBJECTS) -lgcc -o $@.new
	$(publish)

# Without the tools for a CD, QEMU loads the kernel itself. A CD with an older kernel must go.
CAN_MAKE_CD := $(shell [ -f "$(GRUB_IMAGES)/cdboot.img" ] && \
	command -v grub-mkimage >/dev/null && command -v xorriso)

$(BUILD)/sweephand.iso: $(BUILD)/sweephand.elf boot/grub.cfg boot/make-cd
ifeq ($(CAN_MAKE_CD),)
	$(Q)rm -f $@
else
	$(call step,ISO)
	$(Q)mkdir -p $(BUILD)/iso/boot
	$(Q)$(CROSS)strip -o $(BUILD)/iso/boot/sweephand.elf $<
	$(Q)sh boot/make-cd "$(GRUB_IMAGES)" $(BUILD)/iso $@.new
	$(publish)
endif

# ---- Programs that run on it: ordinary static Linux programs

USER_CFLAGS = $(COMMON_CFLAGS) -fno-pie -fno-omit-frame-pointer
USER_LIBRARY := $(BUILD)/user-obj/libuser.a
USER_LIBRARY_OBJECTS := $(patsubst %.c,$(BUILD)/user-obj/%.o,$(wildcard user/lib/*.c))
USER_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard user/*.c))
TEST_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/programs/*.c))

$(BUILD)/user-obj/%.o: %.c Makefile
	$(call step,CC)
	$(Q)$(CROSS)gcc $(USER_CFLAGS) -c $< -o $@

$(USER_LIBRARY): $(USER_LIBRARY_OBJECTS)
	$(call step,AR)
	$(Q)rm -f $@ && $(CROSS)ar rcs $@ $^

$(USER_PROGRAMS) $(TEST_PROGRAMS): $(BUILD)/%: $(BUILD)/user-obj/%.o $(USER_LIBRARY)
	$(call step,LD)
	$(Q)$(CROSS)gcc -static -no-pie $(filter %.o,$^) $(USER_LIBRARY) -lm -o $@.new
	$(publish)

# ---- Host programs: the simulator and the unit tests

SIM_SOURCES := $(wildcard tools/sim/*.c tools/sim/*/*.c) $(filter mm/policy/%.c,$(KERNEL_SOURCES))
SIM_OBJECTS := $(SIM_SOURCES:%.c=$(BUILD)/host-obj/%.o)

$(BUILD)/host-obj/%.o: %.c Makefile
	$(call step,CC)
	$(Q)$(CC) $(COMMON_CFLAGS) -c $< -o $@

$(BUILD)/sim: $(SIM_OBJECTS) $(BUILD)/sources.list
	$(call step,LD)
	$(Q)$(CC) $(SIM_OBJECTS) $(SIM_LIBS) -o $@.new
	$(publish)

# A unit test names what it needs in comments of its own; wildcards work in the first:
#     // Sources: kernel/base/lib/format.c mm/policy/*.c
#     // Libraries: -lz
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
declared = $(shell sed -n 's|^// $(1): ||p' $(2).c)
unit_objects = $(patsubst %.c,$(BUILD)/unit-obj/%.o,$(1).c $(wildcard $(call declared,Sources,$(1))))

$(BUILD)/unit-obj/%.o: %.c Makefile
	$(call step,CC)
	$(Q)$(CC) $(COMMON_CFLAGS) -O1 -fno-strict-aliasing $(SANITIZE) -c $< -o $@

$(UNIT_TESTS): $(BUILD)/%: $$(call unit_objects,$$*)
	$(call step,LD)
	$(Q)$(CC) $(SANITIZE) $^ -lcmocka $(call declared,Libraries,$*) -o $@

# ---- Goals

# Rewritten only when a source file comes or goes, so that deleting one also causes a link.
$(BUILD)/sources.list: FORCE
	@mkdir -p $(@D); list='$(KERNEL_SOURCES) $(SIM_SOURCES)'; \
		echo "$$list" | cmp -s - $@ || echo "$$list" >$@

.PHONY: all products kernel programs test-programs unit-tests clean FORCE
all: setup-products ## the kernel, its boot CD, the programs and the simulator
	$(Q)$(MAKE) $(PARALLEL) products

products: kernel programs $(BUILD)/sim
kernel: $(BUILD)/sweephand.elf $(BUILD)/sweephand.iso
programs: $(USER_PROGRAMS)
test-programs: $(TEST_PROGRAMS)
unit-tests: $(UNIT_TESTS)

clean: ## remove everything that was built
	rm -rf $(BUILD)

include $(sort $(wildcard mk/*.mk))
-include $(shell find $(wildcard $(BUILD)/*obj) /dev/null -name '*.d')
