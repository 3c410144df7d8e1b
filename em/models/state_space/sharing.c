#include "em/models/state_space/sharing.h"

#include "stock/index_name.h"

#include <string.h>

/* A heading may itself end in a plus, so the one that joins two has a space on each side. */
static char *take_member(char **unread)
{
    char *member = *unread;
    char *plus = strstr(member, " + ");
    *unread = plus != NULL ? plus + strlen(" + ") : NULL;
    if (plus != NULL) {
        *plus = '\0';
    }
    return word_unquote(word_trim(member));
}

static bool read_group(const char *key, char *text, size_t number, const Observations *data,
                       size_t *groups, const char **unmatched, Error *error)
{
    if (strstr(text, " + ") == NULL) {
        return FAIL_INPUT(
            error,
            "%s has \"%s\" in a group by itself; join the indices of a group by \" + \", "
            "with the spaces, as in %s = EARLY + LATE, NORTH + SOUTH",
            key, text, key);
    }
    while (text != NULL) {
        const char *name = take_member(&text);
        size_t k = 0;
        if (!index_name_find(data, name, &k)) {
            *unmatched = name;
        } else if (groups[k] != 0) {
            return FAIL_INPUT(error, "%s names \"%s\" twice; keep one", key, name);
        } else {
            groups[k] = number;
        }
    }
    return true;
}

/* A name whose index was left out is no mistake, but beside an index without a group it is likely
 * to be misspelt. */
bool sharing_read(const char *key, const char *text, const Observations *data, Arena *arena,
                  size_t groups[MAX_INDICES], Error *error)
{
    const bool is_all = word_is(text, "all");
    for (size_t k = 0; k < MAX_INDICES; k++) {
        groups[k] = is_all ? 1 : 0;
    }
    Words lists = {0};
    const char *unmatched = NULL;
    bool ok = is_all || words_split(text, arena, &lists, error);
    for (size_t i = 0; ok && i < lists.count; i++) {
        ok = read_group(key, lists.items[i], i + 1, data, groups, &unmatched, error);
    }
    for (size_t k = 0; ok && unmatched != NULL && k < data->n_indices; k++) {
        ok = groups[k] != 0 ||
             FAIL_INPUT(error,
                        "%s names \"%s\", which is none of the indices that are fitted; write a "
                        "heading such as \"%s\", or remove it",
                        key, unmatched, data->names[k]);
    }
    return ok;
}

static size_t points_with(const Observations *data, const size_t *groups, size_t k, size_t other)
{
    const bool is_member = other == k || (groups[k] != 0 && groups[other] == groups[k]);
    return is_member ? observations_index_points(data, other) : 0;
}

size_t sharing_leader(const Observations *data, const size_t *groups, size_t k)
{
    size_t leader = 0;
    while (leader < k && points_with(data, groups, k, leader) == 0) {
        leader++;
    }
    return leader;
}

size_t sharing_points(const Observations *data, const size_t *groups, size_t k)
{
    size_t count = 0;
    for (size_t other = 0; other < data->n_indices; other++) {
        count += points_with(data, groups, k, other);
    }
    return count;
}
