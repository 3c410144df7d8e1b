#include "mp/ramp.h"

#include "mp/recent.h"

typedef enum { STATUS_DEPLETION, STATUS_B_BMSY } Status;

typedef struct {
    Ramp ramp;
    Status status;
    double quantile;
} RampRule;

static const char *const STATUSES[] = {"depletion", "b_bmsy", NULL};
static const Quantity QUANTITY_OF[] = {QUANTITY_DEPLETION, QUANTITY_B_BMSY};

/* The trial catch is at least this share of the largest, so that its F stands clear of rounding. */
#define LEAST_TRIAL 0.01

// clang-format off
#define TARGET RampRule
static const Field KEYS[] = {
    CHOICE("ramp_status", status, "depletion", STATUSES, "For ramp: the estimate that sets F."),
    KEY("ramp_limit", NUMBER, ramp.limit, "0.1", FROM(0, 100), "Up to this status, F is ramp_low."),
    KEY("ramp_trigger", NUMBER, ramp.trigger, "0.4", FROM(0, 100), "From this one on it is ramp_high, with a straight line between."),
    KEY("ramp_low", NUMBER, ramp.low, "0", FROM(0, 100), "As a multiple of the estimated Fmsy."),
    KEY("ramp_high", NUMBER, ramp.high, "1", FROM(0, 100), "Likewise."),
    KEY("ramp_quantile", NUMBER, quantile, "0.5", FROM(0.025, 0.975),
        "The posterior quantile of the status, and of the catch at Fmsy. Lower is more cautious."),
};
_Static_assert(sizeof(TARGET) <= RULE_SETTINGS_BYTES, "they must fit in a Procedure");
#undef TARGET
// clang-format on

double ramp_at(const Ramp *ramp, double status)
{
    const double along = status >= ramp->trigger ? 1
                         : status <= ramp->limit
                             ? 0
                             : (status - ramp->limit) / (ramp->trigger - ramp->limit);
    return ramp->low + (ramp->high - ramp->low) * along;
}

static bool configure(const Section *section, Procedure *procedure, Error *error)
{
    const RampRule *own = (const RampRule *)procedure->own;
    Model *model = &procedure->model;
    model->means_only = false;
    model->chosen[QUANTITY_OF[own->status]] = own->quantile;
    model->chosen[QUANTITY_F_FMSY] = 1 - own->quantile;
    if (own->ramp.limit > own->ramp.trigger) {
        return FAIL_AT(
            error, section_place(section, "ramp_limit"),
            "ramp_limit (%g) is above ramp_trigger (%g) in [%s]; lower it, or raise the trigger",
            own->ramp.limit, own->ramp.trigger, section->label);
    }
    if (own->ramp.low > own->ramp.high) {
        return FAIL_AT(error, section_place(section, "ramp_low"),
                       "ramp_low (%g) is above ramp_high (%g) in [%s], so a smaller stock would be "
                       "fished harder; lower it",
                       own->ramp.low, own->ramp.high, section->label);
    }
    return own->quantile == 0.5 || !model->estimator->lacks_intervals ||
           FAIL_AT(error, section_place(section, "ramp_quantile"),
                   "the %s engine gives no quantiles; remove ramp_quantile from [%s], or use "
                   "another method",
                   model->estimator->name, section->label);
}

/* The data with one more year, which has no index and a trial catch. That catch over its F/Fmsy is
 * the catch at Fmsy, draw by draw, and so in every quantile. */
static double add_trial_year(const Observations *given, Observations *data)
{
    const double trial =
        fmax(recent_last_catch(given), LEAST_TRIAL * observations_max_catch(given));
    observations_copy_until(data, given, observations_last_year(given));
    for (size_t k = 0; k < data->n_indices; k++) {
        data->index[k][data->n_years] = data->se[k][data->n_years] = NAN;
    }
    observations_add_year_without_catch(data);
    data->ends_without_catch = false;
    return data->catches[data->n_years - 1] = trial;
}

static bool check_data(const Observations *data, Error *error)
{
    size_t most = 0;
    for (size_t k = 0; k < data->n_indices; k++) {
        const size_t points = observations_index_points(data, k);
        most = points > most ? points : most;
    }
    if (most < MIN_INDEX_POINTS) {
        return FAIL_INPUT(error,
                          "its fit needs an index with %d values by %d, and the longest has %zu; "
                          "give it a longer index",
                          MIN_INDEX_POINTS, observations_last_year(data), most);
    }
    return data->n_years < MAX_YEARS ||
           FAIL_INPUT(error, "its fit can take %d years of data; use fewer", MAX_YEARS - 1);
}

static bool advise(const Procedure *procedure, const Situation *situation, double *tac,
                   Error *error)
{
    const RampRule *own = (const RampRule *)procedure->own;
    ProcedureMemory *memory = situation->memory;
    *tac = NAN;
    if (!check_data(situation->data, error)) {
        return false;
    }
    const double trial = add_trial_year(situation->data, &memory->data);
    const FitRequest request = {&memory->data,     &procedure->model, &procedure->r, 1,
                                situation->stream, DETAIL_SCORES};
    if (situation->is_rehearsal) {
        return estimator_check(&request, error);
    }
    const Estimate *estimate = &memory->estimate;
    if (!estimator_fit(&request, memory->workspace, &memory->estimate, error)) {
        return false;
    }
    const double status =
        estimate->scalars[QUANTITY_OF[own->status]].summary.quantile[LEVEL_MEDIAN];
    const double f_ratio = estimate->scalars[QUANTITY_F_FMSY].summary.quantile[LEVEL_MEDIAN];
    if (estimate_is_of_use(estimate) && !isnan(status)) {
        *tac = ramp_at(&own->ramp, status) * trial / f_ratio;
    }
    return true;
}

const Rule RAMP = {
    "ramp",          "a harvest rule", FIELDS(KEYS), .uses_method = true, .configure = configure,
    .advise = advise};
