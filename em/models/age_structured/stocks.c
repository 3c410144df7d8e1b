#include "em/model_keys.h"
#include "em/models/age_structured/kernel/kernel.h"

#include <gsl/gsl_sort.h>
#include <string.h>

/* So that a deviation is short to write. */
#define DEVIATION_STEPS 1e4

bool age_begin_stocks(const AgeModel *model, Error *error)
{
    AgeStocks *stocks = age_settings(model->model)->stocks;
    stocks->draws = (StockDraws){NULL, model->model->nuts.chains * model->model->nuts.draws,
                                 2 * model->data->n_indices, model->n_scores};
    return stock_draws_allocate(&stocks->draws, stocks->arena, error);
}

static double mean_residual(const AgeModel *model, const AgeTape *tape, size_t k, size_t lane)
{
    const AgeIndex *index = &model->indices[k];
    double sum = 0;
    for (const AgePoint *point = index->points; point < index->points + index->n_points; point++) {
        sum += point->log_value - tape->rows[age_rows(model).readings + point->reading][lane];
    }
    return sum / (double)index->n_points - tape->level[k][lane];
}

void age_keep_stock(const AgeModel *model, const void *memory, size_t lane, size_t draw)
{
    const AgeTape *tape = memory;
    const StockDraws *draws = &age_settings(model->model)->stocks->draws;
    StockDraw *stock = &draws->items[draw];
    double values[AGE_PARAMETERS];
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        values[which] = unknown_exact(&model->parameters[which], tape->parameters[which][lane]);
    }
    const double status =
        age_tape_reading(model, tape, GAUGE_STATUS, model->fishery.status_year)[lane];
    const double depletion = exp(status) / tape->unfished_status[lane];
    *stock = (StockDraw){log(model->catch_unit * tape->recruits[lane]),
                         values[AGE_STEEPNESS],
                         values[AGE_MORTALITY],
                         values[AGE_RECRUITMENT_SD],
                         values[AGE_INITIAL_F],
                         model->anchor == ANCHOR_DEPLETION ? unknown_exact(&model->size, depletion)
                                                           : depletion,
                         values[AGE_AUTOCORRELATION],
                         stock->errors,
                         stock->deviations};
    for (size_t k = 0; k < model->data->n_indices; k++) {
        stock->errors[2 * k] = tape->extra[k][lane];
        stock->errors[2 * k + 1] = (float)mean_residual(model, tape, k, lane);
    }
    for (size_t i = 0; i < draws->n_deviations; i++) {
        const double deviation = tape->rows[age_rows(model).deviations + i][lane];
        stock->deviations[i] = (float)(round(deviation * DEVIATION_STEPS) / DEVIATION_STEPS);
    }
}

static bool make_model(const AgeQuestion *question, Model *model, Error *error)
{
    const AgePriors *priors = &question->priors;
    *model = (Model){&AGE_STRUCTURED,
                     "conditioning",
                     .k = priors->size,
                     .k_unit = priors->size_unit,
                     .steepness = priors->steepness,
                     .nuts = {.chains = 4, .warmup = 1000, .draws = 1000},
                     .max_rhat = 1.01,
                     .sampler = priors->sampler,
                     .status_biomass = priors->biomass,
                     .is_scored = true,
                     .catch_is_landed = !priors->counts_discards};
    *age_settings(model) = (AgeSettings){.mortality_scale = priors->mortality_scale,
                                         .recruitment_sd = priors->recruitment_sd,
                                         .autocorrelation = priors->autocorrelation,
                                         .initial_f = priors->initial_f,
                                         .extra = {priors->extra_sd, false}};
    const bool ok = age_configure_biology(question->settings, question->scenario, model, error);
    departure_change_life(&question->known.departure, &age_settings(model)->life);
    return ok;
}

/* Evenly, in the order of their MSY. */
static bool choose_draws(const StockDraws *all, const Estimate *estimate, Arena *work, Arena *arena,
                         StockDraws *chosen, Error *error)
{
    const size_t n = estimate_draws(estimate);
    size_t *order = arena_array(work, n, sizeof *order, error);
    if (order == NULL || !stock_draws_allocate(chosen, arena, error)) {
        return false;
    }
    gsl_sort_index(order, estimate->scalars[QUANTITY_MSY].draws, 1, n);
    for (size_t i = 0; i < chosen->count; i++) {
        StockDraw *to = &chosen->items[i];
        StockDraw from = all->items[order[(2 * i + 1) * n / (2 * chosen->count)]];
        from.errors = memcpy(to->errors, from.errors, all->n_errors * sizeof(float));
        from.deviations =
            memcpy(to->deviations, from.deviations, all->n_deviations * sizeof(float));
        *to = from;
    }
    return true;
}

bool age_draw_stocks(const AgeQuestion *question, Arena *arena, StockDraws *draws,
                     Estimate *estimate, Error *error)
{
    Workspace workspace = {0};
    Model model;
    AgeStocks stocks = {question->known, .arena = &workspace.arena};
    const FitRequest request = {question->data,
                                &model,
                                &(Distribution){0},
                                1,
                                stream_with_text(stream_key(0), "conditioning"),
                                DETAIL_SUMMARIES};
    *draws = (StockDraws){0};
    bool ok = make_model(question, &model, error);
    age_settings(&model)->stocks = &stocks;
    ok = ok && estimator_fit(&request, &workspace, estimate, error);
    if (ok && estimate->status != FIT_FAILED) {
        *draws =
            (StockDraws){NULL, question->count, stocks.draws.n_errors, stocks.draws.n_deviations};
        ok = choose_draws(&stocks.draws, estimate, &workspace.arena, arena, draws, error);
    }
    workspace_free(&workspace);
    return ok;
}
