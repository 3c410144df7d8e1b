#include "em/priors/fishlife.h"

#include "base/io/table.h"

#include <math.h>

enum { USED = 5 };

/* Linf comes first. `rival` says the same thing in another way. */
static const struct {
    const char *row, *column;
    TraitId id, rival;
} LAYOUT[USED] = {
    {"Loo", "cov_Loo", TRAIT_LINF, TRAIT_LENGTH_2},
    {"K", "cov_K", TRAIT_GROWTH_K, TRAIT_LENGTH_MID},
    {"tmax", "cov_tmax", TRAIT_MAX_AGE, TRAIT_MAX_AGE},
    {"tm", "cov_tm", TRAIT_MATURITY_AGE, TRAIT_MATURITY_LENGTH},
    {"M", "cov_M", TRAIT_MORTALITY, TRAIT_MORTALITY},
};

typedef struct {
    double mean[USED];
    double covariance[USED][USED];
} Normal;

static bool find_row(const Table *table, const char *species, const char *trait, size_t *found,
                     Error *error)
{
    size_t traits = 0;
    size_t names = 0;
    if (!table_column(table, (const char *const[]){"trait", NULL}, &traits, error) ||
        (species != NULL &&
         !table_column(table, (const char *const[]){"species", NULL}, &names, error))) {
        return false;
    }
    Suggestion suggestion = {.word = species};
    *found = SIZE_MAX;
    for (size_t row = 0; row < table->n_rows; row++) {
        if (species != NULL && !word_is(table_cell(table, row, names), species)) {
            suggestion_offer(&suggestion, table_cell(table, row, names));
        } else if (word_is(table_cell(table, row, traits), trait)) {
            if (*found != SIZE_MAX) {
                return FAIL_AT(error, table_place(table, row),
                               "a second row for %s; choose one species with the key species, or "
                               "remove the row",
                               trait);
            }
            *found = row;
        }
    }
    if (*found == SIZE_MAX) {
        (void)FAIL_INPUT(error, "%s: has no row for the trait %s%s%.60s", table->path, trait,
                         species != NULL ? " of " : "", species != NULL ? species : "");
        if (!suggestion_append(&suggestion, error)) {
            error_append(error, "; check the species, or add the row");
        }
    }
    return *found != SIZE_MAX;
}

static bool read_column(const Table *table, const char *name, const size_t rows[USED],
                        double values[USED], Arena *arena, Error *error)
{
    const double *numbers = table_numbers_named(table, WORD_LIST(name), arena, error);
    for (size_t i = 0; numbers != NULL && i < USED; i++) {
        values[i] = numbers[rows[i]];
        if (isnan(values[i])) {
            return FAIL_AT(error, table_place(table, rows[i]), "%s of %s is blank; fill it in",
                           name, LAYOUT[i].row);
        }
    }
    return numbers != NULL;
}

static bool check_row(const Normal *normal, size_t i, Place place, Error *error)
{
    const double(*c)[USED] = normal->covariance;
    if (!(c[i][i] > 0)) {
        return FAIL_AT(
            error, place,
            "the covariance is not positive definite: the variance of %s is %g; it must be above 0",
            LAYOUT[i].row, c[i][i]);
    }
    for (size_t j = 0; j < i; j++) {
        if (fabs(c[i][j] - c[j][i]) > 1e-6 * sqrt(c[i][i] * c[j][j])) {
            return FAIL_AT(
                error, place,
                "the covariance of %s and %s is both %g and %g; make the matrix symmetric",
                LAYOUT[i].row, LAYOUT[j].row, c[i][j], c[j][i]);
        }
    }
    return true;
}

static bool read_normal(const FishLife *source, Normal *normal, Arena *arena, Error *error)
{
    Table table;
    size_t rows[USED];
    bool ok = table_read(source->file, (const char *const[]){"trait", NULL}, arena, &table, error);
    for (size_t i = 0; ok && i < USED; i++) {
        ok = find_row(&table, source->species, LAYOUT[i].row, &rows[i], error);
    }
    ok = ok && read_column(&table, "mean", rows, normal->mean, arena, error);
    for (size_t i = 0; ok && i < USED; i++) {
        ok = read_column(&table, LAYOUT[i].column, rows, normal->covariance[i], arena, error) &&
             check_row(normal, i, table_place(&table, rows[i]), error);
    }
    return ok;
}

/* Conditions on one noisy observation of the first variable. */
static Normal updated(const Normal *before, double observed, double variance)
{
    Normal after = *before;
    for (size_t i = 0; i < USED; i++) {
        const double gain = before->covariance[i][0] / (before->covariance[0][0] + variance);
        after.mean[i] += gain * (observed - before->mean[0]);
        for (size_t j = 0; j < USED; j++) {
            after.covariance[i][j] -= gain * before->covariance[0][j];
        }
    }
    return after;
}

bool fishlife_add(const FishLife *source, Traits *traits, Arena *arena, Error *error)
{
    Normal normal;
    if (!read_normal(source, &normal, arena, error)) {
        return false;
    }
    if (source->stock_linf > 0) {
        normal = updated(&normal, log(source->stock_linf), source->linf_variance);
    }
    bool is_taken[USED];
    for (size_t i = 0; i < USED; i++) {
        Trait *trait = &traits->of[LAYOUT[i].id];
        const double sd = sqrt(normal.covariance[i][i]);
        if (!(sd > 0)) {
            return FAIL_INPUT(error,
                              "%s: the covariance is not positive definite: that of Loo and %s is "
                              "more than their variances allow; check both",
                              source->file, LAYOUT[i].row);
        }
        is_taken[i] = !trait->is_given && !traits->of[LAYOUT[i].rival].is_given;
        if (is_taken[i]) {
            trait->is_given = true;
            trait->distribution = distribution_lognormal(exp(normal.mean[i]), sd);
        }
        for (size_t j = 0; is_taken[i] && j < i; j++) {
            const double rho = normal.covariance[i][j] / (sd * sqrt(normal.covariance[j][j]));
            traits->correlation[LAYOUT[i].id][LAYOUT[j].id] =
                traits->correlation[LAYOUT[j].id][LAYOUT[i].id] = is_taken[j] ? rho : 0;
        }
    }
    return true;
}
