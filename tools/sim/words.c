// Numbers, letters, modes and titles.
#include "tools/sim/words.h"

#include <ctype.h>
#include <string.h>

static unsigned digit_value(char digit)
{
    if (digit >= '0' && digit <= '9')
        return digit - '0';
    digit |= 'a' - 'A';
    return digit >= 'a' && digit <= 'f' ? digit - 'a' + 10 : 16;
}

bool word_number(const struct word *word, unsigned base, struct number *number)
{
    const char *digit = word->text;
    *number = (struct number){0};
    if (digit[0] == '0' && (digit[1] == 'x' || digit[1] == 'X')) {
        digit += 2;
        base = 16;
        number->marked_hex = true;
    }
    for (; *digit; digit++, number->digits++) {
        unsigned value = digit_value(*digit);
        if (value >= base)
            return false;
        number->marked_hex |= value > 9;
        number->too_large |= __builtin_mul_overflow(number->value, base, &number->value);
        number->too_large |= __builtin_add_overflow(number->value, value, &number->value);
    }
    return number->digits > 0;
}

bool word_is_letter(const struct word *word)
{
    return word->length == 1 && isalpha(word->text[0]);
}

bool word_is_one_of(const struct word *word, const char *letters)
{
    return word->length == 1 && strchr(letters, tolower(word->text[0]));
}

bool word_strip_mode(struct word *word)
{
    if (word->length < 2)
        return false;
    int mode = word->text[word->length - 1] | ('a' - 'A');
    char before = word->text[word->length - 2];
    if ((mode != 'r' && mode != 'w') || (before != ':' && !isdigit(before)))
        return false;
    word->length -= before == ':' ? 2 : 1;
    word->text[word->length] = '\0';
    return mode == 'w';
}

static bool could_be_reference(struct word word)
{
    struct number number;
    word_strip_mode(&word);
    return word_is_letter(&word) ||
           (word_number(&word, 16, &number) && strpbrk(word.text, "0123456789"));
}

// Three references in a row are data, even after words: skipping them would change the result.
bool words_are_title(const struct text *text)
{
    uint32_t prose = 0, references = 0, in_a_row = 0;
    bool begins_with_prose = false;
    for (uint32_t i = 0; i < text->count; i++) {
        const struct word *word = &text->words[i];
        if (could_be_reference(*word)) {
            references++;
            if (++in_a_row == 3)
                return false;
        } else if (isalpha(word->text[0]) || word->text[0] == '?') {
            prose++;
            in_a_row = 0;
            begins_with_prose |= i == 0;
        }
    }
    return !text->continues && (begins_with_prose || prose > references);
}
