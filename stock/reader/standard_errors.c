/* Each index's standard errors, from beside it or from a file of their own. */
#include "stock/reader/source.h"

#include <string.h>

#define LARGEST_SE 10.0

static bool could_be_index(const Column *column)
{
    const Kind kind = column->meaning.kind;
    return column->role == ROLE_INDEX ||
           (column->role != ROLE_CATCH && (kind <= KIND_VALUE || kind == KIND_INDEX) &&
            column->meaning.limit != LIMIT_PROBABLE);
}

/* R tells repeated headings apart as CV, CV.1 and CV.2. */
static bool is_bare(const Column *column)
{
    const Meaning meaning = heading_meaning(column->heading);
    const bool is_numbered = strchr(column->heading, '.') != NULL &&
                             meaning.subject[strspn(meaning.subject, "0123456789")] == '\0';
    const Kind of = heading_meaning(meaning.name).kind;
    return (*meaning.subject == '\0' || is_numbered) && (of < KIND_CATCH || of > KIND_DISCARDS);
}

/* A bare "se" is of the only index, or of the index before it if each index has one. */
static bool is_beside(const Source *source, const Column *index, const Column *errors)
{
    const Column *latest = NULL;
    const Column *owner = NULL;
    size_t n_indices = 0;
    size_t n_followed = 0;
    for (const Column *column = source->columns; column < source->columns + source->n_columns;
         column++) {
        if (column->label != index->label) {
            continue;
        }
        if (column->role == ROLE_INDEX ||
            (could_be_index(column) && column->meaning.kind == index->meaning.kind)) {
            latest = column;
            n_indices++;
        } else if (column->meaning.kind == KIND_SE && is_bare(column)) {
            n_followed += latest != NULL ? 1 : 0;
            owner = column == errors ? latest : owner;
            latest = NULL;
        }
    }
    return n_indices <= 1 || (owner == index && n_followed == n_indices);
}

static bool is_named_after(const Column *errors, const Column *index)
{
    const Meaning *own = &errors->meaning;
    const Meaning *its = &index->meaning;
    if (word_starts(errors->name, "se_log_") && word_starts(index->name, "index_") &&
        word_is(errors->name + strlen("se_log_"), index->name + strlen("index_"))) {
        return true; /* as `glauca simulate` heads them, whatever the name is made of */
    }
    const Kind of = heading_meaning(own->name).kind;
    if (of >= KIND_CATCH && of <= KIND_DISCARDS) {
        return false;
    }
    return headings_match(own->name, its->name) || headings_match(own->name, its->subject) ||
           headings_match(own->subject, its->subject);
}

static bool describes(const Source *source, const Source *of_indices, const Column *errors,
                      const Column *index)
{
    const bool is_own_file = source != of_indices;
    const char *fleet = index->label != NULL ? index->label : index->name;
    if (errors->meaning.kind != KIND_SE) {
        const char *name = errors->label != NULL ? errors->label : errors->name;
        const bool has_errors = errors->meaning.kind <= KIND_VALUE || errors->label == NULL;
        return is_own_file && has_errors && headings_match(name, fleet);
    }
    if (errors->label != NULL && errors->heading != index->heading) {
        return is_bare(errors) && headings_match(errors->label, fleet) &&
               (is_own_file || is_beside(source, index, errors));
    }
    return is_named_after(errors, index) ||
           (!is_own_file && is_bare(errors) && is_beside(source, index, errors));
}

/* The length of the index's own name, if the heading has it letter for letter; or else 0. */
static size_t spelt_out(const Column *errors, const Column *index)
{
    const char *name = index->label != NULL ? index->label : index->name;
    const size_t kind = word_starts(name, "index") ? 5 : word_starts(name, "cpue") ? 4 : 0;
    name += kind + (kind > 0 && strspn(name + kind, " ._") > 0 ? 1 : 0);
    return word_has(errors->name, name) ? strlen(name) : 0;
}

/* Of indices whose names differ only in punctuation, such as A.1 and A_1, each has its own. */
static bool is_of_another(const Source *source, const Source *of_indices, const Column *errors,
                          const Column *index)
{
    for (const Column *other = of_indices->columns;
         other < of_indices->columns + of_indices->n_columns; other++) {
        if (could_be_index(other) && spelt_out(errors, other) > spelt_out(errors, index) &&
            headings_match(other->meaning.subject, index->meaning.subject) &&
            describes(source, of_indices, errors, other)) {
            return true;
        }
    }
    return false;
}

static Column *find_by_name(const Source *source, const Source *of_indices, const Column *index)
{
    Column *best = NULL;
    for (Column *column = source->columns; column < source->columns + source->n_columns; column++) {
        const bool is_better = best == NULL || column->meaning.spread > best->meaning.spread ||
                               (column->meaning.kind == KIND_SE && best->meaning.kind != KIND_SE);
        if (column->role != ROLE_INDEX && is_better &&
            describes(source, of_indices, column, index) &&
            !is_of_another(source, of_indices, column, index)) {
            best = column;
        }
    }
    return best;
}

static bool have_same_blanks(const Reader *reader, const Column *a, const Column *b)
{
    for (size_t t = 0; t < reader->data->n_years; t++) {
        const int year = reader->data->first_year + (int)t;
        if (isnan(column_at(a, year)) != isnan(column_at(b, year))) {
            return false;
        }
    }
    return true;
}

static bool list_series(Reader *reader, const Source *source, Columns *series)
{
    *series = (Columns){0};
    for (size_t i = 0; i < source->n_columns; i++) {
        const Kind kind = source->columns[i].meaning.kind;
        if (kind != KIND_ROW_NAME && kind != KIND_REMARK &&
            !columns_add(reader, series, &source->columns[i])) {
            return false;
        }
    }
    return true;
}

/* JABBA pairs its two tables by position. That is safe if they have the same shape and blanks, and
 * no heading says otherwise; a single pair needs nothing more. */
static bool find_by_position(Reader *reader, const Source *source, const Source *of_indices,
                             const Column *index, Column **found)
{
    Columns errors;
    Columns indices;
    if (!list_series(reader, source, &errors) || !list_series(reader, of_indices, &indices)) {
        return false;
    }
    size_t n_possible = 0;
    for (size_t i = 0; i < indices.count; i++) {
        n_possible += could_be_index(indices.items[i]) ? 1 : 0;
    }
    if (errors.count == 1 && reader->data->n_indices == 1 &&
        (n_possible == 1 || reader->has_one_table)) {
        *found = errors.items[0];
        return true;
    }
    bool is_safe = errors.count == indices.count && indices.count <= MAX_COMPARED_SERIES / 4;
    for (size_t i = 0; is_safe && i < indices.count; i++) {
        const Column *named = find_by_name(source, of_indices, indices.items[i]);
        is_safe = have_same_blanks(reader, errors.items[i], indices.items[i]) &&
                  (named == NULL || named == errors.items[i]);
        *found = indices.items[i] == index ? errors.items[i] : *found;
    }
    *found = is_safe ? *found : NULL;
    if (*found != NULL) {
        text_printf(&reader->account->warnings,
                    "%s:%zu: no column is headed \"%s\", so its SEs are matched by position to "
                    "\"%s\", which has the same blanks\n",
                    source->path, source->header.line, index->name, (*found)->name);
    }
    return true;
}

static bool take_errors(Reader *reader, const Source *source, Column *errors, size_t k)
{
    Observations *data = reader->data;
    const bool is_cv = errors->meaning.kind == KIND_SE && errors->meaning.spread == SPREAD_CV;
    double sum = 0;
    size_t count = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        const int year = data->first_year + (int)t;
        const double value = isnan(data->index[k][t]) ? NAN : column_at(errors, year);
        if (value < 0 || value > LARGEST_SE) {
            return FAIL_AT(
                reader->error, ((Place){source->path, column_line(errors, year)}),
                "the SE of %s is %g, but must be from 0 to %g; give it on the log scale, "
                "where 0.2 is about 20%%, or do without it by --ignore-columns %s",
                data->names[k], value, LARGEST_SE, word_for_shell(errors->heading).text);
        }
        data->se[k][t] = is_cv ? sqrt(log1p(value * value)) : value;
        sum += isnan(value) ? 0 : data->se[k][t];
        count += isnan(value) ? 0 : 1;
    }
    data->has_se[k] = count > 0;
    const double mean = sum / (double)count;
    for (size_t t = 0; t < data->n_years; t++) {
        data->se[k][t] = isnan(data->se[k][t]) && !isnan(data->index[k][t]) ? mean : data->se[k][t];
    }
    const size_t lacking = observations_index_points(data, k) - count;
    if (lacking > 0) {
        text_printf(&reader->account->warnings, "%s: %s has no SE for %zu of its values; %s\n",
                    source->path, data->names[k], lacking,
                    count > 0 ? "they take the mean of the rest" : "it is fitted without");
    }
    if (mean > 1) {
        text_printf(&reader->account->warnings,
                    "%s: the SEs of %s are taken as on the log scale, where their mean of %.2g is "
                    "very large; divide them by the index if they are in its units, or by 100 if "
                    "they are percentages\n",
                    source->path, data->names[k], mean);
    }
    return column_settle(reader, errors, ROLE_SE, "of \"%s\", %s", data->names[k],
                         is_cv ? "from a CV" : "taken as on the log scale");
}

bool standard_errors_read(Reader *reader, Source *source, const Source *of_indices, Columns indices)
{
    const bool is_own_file = source != of_indices;
    for (size_t k = 0; k < indices.count; k++) {
        Column *errors = find_by_name(source, of_indices, indices.items[k]);
        if (errors == NULL && is_own_file &&
            !find_by_position(reader, source, of_indices, indices.items[k], &errors)) {
            return false;
        }
        if (errors == NULL && is_own_file) {
            return FAIL_AT(reader->error, source->header,
                           "no column for the index \"%s\"; head its SEs with the same name",
                           reader->data->names[k]);
        }
        if (errors != NULL && (!columns_check(reader, source, (Columns){&errors, 1}) ||
                               !take_errors(reader, source, errors, k))) {
            return false;
        }
    }
    return true;
}
