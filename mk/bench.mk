# `make bench ARGS="--only uniform"`; `make bench ARGS=--help` lists the options.

$(BUILD)/bare.elf: bench/bare.c
	$(call step,LD)
	$(Q)$(CROSS)gcc $(filter-out -MMD -MP,$(KERNEL_CFLAGS)) $(KERNEL_LDFLAGS) \
		-Wl,-Ttext=0x100000,-n,--no-warn-rwx-segments $< -o $@

$(BUILD)/plain/sweephand.elf: FORCE
	$(Q)$(MAKE) BUILD=$(@D) INLINE=0 $@

.PHONY: bench
bench: setup-bench ## measure against Linux, for about twenty minutes
	$(Q)PYTHONPATH=tools $(PYTHON) -m bench $(ARGS)
