#include "om/drawn_stock.h"

void drawn_stock_begin(DrawnStock *self, const OperatingModel *model)
{
    self->stated = model->given;
    self->steepness = model->given.life.recruitment.steepness;
    self->mortality_scale = 1;
}

double assumptions_initial_f(const Assumptions *given)
{
    double total = 0;
    for (size_t i = 0; i < given->n_fleets; i++) {
        total += given->fleets[i].initial_f;
    }
    return total;
}

/* The fleets share it as they were stated to, or else as they do at MSY. */
static void take_initial_f(const Assumptions *stated, double f, OperatingModel *model)
{
    const double total = assumptions_initial_f(stated);
    for (size_t i = 0; i < stated->n_fleets; i++) {
        model->given.fleets[i].initial_f =
            total > 0 ? stated->fleets[i].initial_f * (f / total) : model->shares[i] * f;
    }
}

/* Any that were given stay, also beyond the history. */
static void take_deviations(DrawnStock *self, const float *deviations, Cohorts *cohorts)
{
    const Years years = self->stated.years;
    size_t t = 0;
    for (; t < MAX_YEARS; t++) {
        const int year = years.first + (int)t;
        const double given = projection_given_deviation(&self->stated, year);
        if (year > years.last && isnan(given)) {
            break;
        }
        self->years[t] = year;
        self->deviations[t] = isnan(given) ? deviations[t] : given;
    }
    cohorts->deviations = (Series){self->years, self->deviations, t};
    cohorts->keeps_deviations = true;
}

static void take_start(DrawnStock *self, const float *deviations, size_t count, Cohorts *cohorts)
{
    for (size_t age = 0; age <= OLDEST_AGE; age++) {
        self->start[age] = age > 0 && age <= count ? deviations[count - age] : 0;
    }
    self->start_row = (AgeRow){0, self->start};
    self->start_table = (AgeTable){OLDEST_AGE + 1, .rows = {&self->start_row}, .n_rows = {1}};
    cohorts->initial_deviations = &self->start_table;
    cohorts->initial_state = START_GIVEN;
}

bool drawn_stock_take(DrawnStock *self, const StockDraw *draw, size_t n_deviations,
                      OperatingModel *model, bool *is_new, Error *error)
{
    Assumptions *given = &model->given;
    *is_new = draw->steepness != self->steepness || draw->mortality_scale != self->mortality_scale;
    if (*is_new) {
        given->life = self->stated.life;
        given->life.recruitment.steepness = self->steepness = draw->steepness;
        life_history_scale(&given->life, self->mortality_scale = draw->mortality_scale, 1, 1);
        if (!operating_model_init(model, error)) {
            return false;
        }
    }
    given->life.recruitment.sd = draw->recruitment_sd;
    take_initial_f(&self->stated, draw->initial_f, model);
    const size_t n_years = (size_t)(given->years.last - given->years.first) + 1;
    if (n_deviations > 0) {
        take_deviations(self, draw->deviations + n_deviations - n_years, &given->cohorts);
    }
    if (n_deviations > n_years) {
        take_start(self, draw->deviations, n_deviations - n_years, &given->cohorts);
    }
    return true;
}
