/* The printed selectivity is of the fish that are caught. A fleet that lets some go alive gets that
 * of the fish that die, from its catch at age, and weights that give its dead tonnes. */
#include "om/synthesis/source.h"

enum { ITERATIONS = 200 };

typedef struct {
    double values[SEX_COUNT][OLDEST_AGE + 1];
} ByAge;

static bool read_catch_at_age(Source *source)
{
    Cursor *cursor = &source->cursor;
    cursor_begin(cursor, &source->report, SS_CATCH_AT_AGE, WORD_LIST("Area"), source->error);
    bool ok = true;
    while (ok && cursor_next_row(cursor)) {
        int year = 0;
        double values[OLDEST_AGE + 1];
        const int fleet = cursor_whole(cursor, WORD_LIST("Fleet"), 1, MOST_SS_FLEETS);
        ok = !word_in(cursor_text(cursor, WORD_LIST("Type")), WORD_LIST("", "dead")) ||
             !source_row_year(source, &year) || !cursor_ages(cursor, source->n_ages, values) ||
             source_add_row(source, &source->fleets[fleet].tables[AT_AGE_CATCH],
                            source_row_sex(source), year, values);
    }
    return ok && cursor->ok;
}

static double cell(const AgeTable *table, Sex sex, When when, size_t age)
{
    return table->n_rows[SEX_FEMALE] > 0 ? age_table_row(table, sex, when)[age] : 0;
}

static double ratio(double a, double b)
{
    return b > 0 ? a / b : 1;
}

/* N (1 - exp(-Z))/Z, with Z from the catch of all fleets. */
static void find_exposed(const Source *source, When when, ByAge *exposed)
{
    const Schedule rule = {.uses_pope = source->given->life.uses_pope};
    for (Sex sex = 0; sex < source->out->n_sexes; sex++) {
        for (size_t age = 0; age < source->n_ages; age++) {
            const double numbers = cell(&source->population, sex, when, age);
            const double mortality = cell(source->given->life.mortality_at_age, sex, when, age);
            double caught = 0;
            for (size_t i = 0; i < source->given->n_fleets; i++) {
                caught +=
                    cell(&source->fleets[source->numbers[i]].tables[AT_AGE_CATCH], sex, when, age);
            }
            double *mean = &exposed->values[sex][age];
            double before = 0;
            *mean = numbers;
            for (size_t i = 0; *mean > 0 && *mean != before && i < ITERATIONS; i++) {
                before = *mean;
                *mean = population_exposed(&rule, numbers, mortality, caught / before);
            }
        }
    }
}

/* As in the one year for which the dead fish are printed. */
static void guess_dead(const Source *source, const AgeTable *tables, When when, ByAge *selectivity,
                       ByAge *weight)
{
    for (Sex sex = 0; sex < source->out->n_sexes; sex++) {
        for (size_t age = 0; age < source->n_ages; age++) {
            const double share = ratio(cell(&tables[AT_AGE_DEAD], sex, when, age),
                                       cell(&tables[AT_AGE_CAUGHT], sex, when, age));
            const double of_weight = ratio(cell(&tables[AT_AGE_DEAD_WEIGHT], sex, when, age),
                                           cell(&tables[AT_AGE_CAUGHT_WEIGHT], sex, when, age));
            const double rate =
                when.is_reference ? cell(&tables[AT_AGE_DEAD_F], sex, when, age) : 0;
            selectivity->values[sex][age] =
                cell(&tables[AT_AGE_SELECTIVITY], sex, when, age) *
                (rate > 0 ? ratio(rate, cell(&tables[AT_AGE_F], sex, when, age)) : share);
            weight->values[sex][age] =
                cell(&tables[AT_AGE_WEIGHT], sex, when, age) * ratio(of_weight, share);
        }
    }
}

static bool add_year(Source *source, size_t fleet, When when, const ByAge *exposed)
{
    const AgeTable *tables = source->fleets[source->numbers[fleet]].tables;
    const Selectivity *gear = &source->given->fleets[fleet].selectivity;
    const double f = when.is_reference ? 0 : series_at(&source->out->rates[fleet], when.year);
    ByAge selectivity = {0};
    ByAge weight = {0};
    guess_dead(source, tables, when, &selectivity, &weight);
    double tonnes = 0;
    for (Sex sex = 0; f > 0 && sex < source->out->n_sexes; sex++) {
        for (size_t age = 0; age < source->n_ages; age++) {
            const double caught = cell(&tables[AT_AGE_CATCH], sex, when, age);
            tonnes += caught * weight.values[sex][age];
            if (exposed->values[sex][age] > 0) {
                selectivity.values[sex][age] = caught / (f * exposed->values[sex][age]);
            }
        }
    }
    const double scale = ratio(series_at(&source->out->catches[fleet], when.year), tonnes);
    const int year = when.is_reference ? REFERENCE_ROW : when.year;
    bool ok = true;
    for (Sex sex = 0; ok && sex < source->out->n_sexes; sex++) {
        for (size_t age = 0; age < source->n_ages; age++) {
            weight.values[sex][age] *= scale;
        }
        ok = source_add_row(source, (AgeTable *)gear->at_age, sex, year, selectivity.values[sex]) &&
             source_add_row(source, (AgeTable *)gear->catch_weight, sex, year, weight.values[sex]);
    }
    return ok;
}

bool source_correct_discards(Source *source)
{
    Assumptions *given = source->given;
    size_t fleets[MAX_FLEETS];
    size_t count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < given->n_fleets; i++) {
        const SourceFleet *fleet = &source->fleets[source->numbers[i]];
        Selectivity *gear = &given->fleets[i].selectivity;
        if (fleet->releases_alive) {
            fleets[count++] = i;
            gear->at_age = source_new_table(source);
            gear->catch_weight = source_new_table(source);
        }
        ok = gear->at_age != NULL && gear->catch_weight != NULL &&
             (!fleet->has_discards ||
              source_note(source,
                          "%s discards fish. Its catch and selectivity are of all that it kills.",
                          fleet->name));
    }
    if (!ok || count == 0 || !read_catch_at_age(source)) {
        return ok && count == 0;
    }
    for (int year = given->years.first; ok && year <= given->years.last + 1; year++) {
        const When when = {year <= given->years.last ? year : year - 1, year > given->years.last};
        ByAge exposed;
        find_exposed(source, when, &exposed);
        for (size_t i = 0; ok && i < count; i++) {
            ok = add_year(source, fleets[i], when, &exposed);
        }
    }
    return ok;
}
