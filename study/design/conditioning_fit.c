/* What the age-structured model is told of a study's stock, and what is kept of its answer. */
#include "om/real_data.h"
#include "study/design/conditioning.h"
#include "study/design/departures.h"

/* A study of many operating models has few replicates of each. */
enum { USUAL_DRAWS = 1000, FEW_DRAWS = 100, MANY_MODELS = 50 };

typedef struct {
    AgeQuestion question;
    Observations data;
    Estimate estimate;
} Job;

/* The catches are the true ones, and the indices are without any drift in their catchability. */
static void tell_data(const Scenario *scenario, Observations *data, double *powers)
{
    real_data_catches(&scenario->history, &scenario->om.given, data);
    for (size_t k = 0; k < scenario->sampling.n_indices; k++) {
        const IndexSampling *index = &scenario->sampling.index[k];
        if (index->values.count == 0) {
            continue;
        }
        const size_t own = data->n_indices++;
        real_data_index(index, data, own);
        powers[own] = index->power;
        for (size_t t = 0; t < data->n_years; t++) {
            data->index[own][t] /= exp(real_data_log_drift(index, data->first_year, t));
        }
    }
}

/* As in a fit, a fished start has cohorts that vary, unless the study says what they are. */
static void tell_cohorts(const Assumptions *given, const AgePriors *priors, AgeKnowledge *known)
{
    const Cohorts *cohorts = &given->cohorts;
    const bool is_given = cohorts->initial_state == START_GIVEN;
    known->autocorrelation = given->life.recruitment.autocorrelation;
    known->initial_recruitment = cohorts->initial_recruitment;
    known->initial_deviations = is_given ? cohorts->initial_deviations : NULL;
    known->start_varies = cohorts->initial_state == START_DRAWN ||
                          (is_given && cohorts->initial_deviations == NULL &&
                           distribution_quantile(&priors->initial_f, 0.9) > 0);
    for (int year = given->years.first; year <= given->years.last; year++) {
        known->deviations[year - given->years.first] = projection_given_deviation(given, year);
    }
}

static void ask(const Scenario *scenario, Job *job)
{
    const Study *study = scenario->study;
    const ConditioningKeys *keys = &scenario->conditioning.keys;
    AgeQuestion *question = &job->question;
    *question =
        (AgeQuestion){&study->settings, scenario->index, &job->data, keys->priors,
                      .count = study_count_models(study) > MANY_MODELS ? FEW_DRAWS : USUAL_DRAWS};
    AgeKnowledge *known = &question->known;
    known->departure = scenario->departure;
    tell_data(scenario, &job->data, known->powers);
    tell_cohorts(&scenario->conditioning.stock.stated, &keys->priors, known);
    known->has_depletion =
        section_has(scenario_section(scenario, SECTION_CONDITIONING), "depletion");
    known->depletion = keys->depletion;
    known->depletion_year = (size_t)(keys->depletion_year - job->data.first_year);
}

/* A prior for a stock that was fished hard matters where the posterior reaches into its upper tail,
 * unless another stock has been given another. */
static Warnings doubt_fit(const Study *study, const Job *job)
{
    const Estimate *estimate = &job->estimate;
    const double most = estimate->scalars[QUANTITY_MSY].summary.quantile[LEVEL_UPPER] /
                        observations_max_catch(&job->data);
    const bool is_held = !departures_vary_size(study) &&
                         warnings_have(estimate->warnings, WARNING_FISHED_HARD) &&
                         most > distribution_quantile(&job->question.priors.size, 0.9);
    return (estimate->status != FIT_OK ? warnings_of(WARNING_STOCKS_NOT_CONVERGED) : 0) |
           (is_held ? warnings_of(WARNING_STOCKS_FISHED_HARD) : 0);
}

static bool fit(const Scenario *scenario, Job *job, Posterior *posterior, Error *error)
{
    ask(scenario, job);
    if (!age_draw_stocks(&job->question, &posterior->arena, &posterior->draws, &job->estimate,
                         error)) {
        return false;
    }
    if (posterior->draws.count == 0) {
        return FAIL_INPUT(
            error,
            "no stock within the priors of [conditioning] supplies these catches with "
            "an F of %g or less; %s",
            HIGHEST_F,
            job->question.known.has_depletion ? "state a higher depletion"
                                              : "widen the prior on its size");
    }
    posterior->log_evidence = job->estimate.log_evidence;
    posterior->warnings = doubt_fit(scenario->study, job);
    posterior_find_middle(posterior);
    if (!scenario->conditioning.keys.keeps_uncertainty) {
        posterior->draws.items += posterior->middle;
        posterior->draws.count = 1;
        posterior->middle = 0;
    }
    return true;
}

bool conditioning_fit(const Scenario *scenario, Posterior *posterior, Error *error)
{
    Arena arena = {0};
    Job *job = arena_array(&arena, 1, sizeof *job, error);
    const bool ok = job != NULL && fit(scenario, job, posterior, error);
    if (!ok) {
        posterior->draws.count = 0;
        error_locate(error, scenario_section(scenario, SECTION_CONDITIONING)->place);
    }
    arena_free(&arena);
    return ok;
}
