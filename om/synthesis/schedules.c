/* Mortality, weight, fecundity and selectivity at age. */
#include "om/synthesis/source.h"

#include <gsl/gsl_statistics_double.h>

/* Six printed digits of numbers at age give a mortality to about this. */
#define SAME_MORTALITY 1e-4

/* Rows of zeros stand for what the assessment did not compute. */
static bool add_cursor_row(Source *source, AgeTable *table, Sex sex, int year, bool may_be_zero)
{
    double values[OLDEST_AGE + 1];
    return cursor_ages(&source->cursor, source->n_ages, values) &&
           ((!may_be_zero && gsl_stats_max(values, 1, source->n_ages) == 0) ||
            source_add_row(source, table, sex, year, values));
}

/* The factors from AT_AGE_CAUGHT on are printed for one year only. */
static bool read_factor(Source *source, AgeTable *fecundity)
{
    static const char *const factors[AT_AGE_CATCH] = {
        "Asel",   "Asel2",        "bodywt",     "F",         "Fdead",  "sel_nums",
        "sel*wt", "sel*ret_nums", "sel*ret*wt", "dead_nums", "dead*wt"};
    Cursor *cursor = &source->cursor;
    FleetTable which = 0;
    while (which < AT_AGE_CATCH && !word_is(cursor_word(cursor, 0), factors[which])) {
        which++;
    }
    int year = 0;
    if (word_is(cursor_word(cursor, 0), "Fecund")) {
        return !source_row_year(source, &year) || source_row_sex(source) != SEX_FEMALE ||
               add_cursor_row(source, fecundity, SEX_FEMALE, year, year != REFERENCE_ROW);
    }
    if (which == AT_AGE_CATCH || (which < AT_AGE_CAUGHT && !source_row_year(source, &year)) ||
        ((which == AT_AGE_F || which == AT_AGE_DEAD_F) && year != REFERENCE_ROW)) {
        return true;
    }
    const size_t first = cursor_column(cursor, WORD_LIST("0"));
    SourceFleet *fleet =
        &source->fleets[cursor_whole(cursor, WORD_LIST("Fleet"), 1, MOST_SS_FLEETS)];
    double values[OLDEST_AGE + 1];
    if (which == AT_AGE_SELECTIVITY) {
        return add_cursor_row(source, &fleet->tables[which], source_row_sex(source), year, true);
    }
    for (size_t age = 0; age < source->n_ages; age++) { /* an age that is never caught has nan */
        values[age] = fmax(cursor_value(cursor, first + age), 0);
    }
    return source_add_row(source, &fleet->tables[which], source_row_sex(source), year, values);
}

static bool is_zero(const AgeTable *table, When when)
{
    return gsl_stats_max(age_table_row(table, SEX_FEMALE, when), 1, table->n_ages) == 0 &&
           gsl_stats_max(age_table_row(table, SEX_MALE, when), 1, table->n_ages) == 0;
}

/* Without benchmarks, those rows are zeros. */
static void drop_empty_reference(AgeTable *table)
{
    const bool is_empty = table->n_rows[SEX_FEMALE] > 1 && is_zero(table, (When){0, true});
    for (Sex sex = 0; is_empty && sex < SEX_COUNT; sex++) {
        table->n_rows[sex] -= age_table_has(table, sex, REFERENCE_ROW) ? 1 : 0;
    }
}

static bool read_selectivity(Source *source)
{
    Cursor *cursor = &source->cursor;
    AgeTable *fecundity = source_new_table(source);
    source->given->life.fecundity_at_age = fecundity;
    cursor_begin(cursor, &source->report, SS_AGE_SELECTIVITY, WORD_LIST("Factor"), source->error);
    bool ok = fecundity != NULL;
    while (ok && cursor_next_row(cursor)) {
        ok = read_factor(source, fecundity);
    }
    ok = ok && cursor->ok;
    for (size_t i = 0; ok && i < source->given->n_fleets; i++) {
        AgeTable *tables = source->fleets[source->numbers[i]].tables;
        source->given->fleets[i].selectivity = (Selectivity){.at_age = &tables[AT_AGE_SELECTIVITY],
                                                             .catch_weight = &tables[AT_AGE_WEIGHT],
                                                             .discard_mortality = 1};
        ok = (fecundity->n_rows[SEX_FEMALE] > 0 &&
              tables[AT_AGE_SELECTIVITY].n_rows[SEX_FEMALE] > 0 &&
              tables[AT_AGE_WEIGHT].n_rows[SEX_FEMALE] > 0) ||
             FAIL_AT(source->error, cursor->place,
                     "AGE_SELEX lacks the rows Fecund, or Asel2 and bodywt of fleet %zu; run "
                     "Stock Synthesis with detailed output 1 in starter.ss",
                     source->numbers[i]);
        drop_empty_reference(&tables[AT_AGE_SELECTIVITY]);
        drop_empty_reference(&tables[AT_AGE_WEIGHT]);
    }
    return ok;
}

/* Older versions print M for one year. The run without fishing then tells its changes,
 * but not those of the last two ages, which follow the age before. */
static bool read_changes_in_mortality(Source *source, const AgeTable *printed, AgeTable *by_year)
{
    Error unused;
    Cursor *cursor = &source->cursor;
    cursor_begin(cursor, &source->report, SS_UNFISHED_Z, WORD_LIST("Bio_Pattern"), &unused);
    const size_t known = source->n_ages - 2;
    bool ok = true;
    bool varies = false;
    while (ok && known > 0 && cursor_next_row(cursor)) {
        int year = 0;
        double values[OLDEST_AGE + 1];
        if (!source_row_year(source, &year) || !cursor_ages(cursor, known, values)) {
            continue;
        }
        const Sex sex = source_row_sex(source);
        const double *usual =
            age_table_row(printed, sex, (When){source->given->years.first, false});
        for (size_t age = 0; age < source->n_ages; age++) {
            values[age] =
                age < known ? values[age] : usual[age] * values[known - 1] / usual[known - 1];
            varies = varies || (age > 0 && fabs(values[age] - usual[age]) > SAME_MORTALITY);
        }
        ok = source_add_row(source, by_year, sex, year, values);
    }
    for (Sex sex = 0; ok && sex < SEX_COUNT; sex++) {
        ok = !age_table_has(printed, sex, REFERENCE_ROW) ||
             source_add_row(source, by_year, sex, REFERENCE_ROW,
                            age_table_row(printed, sex, (When){0, true}));
    }
    source->given->life.mortality_at_age = varies ? by_year : printed;
    return ok;
}

static bool read_mortality(Source *source)
{
    Cursor *cursor = &source->cursor;
    AgeTable *table = source_new_table(source);
    AgeTable *by_year = source_new_table(source);
    source->given->life.mortality_at_age = table;
    cursor_begin(cursor, &source->report, SS_MORTALITY, WORD_LIST("Area", "Bio_Pattern"),
                 source->error);
    const bool has_years = cursor_column(cursor, YEAR_HEADINGS) < REPORT_MOST_WORDS;
    bool ok = table != NULL && by_year != NULL;
    int year = source->given->years.first;
    while (ok && cursor_next_row(cursor)) {
        ok = (has_years && !source_row_year(source, &year)) ||
             add_cursor_row(source, table, source_row_sex(source), year, false);
    }
    if (!has_years && cursor_find_header(cursor, WORD_LIST("Natural_Mortality_Bmark")) &&
        cursor_find_header(cursor, WORD_LIST("Bio_Pattern"))) {
        while (ok && cursor_next_row(cursor)) {
            ok = add_cursor_row(source, table, source_row_sex(source), REFERENCE_ROW, false);
        }
    }
    if (!ok || !cursor->ok) {
        return false;
    }
    return table->n_rows[SEX_FEMALE] == 0
               ? FAIL_AT(source->error, cursor->place,
                         "Natural_Mortality is empty; is the file damaged?")
               : has_years || read_changes_in_mortality(source, table, by_year);
}

/* The last year's weights and, where maturity is a share, the mature weight over the weight. */
static bool read_biology(Source *source, AgeTable *weights, AgeTable *maturity)
{
    Error unused;
    Cursor *cursor = &source->cursor;
    cursor_begin(cursor, &source->report, SS_BIOLOGY, WORD_LIST("Seas"), &unused);
    double weight[SEX_COUNT][OLDEST_AGE + 1];
    double mature[OLDEST_AGE + 1];
    size_t counts[SEX_COUNT] = {0};
    bool is_share = true;
    while (cursor_next_row(cursor)) {
        const Sex sex = source_row_sex(source);
        const size_t age = counts[sex] < source->n_ages ? counts[sex]++ : source->n_ages - 1;
        weight[sex][age] = cursor_number(cursor, WORD_LIST("Wt_Beg"));
        if (sex == SEX_FEMALE) {
            const double by_age = cursor_number(cursor, WORD_LIST("Age_Mat"));
            const size_t column = cursor_column(cursor, WORD_LIST("Mat_F_wtatage", "Mat_Bio"));
            mature[age] =
                weight[sex][age] > 0 ? cursor_value(cursor, column) / weight[sex][age] : 0;
            is_share =
                is_share && by_age >= 0 && by_age <= 1 && mature[age] >= 0 && mature[age] < 1.001;
            mature[age] = fmin(mature[age], 1);
        }
    }
    const int year = source->given->years.first;
    bool ok = true;
    for (Sex sex = 0; ok && cursor->ok && sex < SEX_COUNT && counts[sex] == source->n_ages; sex++) {
        ok = source_add_row(source, weights, sex, year, weight[sex]) &&
             (sex == SEX_MALE || !is_share || gsl_stats_max(mature, 1, source->n_ages) == 0 ||
              source_add_row(source, maturity, sex, year, mature));
    }
    return ok;
}

static bool read_weights(Source *source)
{
    Error unused;
    Cursor *cursor = &source->cursor;
    LifeHistory *life = &source->given->life;
    AgeTable *by_year = source_new_table(source);
    AgeTable *last = source_new_table(source);
    AgeTable *maturity = source_new_table(source);
    if (by_year == NULL || last == NULL || maturity == NULL ||
        !read_biology(source, last, maturity)) {
        return false;
    }
    cursor_begin(cursor, &source->report, SS_WEIGHTS, WORD_LIST("Morph"), &unused);
    while (cursor_next_row(cursor)) {
        int year = 0;
        const Sex sex = cursor_value(cursor, 0) == 1 ? SEX_FEMALE : SEX_MALE;
        if (source_row_year(source, &year) && !add_cursor_row(source, by_year, sex, year, false) &&
            cursor->ok) {
            return false;
        }
    }
    life->maturity_at_age = maturity->n_rows[SEX_FEMALE] > 0 ? maturity : NULL;
    life->weight_at_age = cursor->ok && by_year->n_rows[SEX_FEMALE] > 0 ? by_year : last;
    if (life->weight_at_age->n_rows[SEX_FEMALE] > 0) {
        return true;
    }
    life->weight_at_age = source->given->fleets->selectivity.catch_weight;
    return source_note(source,
                       "The report has no weights of the stock, so total biomass uses those of the "
                       "catch of %s. Nothing else depends on them.",
                       source->given->fleets->name);
}

/* A model with one sex may count only its females' share of the spawning output. */
static void count_females(Source *source)
{
    AgeTable *fecundity = (AgeTable *)source->given->life.fecundity_at_age;
    const double *first =
        age_table_row(fecundity, SEX_FEMALE, (When){source->given->years.first, false});
    const double share = source_parameter(source, "FracFemale");
    double output = 0;
    for (size_t age = 0; age < source->n_ages; age++) {
        output += source->population.rows[SEX_FEMALE]->values[age] * first[age];
    }
    if (fabs(share * output - source->unfished_output) <
        fabs(output - source->unfished_output) / 3) {
        for (size_t i = 0; i < fecundity->n_rows[SEX_FEMALE] * source->n_ages; i++) {
            ((double *)fecundity->rows[SEX_FEMALE][i / source->n_ages]
                 .values)[i % source->n_ages] *= share;
        }
    }
}

bool source_read_schedules(Source *source)
{
    source->given->life.max_age = source->n_ages - 1;
    source->given->life.last_year = source->given->years.last;
    if (!read_selectivity(source) || !read_mortality(source) || !read_weights(source)) {
        return false;
    }
    if (source->out->n_sexes == 1) {
        count_females(source);
    }
    return true;
}
