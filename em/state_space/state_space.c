#include "em/state_space/state_space.h"

#include "em/inference/estimate_builder.h"
#include "em/state_space/model.h"

#include <gsl/gsl_randist.h>

/* The scalars beyond the quantities; NULL for one that this model lacks. */
typedef struct {
    Scalar *leads[LEAD_COUNT];
    Scalar *known_depletion;
    Scalar *q[MAX_INDICES], *extra[MAX_INDICES];
} Extras;

typedef struct {
    StateSpace model;
    Target target;
    Tape *tape;
    double *gradient;
    Extras extras;
    Estimate *estimate;
    Arena *arena;
    Error *error;
} Fitting;

static void evaluate(const Fitting *fitting, const NutsSample *sample, size_t draw)
{
    (void)state_space_log_density(&fitting->model, sample->points + draw * fitting->model.dimension,
                                  fitting->gradient, fitting->tape);
}

static bool add(Fitting *fitting, Scalar **scalar, const char *name, const char *suffix,
                const Unknown *unknown)
{
    *scalar = estimate_add(fitting->estimate, name, suffix, fitting->arena, fitting->error);
    return *scalar != NULL &&
           (unknown == NULL || estimate_set_prior(fitting->estimate, *scalar, unknown, 1,
                                                  fitting->arena, fitting->error));
}

static bool name_leads(Fitting *fitting)
{
    static const char *const names[] = {[LEAD_SHAPE] = "m",
                                        [LEAD_START] = "initial_depletion",
                                        [LEAD_PROCESS] = "process_sd",
                                        [LEAD_F_SD] = "f_sd"};
    const StateSpace *model = &fitting->model;
    Estimate *estimate = fitting->estimate;
    Extras *extras = &fitting->extras;
    bool ok = estimate_set_prior(estimate, &estimate->scalars[QUANTITY_R], &model->leads[LEAD_R], 1,
                                 fitting->arena, fitting->error) &&
              estimate_set_prior(estimate, &estimate->scalars[QUANTITY_K], &model->leads[LEAD_K],
                                 model->k_unit * model->catch_unit, fitting->arena, fitting->error);
    if (!model->shape_is_m) {
        ok = ok && estimate_set_prior(estimate, &estimate->scalars[QUANTITY_P],
                                      &model->leads[LEAD_SHAPE], 1, fitting->arena, fitting->error);
    }
    for (Lead lead = model->shape_is_m ? LEAD_SHAPE : LEAD_START; ok && lead < LEAD_COUNT; lead++) {
        const Unknown *unknown = &model->leads[lead];
        ok = (!unknown_is_free(unknown) && lead != LEAD_PROCESS) ||
             add(fitting, &extras->leads[lead], names[lead], NULL, unknown);
    }
    return ok;
}

static void name_key(Scalar *scalar, const char *key)
{
    if (scalar != NULL) {
        scalar->key = key;
    }
}

static bool name_scalars(Fitting *fitting)
{
    const StateSpace *model = &fitting->model;
    Extras *extras = &fitting->extras;
    bool ok = name_leads(fitting);
    if (ok && model->depletion_year < model->n_years) {
        const Unknown known = {.prior = model->settings.depletion, .power = 1};
        ok = add(fitting, &extras->known_depletion, "depletion",
                 number_text(model->settings.depletion_year).text, &known);
    }
    for (size_t k = 0; ok && k < model->n_indices; k++) {
        const IndexModel *index = &model->indices[k];
        const char *name = model->n_indices > 1 ? fitting->estimate->data->names[k] : NULL;
        ok = index->n_points == 0 ||
             (add(fitting, &extras->q[k], "q", name, &index->q) &&
              (!unknown_is_free(&index->extra) ||
               add(fitting, &extras->extra[k], "extra_sd", name, &index->extra)));
    }
    for (size_t k = 0; ok && k < model->n_indices; k++) {
        name_key(extras->q[k], "q");
        name_key(extras->extra[k],
                 model->settings.extra.is_on_precision ? "precision" : "extra_sd");
    }
    name_key(extras->known_depletion, "depletion");
    name_key(extras->leads[LEAD_PROCESS],
             model->settings.process.is_on_precision ? "process_precision" : NULL);
    return ok;
}

static void put(Scalar *scalar, size_t draw, double value)
{
    if (scalar != NULL) {
        scalar->draws[draw] = value;
    }
}

/* As a fraction of K. The last year's is as reported, since it bears on no state. */
static double true_catch(const StateSpace *model, const Tape *tape, size_t t)
{
    if (t + 1 == model->n_years) {
        return model->catches[t] / tape->k;
    }
    return model->settings.catch_error == CATCH_ESTIMATED_F
               ? tape->years[t + 1].depletion * expm1(tape->years[t].removed)
               : tape->years[t].removed;
}

static void describe_year(const StateSpace *model, const Tape *tape, size_t t,
                          double values[PATH_COUNT])
{
    const Year *year = &tape->years[t];
    const double k = tape->k * model->catch_unit;
    const double removed = true_catch(model, tape, t);
    values[PATH_BIOMASS] = k * year->depletion;
    values[PATH_DEPLETION] = year->depletion;
    values[PATH_B_BMSY] = year->depletion / tape->curve.peak;
    values[PATH_F_FMSY] =
        fmin(removed / year->depletion / curve_peak_rate(&tape->curve), F_FMSY_CAP);
    values[PATH_CATCH] = k * removed;
    values[PATH_PROCESS_ERROR] = state_space_process_sd(model, tape, t) * year->score;
}

static void record_scalars(const Fitting *fitting, size_t draw)
{
    const StateSpace *model = &fitting->model;
    const Tape *tape = fitting->tape;
    const Extras *extras = &fitting->extras;
    const double k = tape->k * model->catch_unit;
    const double f_msy = curve_peak_rate(&tape->curve);
    double last[PATH_COUNT];
    double fished[PATH_COUNT];
    describe_year(model, tape, observations_catch_years(fitting->estimate->data) - 1, fished);
    describe_year(model, tape, model->n_years - 1, last);
    Scalar *scalars = fitting->estimate->scalars;
    put(&scalars[QUANTITY_MSY], draw, f_msy * tape->curve.peak * k);
    put(&scalars[QUANTITY_DEPLETION], draw, last[PATH_DEPLETION]);
    put(&scalars[QUANTITY_R], draw, tape->curve.r);
    put(&scalars[QUANTITY_K], draw, k);
    put(&scalars[QUANTITY_P], draw, tape->curve.p);
    put(&scalars[QUANTITY_B_BMSY], draw, last[PATH_B_BMSY]);
    put(&scalars[QUANTITY_F_FMSY], draw, fished[PATH_F_FMSY]);
    put(&scalars[QUANTITY_B_MSY], draw, tape->curve.peak * k);
    put(&scalars[QUANTITY_F_MSY], draw, f_msy);
    for (Lead lead = LEAD_SHAPE; lead < LEAD_COUNT; lead++) {
        put(extras->leads[lead], draw, tape->leads[lead].value);
    }
    if (extras->known_depletion != NULL) {
        put(extras->known_depletion, draw, tape->years[model->depletion_year].depletion);
    }
}

static void record_index(const Fitting *fitting, size_t k, size_t draw, const gsl_rng *rng)
{
    const StateSpace *model = &fitting->model;
    const IndexModel *index = &model->indices[k];
    const Tape *tape = fitting->tape;
    const Scaling scaling = tape->scaling[k];
    const double unfished =
        index->n_points == 0
            ? NAN
            : index->unit * exp(scaling.log_mean + gsl_ran_gaussian_ziggurat(rng, scaling.log_sd));
    put(fitting->extras.q[k], draw, unfished / (tape->k * model->catch_unit));
    put(fitting->extras.extra[k], draw, tape->extra[k]);

    /* A year without a value has the SD of the one before it, or of the first. */
    for (size_t t = 0, i = 0; estimate_has_paths(fitting->estimate) && t < model->n_years; t++) {
        i += i + 1 < index->n_points && index->points[i + 1].year == t ? 1 : 0;
        const double variance = index_point_variance(model, &index->points[i], tape->extra[k]);
        const double bias = model->settings.bias_correct ? exp(-variance / 2) : 1;
        estimate_set_index(fitting->estimate, k, t, draw,
                           unfished * tape->years[t].depletion * bias, sqrt(variance));
    }
}

static void record(const Fitting *fitting, const NutsSample *sample, StreamKey name)
{
    Estimate *estimate = fitting->estimate;
    const size_t n = estimate_draws(estimate);
    Random random;
    const gsl_rng *rng = random_init(&random, name);
    for (size_t draw = 0; draw < n; draw++) {
        evaluate(fitting, sample, draw);
        record_scalars(fitting, draw);
        for (size_t k = 0; k < fitting->model.n_indices; k++) {
            record_index(fitting, k, draw, rng);
        }
        for (size_t t = 0; estimate_has_paths(estimate) && t < fitting->model.n_years; t++) {
            double values[PATH_COUNT];
            describe_year(&fitting->model, fitting->tape, t, values);
            estimate_set_history(estimate, t, draw, values);
        }
    }
}

static const char *describe(const Model *model, Arena *arena, Error *error)
{
    static const char *const catches[] = {"exact catch", "lognormal error in catch",
                                          "catch fitted through estimated F"};
    static const char *const catchabilities[] = {"a prior flat in log q", "a prior flat in q",
                                                 "q plugged in", "a given prior on q"};
    const StateSpaceSettings *settings = state_space_settings(model);
    Distribution m = model->shape.prior;
    m.a = m.family == FAMILY_FIXED ? round(m.a * 1000) / 1000 : m.a;
    return arena_printf(arena, error, "State-space %s model with %s = %s, %s and %s",
                        settings->curve == CURVE_FLETCHER_SCHAEFER ? "Fletcher-Schaefer"
                                                                   : "Pella-Tomlinson",
                        model->shape.is_on_m ? "m" : "p", distribution_text(&m).text,
                        catches[settings->catch_error], catchabilities[settings->catchability]);
}

static bool prepare(Fitting *fitting, const FitRequest *request)
{
    Estimate *estimate = fitting->estimate;
    Arena *arena = fitting->arena;
    Error *error = fitting->error;
    if (!state_space_init(&fitting->model, request->data, request->model, request->r_priors, arena,
                          error)) {
        return false;
    }
    fitting->target = state_space_target(&fitting->model);
    fitting->tape = arena_array(arena, 1, fitting->target.tape_size, error);
    fitting->gradient = arena_array(arena, fitting->target.dimension, sizeof(double), error);
    estimate->description = describe(request->model, arena, error);
    estimate->chains = request->model->nuts.chains;
    estimate->length = request->model->nuts.draws;
    return fitting->tape != NULL && fitting->gradient != NULL && estimate->description != NULL &&
           estimate_begin(estimate, fitting->target.dimension, arena, error) &&
           name_scalars(fitting);
}

/* NULL if the model cannot be made. */
static Fitting *begin(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error)
{
    Fitting *fitting = arena_array(arena, 1, sizeof *fitting, error);
    if (fitting == NULL) {
        return NULL;
    }
    fitting->estimate = estimate;
    fitting->arena = arena;
    fitting->error = error;
    return prepare(fitting, request) ? fitting : NULL;
}

bool state_space_check(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error)
{
    return begin(request, arena, estimate, error) != NULL;
}

bool state_space_fit(const FitRequest *request, Workspace *workspace, Estimate *estimate,
                     Error *error)
{
    Arena *arena = &workspace->arena;
    Fitting *fitting = begin(request, arena, estimate, error);
    const NutsSettings settings = request->model->nuts;
    NutsSample sample;
    if (fitting == NULL ||
        (fitting->model.has_states &&
         !state_space_anchor(&fitting->model, stream_with_text(request->stream, "pilot"), arena,
                             error)) ||
        !nuts_sample(&fitting->target, settings, request->stream, arena, &sample, error)) {
        return false;
    }
    if (sample.points == NULL) {
        return true;
    }
    estimate->health = sample.health;
    record(fitting, &sample, stream_with_text(request->stream, "catchability"));
    return estimate_summarise(estimate, error) &&
           estimate_judge(estimate, request->model->max_rhat, arena, error);
}
