/* JABBA-Select's keys, their checks, and its row. */
#include "em/models/state_space/keys.h"
#include "base/config/needs.h"
#include "em/models/jabba_select/model.h"
#include "em/models/state_space/state_space.h"

_Static_assert(sizeof(SelectSettings) <= OWN_SETTINGS_BYTES, "they must fit in a Model");

static const char *const TIMINGS[] = {"mid_year", "january", NULL};

// clang-format off
#define TARGET Model
static const Field START[] = {SHARED("initial_depletion", DISTRIBUTION, initial_depletion)};
#undef TARGET

#define TARGET SelectSettings
static const Field OWN[] = {
    SHARED("mortality_scale", DISTRIBUTION, mortality_scale),
    KEY("plus_group", FLAG, has_plus_group, "yes", NO_RANGE,
        "jabba_select, like the keys that follow: with no, fish die after max_age."),
    CHOICE("size_at", timing, OPTIONAL, TIMINGS,
        "When fish are selected and weighed. With january, as in the authors' script, an index without a cpue_timing "
        "is taken then too. If not given, it is january with `selex`, and otherwise mid_year."),
    KEY("selex", TEXT, selex, OPTIONAL, NO_RANGE, "In a fit: the authors' file of selectivities, in place of the fleets' keys."),
    KEY("select", TEXT, select, OPTIONAL, NO_RANGE, "Their file that gives each series its selectivity, units and q."),
};
#undef TARGET

#define TARGET IndexSection
static const Field INDEX[] = {INDEX_GEAR_KEYS(gear.), INDEX_SECTION_KEYS};
#undef TARGET

static const SectionKind INDEX_SECTION = {"index", FIELDS(INDEX), MAX_INDICES,
    .help = "For `glauca fit` with the jabba_select engine: the index with this heading."};
// clang-format on

static bool check_files(const Settings *settings, const Section *section, const SelectSettings *own,
                        Error *error)
{
    const Place place = section_place(section, own->selex != NULL ? "selex" : "select");
    if ((own->selex == NULL) != (own->select == NULL)) {
        return FAIL_AT(error, place, "selex and select go together; name both files, or neither");
    }
    return own->selex == NULL || word_is(settings->grammar->file, "fit") ||
           FAIL_AT(error, place,
                   "in a study the model is told the selectivities of the study's fleets; remove "
                   "selex and select");
}

/* Without it the posterior is a thin ridge, which the particles can miss. */
static bool check_process(const Section *section, const SdPrior *process, Error *error)
{
    const double median = distribution_quantile(&process->prior, 0.5);
    return (process->is_on_precision ? 1 / sqrt(median) : median) >= LEAST_SAFE_SD ||
           FAIL_AT(error,
                   section_place(section,
                                 process->is_on_precision ? "process_precision" : "process_sd"),
                   "jabba_select needs process error; set process_sd to %g or more", LEAST_SAFE_SD);
}

static bool configure(const Settings *settings, const Section *section, size_t scenario,
                      Model *model, Error *error)
{
    SelectSettings *own = select_settings(model);
    own->settings = settings;
    own->section = section;
    own->scenario = scenario;
    AgeGears gears;
    if (!check_files(settings, section, own, error) ||
        !state_space_configure(settings, section, scenario, model, error) ||
        !check_process(section, &own->state_space.process, error) ||
        !(own->selex != NULL ? biology_require_growth
                             : biology_require)(settings, model->estimator->name, error) ||
        !biology_load(settings, scenario, &own->life, error) ||
        (own->selex == NULL && !age_gears_load(&gears, settings, scenario, &own->life, error))) {
        return false;
    }
    own->state_space.corrects_process = true;
    own->life.lacks_plus_group = !own->has_plus_group;
    own->life.caught_in_january =
        section_has(section, "size_at") ? own->timing == TIMING_JANUARY : own->selex != NULL;
    return true;
}

static StreamKey digest_biology(const Model *model, StreamKey digest)
{
    const SelectSettings *own = select_settings(model);
    LifeHistory life = own->life;
    digest = model_digest_recruitment(&life.recruitment, digest);
    if (own->selex == NULL) {
        digest = age_gears_digest(own->settings, own->scenario, (Fields)FIELDS(INDEX), digest);
        return model_digest_schedule(model, life, digest);
    }
    const Sections indices = own->settings->of[grammar_find(own->settings->grammar, "index")];
    for (size_t k = 0; k < indices.count; k++) {
        digest = section_digest(
            indices.items[k], own->scenario,
            WORD_LIST("cpue_units", "cpue_selectivity", "cpue_fleet", "cpue_weight", "cpue_timing"),
            digest);
    }
    life.selectivity =
        (Selectivity){.length_50 = 1, .width = 1, .catch_weight = life.selectivity.catch_weight};
    return model_digest_schedule(model, life, digest);
}

static LifeHistory *life_of(const Model *model)
{
    return &select_settings(model)->life;
}

static const KeyGroup START_KEYS = {FIELDS(START), false};
static const KeyGroup OWN_KEYS = {FIELDS(OWN), true};

const Estimator JABBA_SELECT = {
    "jabba_select",
    (const KeyGroup *const[]){&START_KEYS, &PRECISION_KEYS, &NUTS_KEYS, &STATE_SPACE_KEYS,
                              &PARTICLE_KEYS, &MSY_KEYS, &STEEPNESS_KEYS, &OWN_KEYS, NULL},
    (const SectionKind *const[]){&INDEX_SECTION, &AGE_FLEET_SECTION, NULL},
    .adjective = "JABBA-Select ",
    .basis = BASIS_AGES,
    .life_of = life_of,
    .can_use_se = true,
    .start_key = "initial_depletion",
    .configure = configure,
    .instantiate = select_instantiate,
    .digest_biology = digest_biology,
};
