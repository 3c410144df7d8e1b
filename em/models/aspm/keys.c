/* The age-structured estimators' keys, their checks, and their rows. */
#include "em/model_keys.h"
#include "em/models/aspm/aspm.h"
#include "stock/biology.h"

_Static_assert(sizeof(AspmSettings) <= OWN_SETTINGS_BYTES, "they must fit in a Model");

// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are members' names
#define ERROR_KEYS(name, member, cv, rho, least, what) \
    KEY(name "_cv", NUMBER, member.relative_cv, cv, FROM(least, 100), what ", as a multiple of `cv`."), \
    KEY_IF(WITH(name "_cv"), name "_autocorrelation", NUMBER, member.autocorrelation, rho, FROM(-1, 1), \
        "Of that error, from one year to the next; 1 is a random walk.")

/* In [model] these hold for every fleet. */
#define FLEET_KEYS(fleet) \
    KEY("age_50", DISTRIBUTION, fleet age_50, "uniform(1, 3)", FROM(0, OLDEST_AGE), \
        "Prior on a fleet's age at 50% vulnerability."), \
    KEY("age_dispersion", NUMBER, fleet dispersion, "0.2", FROM(0.05, 100), \
        "Of its logistic vulnerability, in years; 0.2 is nearly a knife edge."), \
    KEY("season_start", COUNT, fleet first_step, "1", FROM(1, MAX_YEAR_STEPS), "The first step in which it fishes."), \
    KEY("season_end", COUNT, fleet last_step, OPTIONAL, FROM(1, MAX_YEAR_STEPS), \
        "The last; the year's last if not given, and before season_start for a season that spans the new year."), \
    ERROR_KEYS("effort", fleet effort, "10", "0.5", 0, "Process error in its effort"), \
    ERROR_KEYS("catchability", fleet catchability, "0", "1", 0, "Process error in its indices' q"), \
    ERROR_KEYS("catch", fleet catches, "1", "0", 0.01, "Observation error in its catch"), \
    ERROR_KEYS("cpue", fleet index, "2", "0", 0.01, "Observation error in its indices")
// NOLINTEND(bugprone-macro-parentheses)

#define TARGET AspmSettings
static const Field BOTH[] = {
    INSTEAD("k_over_max_catch", "r0", DISTRIBUTION, r0, ABOVE(0, INFINITY),
        "Prior on unfished recruits, in fish, in place of one on K."),
    KEY("initial_f", DISTRIBUTION, initial_f, "0", FROM(0, 3),
        "The stock starts at its equilibrium under this F."),
    KEY("mortality_scale", NUMBER, mortality_scale, "1", FROM(0.05, 20),
        "The estimator takes M to be this multiple of the stock's. In age_structured and jabba_select it may have a prior."),
    KEY("growth_scale", NUMBER, growth_scale, "1", FROM(0.05, 20), "The same for growth_k."),
    KEY("maturity_scale", NUMBER, maturity_scale, "1", FROM(0.05, 20), "The same for maturity_length_50."),
};

static const Field FAST[] = {
    KEY("selectivity_scale", NUMBER, selectivity_scale, "1", FROM(0.05, 20),
        "aspm_fast: the same for selectivity_length_50."),
};

static const Field FULL[] = {
    KEY("steps", COUNT, steps, "12", FROM(1, MAX_YEAR_STEPS),
        "aspm, like the keys that follow: time steps in a year."),
    KEY("spawning_step", COUNT, spawning_step, "1", FROM(1, MAX_YEAR_STEPS),
        "Spawners are counted at the start of this step."),
    KEY("recruit_age", COUNT, recruit_age, "1", FROM(1, OLDEST_AGE), "The youngest age."),
    KEY("cv", DISTRIBUTION, cv, "uniform(0.01, 2)", ABOVE(0, INFINITY),
        "Prior on the CV of which every `_cv` below is a multiple."),
    KEY("relative_q", DISTRIBUTION, relative_q, "uniform(0.01, 10)", ABOVE(0, INFINITY),
        "Prior on q x the largest catch / the index's geometric mean."),
    KEY("use_se", FLAG, uses_se, "no", NO_RANGE,
        "Multiply each index value's CV by its SE over that index's smallest."),
    ERROR_KEYS("recruitment", recruitment, "0", "0", 0, "Process error in recruitment"),
    ERROR_KEYS("mortality", mortality, "0", "0", 0, "Process error in M"),
    FLEET_KEYS(usual.),
};
#undef TARGET

#define TARGET FleetSettings
static const Field FLEET[] = {
    KEY("indices", TEXT, indices, OPTIONAL, NO_RANGE,
        "The headings of its indices. One that no fleet lists goes to that of its name, or else to the first."),
    FLEET_KEYS(),
};
#undef TARGET
// clang-format on

static const KeyGroup BOTH_KEYS = {FIELDS(BOTH), true};
static const KeyGroup FAST_KEYS = {FIELDS(FAST), true};
static const KeyGroup FULL_KEYS = {FIELDS(FULL), true};

static const SectionKind FLEET_SECTION = {"fleet", FIELDS(FLEET), MOST_FLEETS,
                                          .help =
                                              "For `glauca fit` with the aspm engine: the column "
                                              "of catch with this name, or else a survey. "
                                              "It follows [model] wherever it is silent."};

static bool assume_biology(const Settings *settings, const Section *section, size_t scenario,
                           const Model *model, Error *error)
{
    AspmSettings *aspm = aspm_settings(model);
    LifeHistory *life = &aspm->life;
    if (!biology_load(settings, scenario, life, error)) {
        return false;
    }
    aspm->size_is_r0 = section_has(section, "r0");
    life_history_scale(life, aspm->mortality_scale, aspm->growth_scale, aspm->maturity_scale);
    return true;
}

static bool check_fleet(const Section *section, const AspmSettings *aspm,
                        const FleetSettings *fleet, Error *error)
{
    const bool starts_late = fleet->first_step > aspm->steps;
    return (!starts_late && fleet->last_step <= aspm->steps) ||
           FAIL_AT(error, section_place(section, starts_late ? "season_start" : "season_end"),
                   "the season is beyond the year's %zu steps; change it, or steps", aspm->steps);
}

static bool configure_full(const Settings *settings, const Section *section, size_t scenario,
                           Model *model, Error *error)
{
    AspmSettings *aspm = aspm_settings(model);
    const Sections *fleets =
        biology_fleets(settings).count > 0
            ? &(Sections){0} /* those of a study are the truth's */
            : &settings->of[grammar_find(settings->grammar, FLEET_SECTION.name)];
    if (!biology_require_curves(settings, model->estimator->name, error) ||
        !assume_biology(settings, section, scenario, model, error)) {
        return false;
    }
    if (aspm->spawning_step > aspm->steps) {
        return FAIL_AT(error, section_place(section, "spawning_step"),
                       "spawning_step is beyond the year's %zu steps; change it, or steps",
                       aspm->steps);
    }
    if (aspm->recruit_age >= aspm->life.max_age) {
        return FAIL_AT(error, section_place(section, "recruit_age"),
                       "recruit_age must be below max_age, which is %zu", aspm->life.max_age);
    }
    bool ok = check_fleet(section, aspm, &aspm->usual, error);
    for (; ok && aspm->n_fleets < fleets->count; aspm->n_fleets++) {
        const Section *own = fleets->items[aspm->n_fleets];
        FleetSettings *fleet = &aspm->fleets[aspm->n_fleets];
        *fleet = aspm->usual;
        fleet->name = own->name;
        section_override(own, fleet);
        ok = check_fleet(own, aspm, fleet, error);
    }
    return ok;
}

static bool configure_fast(const Settings *settings, const Section *section, size_t scenario,
                           Model *model, Error *error)
{
    AspmSettings *aspm = aspm_settings(model);
    if (!biology_require(settings, model->estimator->name, error) ||
        !assume_biology(settings, section, scenario, model, error)) {
        return false;
    }
    aspm->life.selectivity.length_50 *= aspm->selectivity_scale;
    if (aspm->initial_f.family != FAMILY_FIXED) {
        return FAIL_AT(error, section_place(section, "initial_f"),
                       "aspm_fast needs a number for initial_f; only aspm can estimate it");
    }
    return model_check_precision(section, model, error);
}

static StreamKey digest_females(const Model *model, StreamKey digest)
{
    const LifeHistory *life = &aspm_settings(model)->life;
    Females females;
    life_history_females(life, &females);
    for (size_t age = 0; age <= life->max_age; age++) {
        const double numbers[] = {life_history_mortality(life, SEX_FEMALE, age),
                                  females.weight[age], females.maturity[age],
                                  life->fecundity_exponent};
        digest = stream_with_numbers(digest, numbers, COUNT_OF(numbers));
    }
    return digest;
}

static StreamKey digest_schedule(const Model *model, StreamKey digest)
{
    return model_digest_schedule(model, aspm_settings(model)->life, digest);
}

static LifeHistory *life_of(const Model *model)
{
    return &aspm_settings(model)->life;
}

const Estimator ASPM_FAST = {
    "aspm_fast",
    (const KeyGroup *const[]){&PRECISION_KEYS, &NUTS_KEYS, &MODE_KEYS, &STEEPNESS_KEYS, &BOTH_KEYS,
                              &FAST_KEYS, NULL},
    .adjective = "age-structured ",
    .basis = BASIS_AGES,
    .life_of = life_of,
    .start_key = "initial_f",
    .configure = configure_fast,
    .digest_biology = digest_schedule,
    .instantiate = aspm_fast_instantiate,
};

const Estimator ASPM = {
    "aspm",
    (const KeyGroup *const[]){&NUTS_KEYS, &MODE_KEYS, &STEEPNESS_KEYS, &BOTH_KEYS, &FULL_KEYS,
                              NULL},
    (const SectionKind *const[]){&FLEET_SECTION, NULL},
    .adjective = "age-structured ",
    .basis = BASIS_AGES,
    .life_of = life_of,
    .can_use_se = true,
    .se_key = "use_se",
    .start_key = "initial_f",
    .configure = configure_full,
    .digest_biology = digest_females,
    .instantiate = aspm_instantiate,
};
