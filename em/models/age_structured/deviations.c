/* The prior of the recruitment deviations, and the waves in which the indices inform them. */
#include "em/models/age_structured/model.h"

/* The cohorts whose deviations are given, by their places among all. There may be none. */
typedef struct {
    size_t first, end;
} Run;

static Run find_given(const AgeModel *self)
{
    Run run = {self->n_deviations, self->n_deviations};
    for (size_t t = self->n_years; self->known != NULL && t-- > 0;) {
        if (!isnan(self->known->deviations[t])) {
            run.end = run.first == self->n_deviations ? self->n_early + t + 1 : run.end;
            run.first = self->n_early + t;
        }
    }
    return run;
}

/* A stationary AR(1) series, given the nearest cohort that is known. Before that one it is a
 * bridge, whose variance with k steps to go is 1 - rho^2k. */
static AgeDeviation deviation_at(const AgeModel *self, Run given, size_t i)
{
    const double rho = self->known != NULL ? self->known->autocorrelation : 0;
    const double fresh = 1 - rho * rho;
    if (given.first == given.end) {
        return (AgeDeviation){0, 1, i > 0 ? (float)rho : 0, i > 0 ? (float)sqrt(fresh) : 1};
    }
    const size_t nearest = i < given.first ? given.first : i < given.end ? i : given.end - 1;
    const double tie = pow(rho, fabs((double)i - (double)nearest));
    AgeDeviation out = {(float)(tie * self->known->deviations[nearest - self->n_early]),
                        (float)(1 - tie), 0, 0};
    if (i < given.first) {
        const double share = (1 - tie * tie) / (1 - tie * tie * rho * rho);
        out.kept = i > 0 ? (float)(rho * share) : 0;
        out.fresh = (float)sqrt(i > 0 ? fresh * share : 1 - tie * tie);
    } else if (i >= given.end) {
        out.kept = (float)rho;
        out.fresh = (float)sqrt(fresh);
    }
    return out;
}

static void fill_start(AgeModel *self)
{
    const AgeTable *table = self->known != NULL ? self->known->initial_deviations : NULL;
    Population factors;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        const double *row =
            table != NULL ? age_table_row(table, sex, (When){self->data->first_year, false}) : NULL;
        for (size_t age = 0; age < self->fishery.layout.stock.n_ages; age++) {
            factors.numbers[sex][age] = row != NULL ? exp(row[age]) : 1;
        }
    }
    lane_stock_merge(&self->fishery.layout.stock, &factors, self->start_factors);
    self->fishery.layout.start_factors = self->start_factors;
}

static void fill_waves(AgeModel *self)
{
    const double n = (double)self->n_deviations;
    for (size_t j = 0; j < self->most_waves; j++) {
        float z = 0;
        for (size_t i = 0; i < self->n_deviations; i++) {
            const size_t at = i * self->most_changes + CHANGE_WAVES + j;
            self->waves[at] =
                (float)(sqrt((j > 0 ? 2 : 1) / n) * cos(M_PI * (double)j * ((double)i + 0.5) / n));
            self->shapes[at] = z =
                self->deviations[i].kept * z + self->deviations[i].fresh * self->waves[at];
        }
    }
}

/* The faster a stock turns over, the shorter the waves of recruitment that show in its biomass.
 * With the size given, none is fitted, since the stock may collapse on the way to their mode. */
bool age_init_deviations(AgeModel *self, double turnover, Arena *arena, Error *error)
{
    enum { FEWEST = 8, MOST = 32, GROUP = 4 };
    const bool varies = unknown_quantile(&self->parameters[AGE_RECRUITMENT_SD], 0.9) > 0;
    const bool start_varies = self->known != NULL
                                  ? self->known->start_varies
                                  : unknown_quantile(&self->parameters[AGE_INITIAL_F], 0.9) > 0;
    const size_t n_ages = self->fishery.layout.stock.n_ages;
    self->n_early = varies && start_varies ? n_ages - 2 : 0;
    const size_t n = self->n_deviations = self->n_early + self->n_years;
    const Run given = find_given(self);
    self->n_scores = varies && given.end - given.first < n ? n : 0;
    const size_t most = MOST_CHANGES - CHANGE_WAVES;
    const bool has_waves = self->n_scores > 0 && self->n_points > 0 && self->anchor != ANCHOR_SIZE;
    self->most_waves = !has_waves ? 0 : n < most ? n : most;
    self->most_changes = has_waves ? (self->most_waves + GROUP) / GROUP * GROUP : CHANGE_WAVES;
    self->usual_waves = (size_t)fmin(fmax((0.15 + turnover) * (double)n, FEWEST), MOST);
    self->deviations = arena_array(arena, n, sizeof *self->deviations, error);
    self->waves = arena_array(arena, 2 * n, self->most_changes * sizeof *self->waves, error);
    if (self->deviations == NULL || self->waves == NULL) {
        return false;
    }
    self->shapes = self->waves + n * self->most_changes;
    for (size_t i = 0; i < n; i++) {
        self->deviations[i] = deviation_at(self, given, i);
    }
    fill_start(self);
    fill_waves(self);
    return true;
}
