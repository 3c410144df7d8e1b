#include "em/priors/derivation.h"

#include "base/random.h"
#include "em/priors/routes.h"

#include <math.h>

enum { FEWEST_KEPT = 8 };

static const char *output_name(const Derivation *derivation, const PriorSample *sample,
                               size_t index, Arena *arena, Error *error)
{
    const char *name = route_outputs(derivation)[index % sample->n_outputs];
    return sample->n_levels == 1
               ? name
               : arena_printf(arena, error, "%s_h%s", name,
                              number_text(derivation->steepness[index / sample->n_outputs]).text);
}

static bool make_columns(const Derivation *derivation, Arena *arena, PriorSample *sample,
                         Error *error)
{
    const Traits *traits = &derivation->traits;
    *sample = (PriorSample){.n_traits = traits->n_varying,
                            .n_levels = derivation->n_levels > 0 ? derivation->n_levels : 1};
    while (route_outputs(derivation)[sample->n_outputs] != NULL) {
        sample->n_outputs++;
    }
    sample->n_columns = sample->n_traits + sample->n_levels * sample->n_outputs;
    if (sample->n_columns * derivation->n_draws > MAX_CELLS) {
        return FAIL_INPUT(
            error, "%s draws of %zu values are more than the limit of %s values; lower draws",
            number_count(derivation->n_draws).text, sample->n_columns,
            number_count(MAX_CELLS).text);
    }
    sample->columns = arena_array(arena, sample->n_columns, sizeof(Column), error);
    bool ok = sample->columns != NULL;
    for (size_t i = 0; ok && i < sample->n_columns; i++) {
        Column *column = &sample->columns[i];
        *column = (Column){i < sample->n_traits ? traits->of[traits->varying[i]].name
                                                : output_name(derivation, sample,
                                                              i - sample->n_traits, arena, error),
                           arena_array(arena, derivation->n_draws, sizeof(double), error),
                           derivation->n_draws};
        ok = column->name != NULL && column->values != NULL;
    }
    return ok;
}

static Rejection build_at_level(const Derivation *derivation, size_t level, Biology *biology)
{
    if (derivation->n_levels > 0) {
        biology->traits.of[TRAIT_STEEPNESS] = derivation->steepness[level];
    }
    return biology_build(biology, &derivation->conventions);
}

static Rejection try_draw(const Derivation *derivation, size_t draw, const gsl_rng *rng,
                          const PriorSample *sample, Evaluation *found)
{
    Biology biology;
    const TraitId impossible = traits_draw(&derivation->traits, draw, rng, &biology.traits);
    Rejection verdict =
        impossible == TRAIT_COUNT ? ACCEPTED : (Rejection)(REJECT_TRAIT + impossible);
    for (size_t level = 0; verdict == ACCEPTED && level < sample->n_levels; level++) {
        verdict = build_at_level(derivation, level, &biology);
        verdict = verdict == ACCEPTED ? route_evaluate(derivation, &biology, rng, found) : verdict;
        for (size_t i = 0; verdict == ACCEPTED && i < sample->n_outputs; i++) {
            sample_output(sample, level, i)->values[draw] = found->outputs[i];
        }
    }
    for (size_t i = 0; verdict == ACCEPTED && i < sample->n_traits; i++) {
        sample->columns[i].values[draw] = biology.traits.of[derivation->traits.varying[i]];
    }
    return verdict;
}

static bool has_table(const Traits *traits)
{
    bool found = false;
    for (TraitId id = 0; id < TRAIT_COUNT; id++) {
        found = found || traits->of[id].column != NULL;
    }
    return found;
}

/* False if it gave up. A table's row has one try, and is then dropped. */
static bool make_draw(const Derivation *derivation, size_t draw, const PriorSample *sample,
                      size_t *tally)
{
    Random random;
    const gsl_rng *rng =
        random_init(&random, stream_with_number(stream_key(derivation->seed), (double)draw));
    const bool is_row = has_table(&derivation->traits);
    for (size_t tries = is_row ? 1 : MAX_TRIES; tries > 0; tries--) {
        Evaluation found = {0};
        const Rejection verdict = try_draw(derivation, draw, rng, sample, &found);
        tally[verdict]++;
        if (verdict == ACCEPTED) {
            for (size_t step = STEP_CATCH; step < route_steps(derivation); step++) {
                tally[step * REJECTION_COUNT + found.verdicts[step]]++;
            }
            return true;
        }
    }
    for (size_t i = 0; i < sample->n_columns; i++) {
        sample->columns[i].values[draw] = NAN;
    }
    return is_row;
}

static bool check_kept(const Derivation *derivation, const PriorSample *sample, bool gave_up,
                       Error *error)
{
    for (Step step = 0; step < route_steps(derivation); step++) {
        const size_t kept = sample->tally[step][ACCEPTED];
        const RejectionText cause =
            rejection_text(rejection_commonest(sample->tally[step]), &derivation->traits);
        if (gave_up) {
            return FAIL_INPUT(error,
                              "these traits are impossible, or nearly: %d draws in a row were "
                              "rejected, mostly because %s; check those traits and their units",
                              MAX_TRIES, cause.text);
        }
        if (kept < FEWEST_KEPT && kept < derivation->n_draws) {
            return FAIL_INPUT(
                error, "the %s leaves %zu of %s draws, and a prior needs %d; mostly %s, so %s",
                step == STEP_BIOLOGY ? "table of traits" : "pushforward", kept,
                number_count(derivation->n_draws).text, FEWEST_KEPT, cause.text,
                step == STEP_BIOLOGY
                    ? "check its columns and their units"
                    : "loosen that filter, or check that k is in the units of catch");
        }
    }
    return true;
}

bool derivation_run(const Derivation *derivation, Arena *arena, PriorSample *sample, Error *error)
{
    if (!make_columns(derivation, arena, sample, error)) {
        return false;
    }
    size_t tally[STEP_COUNT * REJECTION_COUNT] = {0};
    bool gave_up = false;
#pragma omp parallel for schedule(dynamic, 64) reduction(+ : tally)
    for (size_t draw = 0; draw < derivation->n_draws; draw++) {
        bool is_over = false;
#pragma omp atomic read
        is_over = gave_up;
        if (!is_over && !make_draw(derivation, draw, sample, tally)) {
#pragma omp atomic write
            gave_up = true;
        }
    }
    for (size_t i = 0; i < COUNT_OF(tally); i++) {
        sample->tally[i / REJECTION_COUNT][i % REJECTION_COUNT] = tally[i];
    }
    return check_kept(derivation, sample, gave_up, error);
}

void derivation_biology(const Derivation *derivation, const PriorSample *sample, size_t draw,
                        size_t level, Biology *biology)
{
    for (TraitId id = 0; id < TRAIT_COUNT; id++) {
        const Trait *trait = &derivation->traits.of[id];
        const Column *column = sample_trait(sample, &derivation->traits, id);
        biology->traits.of[id] = column != NULL    ? column->values[draw]
                                 : trait->is_given ? trait->distribution.a
                                                   : NAN;
    }
    (void)build_at_level(derivation, level, biology);
}
