#include "base/commas.h"

#include <ctype.h>
#include <string.h>

enum { THOUSANDS_DIGITS = 3 };

/* What is known of a whole value. */
typedef struct {
    const char *text;
    ListKind kind;
    bool typed_in_file;
    bool shows_points; /* a decimal point or a distribution, so commas are not its decimal marks */
    bool is_spaced;    /* outside brackets */
    size_t n_commas;   /* likewise */
} List;

static int depth_change(char c)
{
    return (c == '(') - (c == ')');
}

/* Such as 1,2,3 is no number; but a lone comma, or one that alone lacks a space, may be in one. */
static Commas judge_by_spacing(const List *list)
{
    return list->n_commas == 1 || list->is_spaced ? COMMAS_DOUBTFUL : COMMAS_SEPARATE;
}

static Commas judge_decimal(const List *list, const char *left, size_t after)
{
    const bool is_zero = left[0] == '0';
    const bool is_closure = list->kind == LIST_OF_AMOUNTS && after >= THOUSANDS_DIGITS &&
                            (after > THOUSANDS_DIGITS || list->n_commas > 1); /* 0,5000 */
    const bool is_first = left == list->text + strspn(list->text, "+-") && !is_closure;
    const bool is_ambiguous = list->shows_points
                                  ? is_zero && list->is_spaced
                                  : list->typed_in_file || list->is_spaced || (is_zero && is_first);
    return is_ambiguous ? COMMAS_AMBIGUOUS : judge_by_spacing(list);
}

/* For a comma with a digit after it. */
static Commas judge_comma(const List *list, const char *comma)
{
    const char *left = comma;
    while (left > list->text && isdigit((unsigned char)left[-1])) {
        left--;
    }
    const size_t before = (size_t)(comma - left);
    const size_t after = strspn(comma + 1, "0123456789");
    if (before == 0 || (left > list->text && left[-1] == '.')) {
        return COMMAS_SEPARATE;
    }
    if (comma[1] == '0' && after > 1) { /* nobody writes a level as 05 or 000 */
        return COMMAS_AMBIGUOUS;
    }
    const bool may_be_thousands = before <= THOUSANDS_DIGITS && after == THOUSANDS_DIGITS;
    if (list->kind == LIST_OF_AMOUNTS && may_be_thousands && left[0] != '0') {
        const bool is_like_list = /* 300,650 or 50,100,150 */
            !list->typed_in_file && !list->is_spaced &&
            before + (list->n_commas > 1) >= THOUSANDS_DIGITS;
        return is_like_list ? COMMAS_DOUBTFUL : COMMAS_AMBIGUOUS;
    }
    if (list->kind != LIST_OF_WHOLES && comma[1 + after] != '.') {
        return judge_decimal(list, left, after);
    }
    return may_be_thousands ? judge_by_spacing(list) : COMMAS_SEPARATE;
}

Commas commas_judge(const char *text, ListKind kind, bool typed_in_file)
{
    List list = {text, kind, typed_in_file, .shows_points = strpbrk(text, ".(") != NULL};
    int depth = 0;
    for (const char *c = text; *c != '\0'; depth += depth_change(*c++)) {
        list.is_spaced = list.is_spaced || (depth == 0 && isspace((unsigned char)*c));
        list.n_commas += depth == 0 && *c == ',' ? 1 : 0;
    }
    Commas worst = COMMAS_SEPARATE;
    depth = 0;
    for (const char *c = text; *c != '\0'; depth += depth_change(*c++)) {
        if (depth == 0 && c[0] == ',' && isdigit((unsigned char)c[1])) {
            const Commas verdict = judge_comma(&list, c);
            worst = verdict > worst ? verdict : worst;
        }
    }
    return worst;
}

void commas_explain(const char *text, Error *error)
{
    for (const char *c = strchr(text, ','); c != NULL; c = strchr(c + 1, ',')) {
        if (c > text && isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1])) {
            error_append(error, ". Also %s", COMMAS_REMEDY);
            return;
        }
    }
}
