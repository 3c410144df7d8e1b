/* Columns whose values give them away: sums, copies, constants, and the limits of an interval. */
#include "stock/reader/source.h"

#include <stdlib.h>
#include <string.h>

/* A total and its parts may each have been rounded to three digits. */
#define ROUNDING 0.01

/* Cells that the search for parts may look at in one file: about a second's work. Every subset of
 * 15 fleets over 100 years is within it; beyond it, only the sum of all the rest is sure to be
 * found. */
#define MOST_WORK 3e8

typedef struct {
    const Column *total;
    Column **parts; /* those that could be, the largest first */
    size_t n_parts;
    bool *is_taken;
    double left[MAX_YEARS], spare[MAX_YEARS]; /* of the total, and in the parts not yet tried */
    double work;
} Search;

static double amount(const Column *column, size_t t)
{
    return column->values[t] > 0 ? column->values[t] : 0;
}

static double sum_of(const Column *column)
{
    double sum = 0;
    for (size_t t = 0; t < column->n_years; t++) {
        sum += amount(column, t);
    }
    return sum;
}

static bool is_named_whole(const Column *column)
{
    const Meaning *meaning = &column->meaning;
    return meaning->is_total || (meaning->kind == KIND_CATCH && *meaning->subject == '\0');
}

/* The largest first. A name such as "Total" wins a near tie. */
static int compare_sizes(const void *first, const void *second)
{
    const Column *a = *(Column *const *)first;
    const Column *b = *(Column *const *)second;
    const double difference = sum_of(b) * (1 + ROUNDING * is_named_whole(b)) -
                              sum_of(a) * (1 + ROUNDING * is_named_whole(a));
    return difference != 0 ? (difference > 0) - (difference < 0) : (a > b) - (a < b);
}

static double slack(double total)
{
    return ROUNDING * total + (total >= 10 && total == floor(total) ? 1 : 0);
}

static void shift(const Column *part, double sign, double *values)
{
    for (size_t t = 0; t < part->n_years; t++) {
        values[t] += sign * amount(part, t);
    }
}

/* Depth first, taking each part before trying without it. The depth is at most n_parts. */
// NOLINTNEXTLINE(misc-no-recursion)
static bool take_parts(Search *search, size_t next)
{
    const Column *total = search->total;
    search->work += (double)total->n_years;
    for (size_t t = 0; t < total->n_years; t++) {
        const double allowed = slack(total->values[t]) + 1e-9;
        if (search->left[t] < -allowed || search->left[t] - search->spare[t] > allowed) {
            return false;
        }
    }
    if (next == search->n_parts) {
        return true;
    }
    const Column *part = search->parts[next];
    shift(part, -1, search->spare);
    shift(part, -1, search->left);
    search->is_taken[next] = take_parts(search, next + 1);
    shift(part, 1, search->left);
    const bool is_found =
        search->is_taken[next] || (search->work < MOST_WORK && take_parts(search, next + 1));
    shift(part, 1, search->spare);
    return is_found;
}

static size_t count_positive(const Column *column)
{
    size_t count = 0;
    for (size_t t = 0; t < column->n_years; t++) {
        count += column->values[t] > 0 ? 1 : 0;
    }
    return count;
}

/* Among the open columns after the total's place, some that add up to it, or none. */
static bool find_parts(Reader *reader, Search *search, Columns sorted, size_t place, Columns *parts)
{
    const Column *total = search->total = sorted.items[place];
    search->n_parts = 0;
    memset(search->spare, 0, sizeof search->spare);
    memcpy(search->left, total->values, total->n_years * sizeof(double));
    for (size_t i = place + 1; search->work < MOST_WORK && i < sorted.count; i++) {
        if (sorted.items[i]->role == ROLE_NONE) {
            search->parts[search->n_parts++] = sorted.items[i];
            shift(sorted.items[i], 1, search->spare);
            search->work += (double)total->n_years;
        }
    }
    *parts = (Columns){0};
    bool ok = true;
    const bool is_found = count_positive(total) >= MIN_INDEX_POINTS && take_parts(search, 0);
    for (size_t i = 0; ok && is_found && i < search->n_parts; i++) {
        ok = !search->is_taken[i] || columns_add(reader, parts, search->parts[i]);
    }
    return ok;
}

static const char *list_names(Reader *reader, Columns columns)
{
    Text names = {0};
    for (size_t i = 0; i < columns.count; i++) {
        const char *before = i + 1 == columns.count ? " and " : ", ";
        text_printf(&names, "%s\"%s\"", i > 0 ? before : "", columns.items[i]->name);
    }
    const char *list = text_check(&names, reader->error)
                           ? arena_printf(&reader->arena, reader->error, "%s", text_string(&names))
                           : NULL;
    text_free(&names);
    return list;
}

static bool drop_parts(Reader *reader, const Source *source, Kind kind, Columns candidates,
                       Column *total, Columns parts)
{
    const char *names = list_names(reader, parts);
    const char *relation = parts.count > 1 ? "the sum of" : "the same as";
    if (names == NULL) {
        return false;
    }
    /* Each fleet's row of a long table may carry the year's whole catch. */
    const bool is_repeated = total->label != NULL && parts.count == 1 && reader->has_one_table;
    const bool could_be_chance = kind == KIND_INDEX || parts.count == 1 || total->meaning.is_gear;
    if (could_be_chance && !is_named_whole(total) && !is_repeated && total->role == ROLE_NONE) {
        return refuse_doubt(reader, source, kind, candidates, total, "is %s %s", relation, names);
    }
    text_printf(&reader->account->warnings, "%s:%zu: \"%s\" is %s %s, so only it is used\n",
                source->path, source->header.line, total->name, relation, names);
    bool ok = true;
    for (size_t i = 0; ok && i < parts.count; i++) {
        ok = column_settle(reader, parts.items[i], ROLE_IGNORED, "counted in \"%s\"", total->name);
    }
    return ok;
}

/* A total may have several sets of parts, by gear and by area, and a part may have its own. */
static bool drop_all_parts(Reader *reader, const Source *source, Kind kind, Columns *candidates)
{
    const size_t n = candidates->count;
    Search *search = arena_array(&reader->arena, 1, sizeof *search, reader->error);
    Column **items = arena_array(&reader->arena, 2 * n, sizeof(Column *), reader->error);
    bool *is_taken = arena_array(&reader->arena, n, sizeof(bool), reader->error);
    if (search == NULL || items == NULL || is_taken == NULL) {
        return false;
    }
    memcpy(items, candidates->items, n * sizeof(Column *));
    qsort(items, n, sizeof(Column *), compare_sizes);
    search->parts = items + n;
    search->is_taken = is_taken;
    for (size_t place = 0; place < n;) {
        Columns parts;
        if (!find_parts(reader, search, (Columns){items, n}, place, &parts)) {
            return false;
        }
        /* Two indices may be alike, but say the same together as apart. */
        const bool is_sum = parts.count > (kind == KIND_INDEX ? 1U : 0U);
        if (is_sum && !drop_parts(reader, source, kind, *candidates, items[place], parts)) {
            return false;
        }
        place += is_sum ? 0 : 1;
    }
    columns_keep_open(candidates);
    return true;
}

/* Whether the values rise by `step` a year: 0 for a constant, and 1 for a row's number. */
static bool has_steady_step(const Column *column, double step)
{
    double start = NAN;
    for (size_t t = 0; t < column->n_years; t++) {
        const double level = column->values[t] - step * (double)t;
        if (fabs(level - start) > 0) {
            return false;
        }
        start = isnan(level) ? start : level;
    }
    return column_count_values(column) > MIN_INDEX_POINTS;
}

static bool is_running_total(const Column *column, const Column *of)
{
    double sum = 0;
    for (size_t t = 0; t < column->n_years; t++) {
        sum += amount(of, t);
        if (!(fabs(column->values[t] - sum) <= slack(sum))) {
            return false;
        }
    }
    return count_positive(of) >= MIN_INDEX_POINTS;
}

static const char *give_away(const Column *column, Columns others)
{
    if (has_steady_step(column, 0)) {
        return "a constant";
    }
    if (has_steady_step(column, 1) || has_steady_step(column, -1)) {
        return "a count of the rows";
    }
    for (size_t i = 0; i < others.count; i++) {
        if (others.items[i] != column && is_running_total(column, others.items[i])) {
            return "a running total";
        }
    }
    return NULL;
}

/* Only a name is overruled so: a column headed as a catch or an index is one, however dull. */
static bool drop_constants(Reader *reader, const Source *source, Kind kind, Columns *candidates)
{
    const char *option = kind_option(kind);
    size_t left = candidates->count;
    for (size_t i = 0; left > 1 && i < candidates->count; i++) {
        Column *column = candidates->items[i];
        const bool is_name = column->meaning.kind == KIND_NAME && column->label == NULL;
        const char *what = is_name ? give_away(column, *candidates) : NULL;
        if (what == NULL) {
            continue;
        }
        if (count_positive(column) > 0) {
            text_printf(&reader->account->warnings,
                        "%s:%zu: \"%s\" is %s, so it is ignored; to use it, add %s %s\n",
                        source->path, source->header.line, column->name, what, option,
                        columns_argument(reader, *candidates, NULL));
        }
        left--;
        if (!column_settle(reader, column, ROLE_IGNORED, "%s", what)) {
            return false;
        }
    }
    columns_keep_open(candidates);
    return true;
}

/* Whether a / b is the same in every year, within rounding, and how much. */
static bool is_multiple(const Column *a, const Column *b, double *ratio)
{
    size_t count = 0;
    for (size_t t = 0; t < a->n_years; t++) {
        const double now = a->values[t] / b->values[t];
        if (now > 0 && isfinite(now) && count++ == 0) {
            *ratio = now;
        } else if (now > 0 && isfinite(now) && fabs(now / *ratio - 1) > ROUNDING) {
            return false;
        }
    }
    return count > MIN_INDEX_POINTS;
}

/* The years in which the column is within a share of the sum of the others, over `divisor`. */
static size_t count_near(const Column *column, Columns all, double divisor, double share)
{
    size_t near = 0;
    for (size_t t = 0; t < column->n_years; t++) {
        double others = -amount(column, t);
        for (size_t i = 0; i < all.count; i++) {
            others += amount(all.items[i], t);
        }
        near += fabs(others / divisor - column->values[t]) < share * column->values[t];
    }
    return near;
}

static const char *doubt_catch(const Column *column, Columns all)
{
    const Meaning *meaning = &column->meaning;
    const bool is_whole = *meaning->subject == '\0';
    for (size_t i = 0; i < all.count; i++) {
        const Meaning *other = &all.items[i]->meaning;
        double ratio = 1;
        if (all.items[i] == column) {
            continue;
        }
        if (*meaning->unit != '\0' && *other->unit != '\0' &&
            !word_is(meaning->unit, other->unit)) {
            return "is in other units than a column beside it";
        }
        if (is_multiple(column, all.items[i], &ratio) &&
            (fabs(ratio / 1000 - 1) < ROUNDING || fabs(ratio / 2204.6 - 1) < ROUNDING)) {
            return "seems to be a column beside it in other units";
        }
        const bool same_subject = is_whole || strstr(other->subject, meaning->subject) != NULL;
        if (meaning->is_total && same_subject &&
            (meaning->kind <= KIND_CATCH || meaning->kind == other->kind)) {
            return "is named as a total, but is not the sum of the other columns";
        }
        if (meaning->kind == KIND_CATCH && other->kind == KIND_LANDINGS && same_subject) {
            return "may include the landings beside it";
        }
        if (is_whole && *other->subject == '\0' && meaning->kind == other->kind &&
            meaning->kind != KIND_NAME && column->label == NULL) {
            return "and another column could be the catch column";
        }
    }
    return NULL;
}

bool redundancy_settle_catches(Reader *reader, const Source *source, Columns *catches)
{
    if (!drop_all_parts(reader, source, KIND_CATCH, catches)) {
        return false;
    }
    const size_t before = catches->count;
    if (!drop_constants(reader, source, KIND_CATCH, catches) ||
        (catches->count < before && !drop_all_parts(reader, source, KIND_CATCH, catches))) {
        return false;
    }
    Column *largest = catches->items[0];
    for (size_t i = 0; i < catches->count; i++) {
        Column *column = catches->items[i];
        const char *doubt = doubt_catch(column, *catches);
        if (doubt != NULL) {
            return refuse_doubt(reader, source, KIND_CATCH, *catches, column, "%s", doubt);
        }
        largest = sum_of(column) > sum_of(largest) ? column : largest;
    }
    /* A total with a slip in it, or with a small fleet more. Two fleets may simply be alike. */
    const size_t near = count_near(largest, *catches, 1, (catches->count > 2 ? 5 : 1) * ROUNDING);
    return near <= MIN_INDEX_POINTS || 2 * near < count_positive(largest) ||
           refuse_doubt(reader, source, KIND_CATCH, *catches, largest,
                        "is nearly the sum of the other columns");
}

/* Whether two columns lie evenly on either side of a third, on the log or the natural scale. Three
 * separate indices never do so year after year. */
static bool lie_evenly(const Column *lower, const Column *centre, const Column *upper)
{
    size_t even[2] = {0};
    size_t count = 0;
    for (size_t t = 0; t < centre->n_years; t++) {
        const double values[] = {lower->values[t], centre->values[t], upper->values[t]};
        if (isnan(values[1])) {
            continue;
        }
        if (!(values[0] < values[1] && values[1] < values[2])) {
            return false;
        }
        count++;
        even[0] += fabs((values[2] - values[1]) / (values[1] - values[0]) - 1) < 0.15;
        even[1] += fabs(log(values[2] / values[1]) / log(values[1] / values[0]) - 1) < 0.15;
    }
    return count > MIN_INDEX_POINTS && (even[0] == count || even[1] == count);
}

static const char *doubt_index(const Column *column, Columns all)
{
    for (size_t pair = 0; pair < all.count * all.count; pair++) {
        const Column *lower = all.items[pair / all.count];
        if (lower->label == column->label &&
            lie_evenly(lower, column, all.items[pair % all.count])) {
            return "seems to have the limits of its interval beside it";
        }
    }
    const Meaning *meaning = &column->meaning;
    if ((meaning->is_total || meaning->is_average) && *meaning->subject == '\0' && all.count > 2) {
        return "may be made from the other indices";
    }
    const size_t years = count_positive(column);
    const bool is_mean = all.count > 2 && years > MIN_INDEX_POINTS &&
                         count_near(column, all, (double)all.count - 1, ROUNDING / 2) == years;
    return is_mean ? "seems to be the mean of the other indices" : NULL;
}

bool redundancy_settle_indices(Reader *reader, const Source *source, Columns *indices)
{
    if (!drop_constants(reader, source, KIND_INDEX, indices)) {
        return false;
    }
    /* So many are refused later. */
    if (indices->count > MAX_INDICES) {
        return true;
    }
    if (!drop_all_parts(reader, source, KIND_INDEX, indices)) {
        return false;
    }
    for (size_t i = 0; i < indices->count; i++) {
        Column *column = indices->items[i];
        const char *doubt = doubt_index(column, *indices);
        if (doubt != NULL) {
            return refuse_doubt(reader, source, KIND_INDEX, *indices, column, "%s", doubt);
        }
        for (size_t j = 0; j < i; j++) {
            double ratio = 0;
            if (is_multiple(column, indices->items[j], &ratio)) {
                text_printf(&reader->account->warnings,
                            "%s:%zu: \"%s\" is a multiple of \"%s\"; if they are one series, it "
                            "counts twice, so add --drop-indices %s\n",
                            source->path, source->header.line, column->name,
                            indices->items[j]->name, column_argument(reader, column));
            }
        }
    }
    return true;
}
