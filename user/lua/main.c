// A main() for Debian's i386 Lua library:  lua [-e CODE]... [SCRIPT [ARG...]]
// With neither code nor a script, or with the script "-", it reads standard input.
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdio.h>
#include <string.h>

// Debian's library can load C modules, which a static program cannot.
void *refuse_dlopen(const char *path, int flags) __asm__("__wrap_dlopen");
void *refuse_dlopen(const char *path, int flags)
{
    (void)path;
    (void)flags;
    return NULL;
}

static void run_script(lua_State *lua, int count, char **words)
{
    const char *script = count > 0 && strcmp(words[0], "-") != 0 ? words[0] : NULL;
    lua_newtable(lua);
    for (int i = 0; i < count; i++) {
        lua_pushstring(lua, words[i]);
        lua_rawseti(lua, -2, i);
    }
    lua_setglobal(lua, "arg");

    if (luaL_loadfile(lua, script) != LUA_OK)
        lua_error(lua);
    luaL_checkstack(lua, count, "too many arguments");
    for (int i = 1; i < count; i++)
        lua_pushstring(lua, words[i]);
    lua_call(lua, count > 0 ? count - 1 : 0, 0);
}

// Runs under lua_pcall, so that any error, running out of memory included, becomes a message.
static int run(lua_State *lua)
{
    int argc = (int)lua_tointeger(lua, 1);
    char **argv = lua_touserdata(lua, 2);
    luaL_openlibs(lua);

    int next = 1;
    for (; next + 1 < argc && !strcmp(argv[next], "-e"); next += 2) {
        const char *code = argv[next + 1];
        if (luaL_loadbuffer(lua, code, strlen(code), "=(command line)") != LUA_OK)
            lua_error(lua);
        lua_call(lua, 0, 0);
    }
    if (next < argc && argv[next][0] == '-' && argv[next][1])
        luaL_error(lua, "usage: lua [-e CODE]... [SCRIPT [ARG...]]");
    if (next == 1 || next < argc)
        run_script(lua, argc - next, argv + next);
    return 0;
}

int main(int argc, char **argv)
{
    lua_State *lua = luaL_newstate();
    if (!lua) {
        fputs("lua: not enough memory\n", stderr);
        return 1;
    }
    lua_pushcfunction(lua, run);
    lua_pushinteger(lua, argc);
    lua_pushlightuserdata(lua, argv);
    int status = lua_pcall(lua, 2, 0, 0);
    if (status != LUA_OK)
        fprintf(stderr, "lua: %s\n", luaL_tolstring(lua, -1, NULL));
    lua_close(lua);
    return status != LUA_OK;
}
