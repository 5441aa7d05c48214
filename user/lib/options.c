#define _GNU_SOURCE
#include "user/lib/options.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PAGE_MASK 4095U

void options_refuse(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s: ", program_invocation_short_name);
    vfprintf(stderr, format, arguments);
    fputs("; see --help\n", stderr);
    va_end(arguments);
    exit(2);
}

static void describe(const struct option *option)
{
    static const char *const operands[] = {"N", "PERCENT", "SIZE", ""};
    for (; option && option->name; option++) {
        uint32_t value = *option->value;
        int width = printf("  --%s %s", option->name, operands[option->kind]);
        printf("%*s%s", 22 - width, "", option->meaning);
        if (value && option->kind == OPTION_SIZE)
            printf(value >> 20 ? " (%uM)" : " (%uK)", value >> (value >> 20 ? 20 : 10));
        else if (value)
            printf(" (%u)", value);
        putchar('\n');
    }
}

static const struct option *find(const struct option *option, const char *word)
{
    size_t length = strcspn(word, "=");
    for (; option && option->name; option++)
        if (length == strlen(option->name) && !strncmp(word, option->name, length))
            return option;
    return NULL;
}

static uint32_t parse_value(const struct option *option, const char *text)
{
    static const char units[] = "KMG";
    char *end;
    uint64_t value = strtoull(text, &end, 10);
    if (option->kind == OPTION_SIZE && value <= UINT32_MAX) {
        const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
        if (unit) {
            value <<= 10 * (unit - units + 1);
            end++;
        }
        value = (value + PAGE_MASK) & ~(uint64_t)PAGE_MASK;
    }
    if (value > (option->kind == OPTION_PERCENT ? 100 : UINT32_MAX) && *text != '-')
        options_refuse("--%s %s is too large", option->name, text);
    if (!isdigit((unsigned char)*text) || *end || (option->kind == OPTION_SIZE && !value))
        options_refuse("--%s '%s' is not %s", option->name, text,
                       option->kind == OPTION_SIZE ? "a size like 512K or 32M" : "a whole number");
    return (uint32_t)value;
}

void options_parse(int argc, char **argv, const char *purpose, const struct option *options,
                   const struct option *more)
{
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        if (!strcmp(word, "--help") || !strcmp(word, "-h")) {
            printf("usage: %s [options]\n%s\n\n", program_invocation_short_name, purpose);
            describe(options);
            describe(more);
            exit(0);
        }
        if (strncmp(word, "--", 2) != 0)
            options_refuse("'%s' is not an option; they look like --size 32M", word);
        const struct option *option = find(options, word + 2);
        if (!option)
            option = find(more, word + 2);
        if (!option)
            options_refuse("there is no option %s", word);

        const char *equals = strchr(word, '=');
        if (equals)
            *option->value = parse_value(option, equals + 1);
        else if (option->kind == OPTION_FLAG)
            *option->value = 1;
        else if (++i < argc)
            *option->value = parse_value(option, argv[i]);
        else
            options_refuse("%s needs a value", word);
    }
}
