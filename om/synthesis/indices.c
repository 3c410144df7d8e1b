/* The indices of abundance, with their years, errors and selectivity. */
#include "om/synthesis/source.h"

#include <gsl/gsl_cdf.h>
#include <stdio.h>

enum { SS_NUMBER_UNITS = 0, SS_BIOMASS_UNITS = 1, SS_OUTPUT_UNITS = 30 };

/* An index that is this close to the assessment's expected one, in log, needs no changes in q. */
#define SAME_INDEX 1e-3

typedef struct {
    double *years, *se, *expected;
    size_t count;
    double timing;
} Points;

/* A year's first value stands for it. */
static bool add_point(Source *source, Points *points, int year, bool is_normal)
{
    Cursor *cursor = &source->cursor;
    const size_t n = source->n_years;
    if (points->years == NULL) {
        double *numbers = arena_array(source->arena, 3 * n, sizeof *numbers, source->error);
        if (numbers == NULL) {
            return false;
        }
        const double month = cursor_value(cursor, cursor_column(cursor, WORD_LIST("Month")));
        const double time =
            cursor_value(cursor, cursor_column(cursor, WORD_LIST("Yr.S", "Yr.frac")));
        *points = (Points){numbers, numbers + n, numbers + 2 * n, 0,
                           fmin(fmax(isnan(month) ? time - year : (month - 1) / 12, 0), 1)};
    }
    const double se = cursor_value(cursor, cursor_column(cursor, WORD_LIST("SE")));
    const double expected = cursor_value(cursor, cursor_column(cursor, WORD_LIST("Exp")));
    if (se > 0 && expected > 0 && (points->count == 0 || year > points->years[points->count - 1])) {
        points->years[points->count] = year;
        points->se[points->count] = fmin(is_normal ? sqrt(log1p(pow(se / expected, 2))) : se, 10);
        points->expected[points->count++] = expected;
    }
    return true;
}

/* Where Retro_year is not printed, a retrospective run shows only by the values that it ignores. */
static bool warn_if_unfitted(Source *source, int last_fitted, int last_given)
{
    if (!isnan(source->retro_year) || last_fitted < 0 || last_fitted == last_given) {
        return true;
    }
    source->out->warning = arena_printf(
        source->arena, source->error,
        "This may be a retrospective run: no index value after %d was fitted, yet the study takes "
        "the years up to %d as the truth. If starter.ss sets a retrospective year, import the full "
        "assessment.",
        last_fitted, source->given->years.last);
    return source->out->warning != NULL;
}

static bool read_points(Source *source, Points *points)
{
    Cursor *cursor = &source->cursor;
    cursor_open(cursor, &source->report, SS_INDICES, source->error);
    int last_fitted = -1;
    int last_given = -1;
    bool ok = true;
    for (bool has_rows = cursor_find_header(cursor, WORD_LIST("Fleet"));
         ok && has_rows && cursor_next_row(cursor) && !isnan(cursor_value(cursor, 0));) {
        int year = 0;
        const int fleet = cursor_whole(cursor, WORD_LIST("Fleet"), 1, MOST_SS_FLEETS);
        if (!source_row_year(source, &year) || year == REFERENCE_ROW) {
            continue;
        }
        last_given = year > last_given ? year : last_given;
        if (!(cursor_value(cursor, cursor_column(cursor, WORD_LIST("Use"))) < 0)) {
            last_fitted = year > last_fitted ? year : last_fitted;
            ok = add_point(source, &points[fleet], year, source->fleets[fleet].has_normal_error);
        }
    }
    return ok && cursor->ok && warn_if_unfitted(source, last_fitted, last_given);
}

/* Of one sex in the last year, at mid-year. */
typedef struct {
    double mean[OLDEST_AGE + 1], sd[OLDEST_AGE + 1], weight[OLDEST_AGE + 1];
} Lengths;

static bool read_lengths(Source *source, size_t number, Lengths lengths[SEX_COUNT])
{
    Cursor *cursor = &source->cursor;
    char heading[32];
    (void)snprintf(heading, sizeof heading, "SelWt:_%zu", number);
    cursor_begin(cursor, &source->report, SS_BIOLOGY, WORD_LIST("Seas"), source->error);
    while (cursor_next_row(cursor)) {
        Lengths *own = &lengths[source_row_sex(source)];
        const int age = cursor_whole(cursor, WORD_LIST("Age", "int_Age"), 0, OLDEST_AGE);
        const double weight = cursor_value(cursor, cursor_column(cursor, WORD_LIST(heading)));
        own->mean[age] = cursor_number(cursor, WORD_LIST("Len_Mid"));
        own->sd[age] = cursor_number(cursor, WORD_LIST("SD_Mid"));
        own->weight[age] = weight > 0 ? weight : cursor_number(cursor, WORD_LIST("Wt_Mid"));
    }
    return cursor->ok;
}

/* The cursor's row of selectivity by length, averaged over normal lengths. Its header has the
 * middle of each bin. */
static double mean_selectivity(const Cursor *cursor, double mean, double sd)
{
    double sum = 0;
    double below = 0;
    for (size_t i = cursor_column(cursor, WORD_LIST("label")) + 1; i < cursor->header.count; i++) {
        double middles[2] = {0};
        const bool has_next = i + 1 < cursor->header.count &&
                              number_parse(cursor->header.items[i], &middles[0]) &&
                              number_parse(cursor->header.items[i + 1], &middles[1]);
        const double up_to =
            has_next ? gsl_cdf_gaussian_P((middles[0] + middles[1]) / 2 - mean, sd) : 1;
        sum += fmax((up_to - below) * cursor_value(cursor, i), 0);
        below = up_to;
    }
    return sum;
}

/* Version 3.24 prints a survey's selectivity by length and by age, but not the two together. */
static bool combine_selectivity(Source *source, size_t number)
{
    AgeTable *tables = source->fleets[number].tables;
    Cursor *cursor = &source->cursor;
    Lengths lengths[SEX_COUNT] = {0};
    if (!read_lengths(source, number, lengths)) {
        return false;
    }
    cursor_begin(cursor, &source->report, SS_LENGTH_SELECTIVITY, WORD_LIST("Factor"),
                 source->error);
    bool ok = true;
    while (ok && cursor_next_row(cursor)) {
        int year = 0;
        if (cursor_value(cursor, 1) != (double)number || !source_row_year(source, &year)) {
            continue;
        }
        const Sex sex = source_row_sex(source);
        double values[OLDEST_AGE + 1];
        for (size_t age = 0; age < source->n_ages; age++) {
            values[age] = age_table_row(&tables[AT_AGE_ONLY], sex, (When){year, false})[age] *
                          mean_selectivity(cursor, lengths[sex].mean[age], lengths[sex].sd[age]);
        }
        ok = source_add_row(source, &tables[AT_AGE_SELECTIVITY], sex, year, values) &&
             source_add_row(source, &tables[AT_AGE_WEIGHT], sex, year, lengths[sex].weight);
    }
    return ok && cursor->ok;
}

/* A fishery that discards has an index of what it keeps, which is printed for one year. */
static bool choose_selectivity(Source *source, size_t number, IndexSampling *index)
{
    const SourceFleet *fleet = &source->fleets[number];
    const AgeTable *tables = fleet->tables;
    if (fleet->has_discards && tables[AT_AGE_KEPT].n_rows[SEX_FEMALE] > 0 &&
        tables[AT_AGE_KEPT_WEIGHT].n_rows[SEX_FEMALE] > 0) {
        AgeTable *weights = source_new_table(source);
        bool ok = weights != NULL;
        for (Sex sex = 0; ok && sex < source->out->n_sexes; sex++) {
            const double *kept = age_table_row(&tables[AT_AGE_KEPT], sex, (When){0});
            const double *tonnes = age_table_row(&tables[AT_AGE_KEPT_WEIGHT], sex, (When){0});
            double values[OLDEST_AGE + 1];
            for (size_t age = 0; age < source->n_ages; age++) {
                values[age] = kept[age] > 0 ? tonnes[age] / kept[age] : 0;
            }
            ok = source_add_row(source, weights, sex, 0, values);
        }
        index->gear.selectivity = &tables[AT_AGE_KEPT];
        index->gear.weight = weights;
        return ok;
    }
    if (tables[AT_AGE_SELECTIVITY].n_rows[SEX_FEMALE] == 0 &&
        tables[AT_AGE_ONLY].n_rows[SEX_FEMALE] > 0 && !combine_selectivity(source, number)) {
        return false;
    }
    index->gear.selectivity =
        tables[AT_AGE_SELECTIVITY].n_rows[SEX_FEMALE] > 0 ? &tables[AT_AGE_SELECTIVITY] : NULL;
    index->gear.weight =
        tables[AT_AGE_WEIGHT].n_rows[SEX_FEMALE] > 0 ? &tables[AT_AGE_WEIGHT] : NULL;
    return true;
}

/* The assessment's expected index over ours, with a geometric mean of 1. Returns its largest log.
 */
static double find_catchability(Source *source, const IndexSampling *index, const Points *points,
                                double *q)
{
    double abundance[1][MAX_YEARS];
    sampling_abundance(index, 1, &source->out->om, &source->out->truth, abundance);
    double mean = 0;
    for (size_t i = 0; i < points->count; i++) {
        q[i] = log(points->expected[i] /
                   abundance[0][(int)points->years[i] - source->given->years.first]);
        mean += q[i] / (double)points->count;
    }
    double largest = 0;
    for (size_t i = 0; i < points->count; i++) {
        largest = fmax(largest, fabs(q[i] - mean));
        q[i] = exp(q[i] - mean);
    }
    return isfinite(mean) && largest < log(1e6) ? largest : INFINITY;
}

/* A fishery's index may be the mean over the year, whatever its month. */
static bool add_index(Source *source, size_t number, const Points *points)
{
    const SourceFleet *fleet = &source->fleets[number];
    IndexSampling *index = &source->out->indices[source->out->n_indices];
    *index = (IndexSampling){.name = fleet->name,
                             .last_year = LAST_POSSIBLE_YEAR,
                             .interval = 1,
                             .se = {points->years, points->se, points->count},
                             .gear.units = fleet->units == SS_OUTPUT_UNITS    ? UNITS_OUTPUT
                                           : fleet->units == SS_BIOMASS_UNITS ? UNITS_BIOMASS
                                                                              : UNITS_NUMBERS,
                             .gear.timing = points->timing};
    double *q = arena_array(source->arena, points->count, sizeof *q, source->error);
    if (q == NULL ||
        (index->gear.units != UNITS_OUTPUT && !choose_selectivity(source, number, index))) {
        return false;
    }
    index->gear.weight = index->gear.units == UNITS_BIOMASS ? index->gear.weight : NULL;
    const double over_year = find_catchability(source, index, points, q);
    index->gear.has_timing = true;
    index->gear.has_timing = index->gear.units != UNITS_OUTPUT &&
                             find_catchability(source, index, points, q) <= over_year;
    const double gap = find_catchability(source, index, points, q);
    if (isinf(gap)) {
        return source_note(source, "The index %s is left out, since it sees no fish in some year.",
                           fleet->name);
    }
    source->out->n_indices++;
    index->catchability = (Series){points->years, q, gap > SAME_INDEX ? points->count : 0};
    return gap <= SAME_INDEX ||
           source_note(source,
                       "The index %s has a catchability that varies by up to %s%%, so that it is "
                       "the one that the assessment expects.",
                       fleet->name, number_rounded(100 * expm1(gap), 2).text);
}

static const char *reason_to_omit(const SourceFleet *fleet, const Points *points)
{
    if (fleet->units != SS_NUMBER_UNITS && fleet->units != SS_BIOMASS_UNITS &&
        fleet->units != SS_OUTPUT_UNITS) {
        return "it is not of numbers, biomass or spawning output";
    }
    return points->count < MIN_INDEX_POINTS ? "it has under three values" : NULL;
}

/* Whether MAX_INDICES others that can be used are longer, or as long and before it. */
static bool is_crowded_out(const Source *source, const Points *points, size_t number)
{
    size_t better = 0;
    for (size_t n = 1; n <= MOST_SS_FLEETS; n++) {
        const bool is_longer = points[n].count + (n < number ? 1 : 0) > points[number].count;
        better += is_longer && reason_to_omit(&source->fleets[n], &points[n]) == NULL ? 1 : 0;
    }
    return better >= MAX_INDICES;
}

bool source_read_indices(Source *source)
{
    Points points[MOST_SS_FLEETS + 1] = {0};
    const bool has_table = synthesis_report_has(&source->report, SS_INDICES);
    bool ok = has_table
                  ? read_points(source, points)
                  : source_note(source, "The table INDEX_2 is missing, as it is from a model "
                                        "without indices. If it has some, switch that table on.");
    for (size_t n = 1; ok && n <= MOST_SS_FLEETS; n++) {
        if (points[n].years == NULL) {
            continue;
        }
        const char *reason = reason_to_omit(&source->fleets[n], &points[n]);
        if (reason == NULL && is_crowded_out(source, points, n)) {
            reason = "a study takes only the sixteen longest";
        }
        ok = reason == NULL ? add_index(source, n, &points[n])
                            : source_note(source, "The index %s is left out, since %s.",
                                          source->fleets[n].name, reason);
    }
    return ok && (source->out->n_indices > 0 ||
                  source_note(source, "The assessment has no index that can be used, so the study "
                                      "has one of exploitable biomass, with a CV of 0.2."));
}
