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
    Posterior *posterior;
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
    *scalar = posterior_add(fitting->posterior, name, suffix, fitting->arena, fitting->error);
    return *scalar != NULL &&
           (unknown == NULL || posterior_set_prior(fitting->posterior, *scalar, unknown, 1,
                                                   fitting->arena, fitting->error));
}

static bool name_leads(Fitting *fitting)
{
    static const char *const names[] = {[LEAD_SHAPE] = "m",
                                        [LEAD_START] = "initial_depletion",
                                        [LEAD_PROCESS] = "process_sd",
                                        [LEAD_F_SD] = "f_sd"};
    const StateSpace *model = &fitting->model;
    Posterior *posterior = fitting->posterior;
    Extras *extras = &fitting->extras;
    bool ok =
        posterior_set_prior(posterior, &posterior->scalars[QUANTITY_R], &model->leads[LEAD_R], 1,
                            fitting->arena, fitting->error) &&
        posterior_set_prior(posterior, &posterior->scalars[QUANTITY_K], &model->leads[LEAD_K],
                            model->k_unit * model->catch_unit, fitting->arena, fitting->error);
    if (!model->settings.shape_is_m) {
        ok =
            ok && posterior_set_prior(posterior, &posterior->scalars[QUANTITY_P],
                                      &model->leads[LEAD_SHAPE], 1, fitting->arena, fitting->error);
    }
    for (Lead lead = model->settings.shape_is_m ? LEAD_SHAPE : LEAD_START; ok && lead < LEAD_COUNT;
         lead++) {
        const Unknown *unknown = &model->leads[lead];
        ok = (!unknown_is_free(unknown) && lead != LEAD_PROCESS) ||
             add(fitting, &extras->leads[lead], names[lead], NULL, unknown);
    }
    return ok;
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
        const char *name = model->n_indices > 1 ? fitting->posterior->data->names[k] : NULL;
        ok = index->n_points == 0 ||
             (add(fitting, &extras->q[k], "q", name, &index->q) &&
              (!unknown_is_free(&index->extra) ||
               add(fitting, &extras->extra[k], "extra_sd", name, &index->extra)));
    }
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
    describe_year(model, tape, observations_catch_years(fitting->posterior->data) - 1, fished);
    describe_year(model, tape, model->n_years - 1, last);
    const double quantities[QUANTITY_COUNT] = {[QUANTITY_MSY] = f_msy * tape->curve.peak * k,
                                               [QUANTITY_DEPLETION] = last[PATH_DEPLETION],
                                               [QUANTITY_B_MSY] = tape->curve.peak * k,
                                               [QUANTITY_F_MSY] = f_msy,
                                               [QUANTITY_H] = NAN,
                                               [QUANTITY_R] = tape->curve.r,
                                               [QUANTITY_K] = k,
                                               [QUANTITY_P] = tape->curve.p,
                                               [QUANTITY_B_BMSY] = last[PATH_B_BMSY],
                                               [QUANTITY_F_FMSY] = fished[PATH_F_FMSY]};
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        put(&fitting->posterior->scalars[q], draw, quantities[q]);
    }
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
    for (size_t t = 0, i = 0; fitting->posterior->has_paths && t < model->n_years; t++) {
        i += i + 1 < index->n_points && index->points[i + 1].year == t ? 1 : 0;
        const double variance = index_point_variance(model, &index->points[i], tape->extra[k]);
        const double bias = model->settings.bias_correct ? exp(-variance / 2) : 1;
        posterior_set_index(fitting->posterior, k, t, draw,
                            unfished * tape->years[t].depletion * bias, sqrt(variance));
    }
}

static void record(const Fitting *fitting, const NutsSample *sample, StreamKey name)
{
    Posterior *posterior = fitting->posterior;
    const size_t n = posterior_draws(posterior);
    Random random;
    const gsl_rng *rng = random_init(&random, name);
    for (size_t draw = 0; draw < n; draw++) {
        evaluate(fitting, sample, draw);
        record_scalars(fitting, draw);
        for (size_t k = 0; k < fitting->model.n_indices; k++) {
            record_index(fitting, k, draw, rng);
        }
        for (size_t t = 0; posterior->has_paths && t < fitting->model.n_years; t++) {
            double values[PATH_COUNT];
            describe_year(&fitting->model, fitting->tape, t, values);
            posterior_set_history(posterior, t, draw, values);
        }
    }
}

static const char *describe(const Model *model, Arena *arena, Error *error)
{
    static const char *const catches[] = {"exact catch", "lognormal error in catch",
                                          "catch fitted through estimated F"};
    static const char *const catchabilities[] = {"a prior flat in log q", "a prior flat in q",
                                                 "q plugged in", "a given prior on q"};
    const StateSpaceSettings *settings = &model->state_space;
    Distribution m = settings->shape;
    m.a = m.family == FAMILY_FIXED ? round(m.a * 1000) / 1000 : m.a;
    return arena_printf(arena, error, "State-space %s model with %s = %s, %s and %s",
                        settings->curve == CURVE_FLETCHER_SCHAEFER ? "Fletcher-Schaefer"
                                                                   : "Pella-Tomlinson",
                        settings->shape_is_m ? "m" : "p", distribution_text(&m).text,
                        catches[settings->catch_error], catchabilities[settings->catchability]);
}

static bool prepare(Fitting *fitting, const FitRequest *request)
{
    Posterior *posterior = fitting->posterior;
    Arena *arena = fitting->arena;
    Error *error = fitting->error;
    if (!state_space_init(&fitting->model, request->data, request->model, request->r_priors, arena,
                          error)) {
        return false;
    }
    fitting->target = state_space_target(&fitting->model);
    fitting->tape = arena_array(arena, 1, fitting->target.tape_size, error);
    fitting->gradient = arena_array(arena, fitting->target.dimension, sizeof(double), error);
    posterior->description = describe(request->model, arena, error);
    posterior->chains = request->model->nuts.chains;
    posterior->length = request->model->nuts.draws;
    return fitting->tape != NULL && fitting->gradient != NULL && posterior->description != NULL &&
           posterior_begin(posterior, fitting->target.dimension, arena, error) &&
           name_scalars(fitting);
}

/* NULL if the model cannot be made. */
static Fitting *begin(const FitRequest *request, Arena *arena, Posterior *posterior, Error *error)
{
    Fitting *fitting = arena_array(arena, 1, sizeof *fitting, error);
    if (fitting == NULL) {
        return NULL;
    }
    fitting->posterior = posterior;
    fitting->arena = arena;
    fitting->error = error;
    return prepare(fitting, request) ? fitting : NULL;
}

bool state_space_check(const FitRequest *request, Arena *arena, Posterior *posterior, Error *error)
{
    return begin(request, arena, posterior, error) != NULL;
}

bool state_space_posterior(const FitRequest *request, Arena *arena, Posterior *posterior,
                           Error *error)
{
    Fitting *fitting = begin(request, arena, posterior, error);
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
    posterior->health = sample.health;
    record(fitting, &sample, stream_with_text(request->stream, "catchability"));
    return posterior_summarise(posterior, error) &&
           posterior_judge(posterior, request->model->sampler.max_rhat, error);
}
