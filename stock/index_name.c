#include "stock/index_name.h"

#include <ctype.h>
#include <string.h>

typedef bool NameTest(const char *heading, const char *name);

/* Only letters, digits and _, cut short, and with an i before what would not be a word. */
static bool is_plain_form(const char *heading, const char *name)
{
    enum { LONGEST = 36 };
    char form[MAX_SERIES_NAME] = "i";
    char *plain = form + 1;
    size_t length = 0;
    for (const unsigned char *c = (const unsigned char *)heading;
         *c != '\0' && (length < LONGEST || (*c & 0xC0) == 0x80) && length < LONGEST + 3; c++) {
        if (isalnum(*c) || *c > 127) {
            plain[length++] = (char)*c;
        } else if (length > 0 && plain[length - 1] != '_') {
            plain[length++] = '_';
        }
    }
    plain[length - (length > 0 && plain[length - 1] == '_' ? 1 : 0)] = '\0';
    const bool is_word = !isdigit((unsigned char)*plain) && !table_cell_is_missing(plain);
    return *heading != '\0' && word_is(is_word ? plain : form, name);
}

static bool is_prefixed(const char *heading, const char *name)
{
    return word_starts(heading, INDEX_PREFIX) && word_is(heading + strlen(INDEX_PREFIX), name);
}

static bool find_only(const Observations *data, const char *name, NameTest *matches, size_t *index)
{
    size_t count = 0;
    for (size_t k = 0; k < data->n_indices; k++) {
        if (matches(data->names[k], name)) {
            *index = k;
            count++;
        }
    }
    return count == 1;
}

bool index_name_find_own(const Observations *data, const char *name, size_t *index)
{
    return find_only(data, name, word_is, index) || find_only(data, name, is_plain_form, index);
}

bool index_name_find(const Observations *data, const char *name, size_t *index)
{
    return find_only(data, name, word_is, index) || find_only(data, name, is_prefixed, index) ||
           find_only(data, name, is_plain_form, index) ||
           (data->index_is_unnamed && find_only(data, "index", word_is, index));
}
