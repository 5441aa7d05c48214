# Lua is built only when it is asked for, because its library has to be fetched.

FETCH = PYTHONPATH=tools $(PYTHON) -m sweephand_cli.debian
LUA = "$$($(FETCH) liblua5.4-dev)"/usr
LUA_INCLUDES = -isystem $(LUA)/include/lua5.4 -isystem $(LUA)/include/i386-linux-gnu

$(BUILD)/user/lua: user/lua/main.c mk/lua.mk
	$(call step,LD)
	$(Q)$(FETCH) liblua5.4-dev >/dev/null
	$(Q)$(CROSS)gcc $(filter-out -MMD -MP,$(USER_CFLAGS)) $(LUA_INCLUDES) -static -no-pie $< \
		$(LUA)/lib/i386-linux-gnu/liblua5.4.a -lm -Wl,--wrap=dlopen -o $@.new
	$(publish)
