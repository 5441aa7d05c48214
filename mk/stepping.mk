# The kernel that `sweephand debug` boots: the same sources without optimisation, so that every
# variable can be printed and every line stepped, and with the macros in its debugging information.

.PHONY: stepping-kernel
stepping-kernel:
	$(Q)$(MAKE) BUILD=$(BUILD)/stepping INLINE=0 \
		EXTRA_KERNEL_CFLAGS="$(EXTRA_KERNEL_CFLAGS) -O0 -g3" kernel

products: stepping-kernel

# For the QEMU that runs it.
$(BUILD)/still-clock.so: tools/still_clock.c
	$(call step,CC)
	$(Q)$(CC) -O2 $(WARNINGS) -shared -fPIC $< -o $@.new
	$(publish)

products: $(BUILD)/still-clock.so
