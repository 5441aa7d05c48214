# Lua is built only when it is asked for, because its library has to be fetched.

FETCH = PYTHONPATH=tools $(PYTHON) -m sweephand_cli.debian

$(BUILD)/user/lua: user/lua/main.c mk/lua.mk
	$(call step,LD)
	$(Q)lua=$$($(FETCH) liblua5.4-dev) && $(CROSS)gcc $(filter-out -MMD -MP,$(USER_CFLAGS)) \
		-isystem "$$lua/usr/include/lua5.4" -isystem "$$lua/usr/include/i386-linux-gnu" \
		-static -no-pie $< "$$lua/usr/lib/i386-linux-gnu/liblua5.4.a" -lm -Wl,--wrap=dlopen \
		-o $@.new
	$(publish)
