#include "study/sweep/keys.h"

#include "base/words.h"
#include "study/model_key_tables.h"
#include "study/prior/key_tables.h"

#include <string.h>

_Static_assert(sizeof(Engine) == sizeof(int), "FIELD_CHOICE stores an int into an enum");

const char *const STAGE_NAMES[STAGE_COUNT] = {"truth", "observation", "estimation"};

static const char *const CURVES[] = {"beverton_holt", "ricker", "shepherd", NULL};
static const char *const FORMS[] = {"logistic", "domed", NULL};
static const char *const EGG_SURVIVALS[] = {"steepness", "1", NULL};

#define YEARS FROM(0, LAST_POSSIBLE_YEAR)
#define LENGTHS ABOVE(0, 1e4)

// clang-format off
#define TARGET StudyKeys
static const Field STUDY[] = {
    KEY("title", TEXT, title, OPTIONAL, NO_RANGE, "Heads the report."),
    KEY("replicates", COUNT, replicates, "100", FROM(1, MAX_REPLICATES),
        "Data sets for each scenario. The one number that cannot be a factor."),
    KEY("seed", COUNT, seed, "1", FROM(0, 1e15), "Names the random streams."),
    CHOICE("status_biomass", status_biomass, "mature_biomass", BIOMASSES,
        "What true depletion and B/Bmsy are measured in. Mature biomass is of females."),
};
#undef TARGET

#define TARGET LifeHistory
static const Field STOCK[] = {
    KEY("steepness", NUMBER, recruitment.steepness, REQUIRED, ABOVE(0.2, 10),
        "Recruits, relative to unfished, at a fifth of unfished spawning output. At most 1 for "
        "Beverton-Holt."),
    KEY("log_r0", NUMBER, log_r0, REQUIRED, FROM(-20, 30), "Log of unfished recruits, in thousands."),
    CHOICE("recruitment", recruitment.curve, "beverton_holt", CURVES, "The stock-recruit curve."),
    KEY("recruitment_shape", NUMBER, recruitment.shape, "1", FROM(0.2, 10),
        "The Shepherd curve's exponent: 1 is Beverton-Holt, and more is domed."),
    KEY("recruitment_sd", NUMBER, recruitment.sd, "0", FROM(0, 3),
        "SD of log recruitment deviations. Above 0, each replicate has its own truth."),
    KEY("recruitment_autocorrelation", NUMBER, recruitment.autocorrelation, "0", BETWEEN(-1, 1),
        "Of the deviations, from one year to the next."),
    KEY("max_age", COUNT, max_age, REQUIRED, FROM(1, OLDEST_AGE), "The plus group, in years."),
    KEY("length_cv", NUMBER, length_cv, "0", FROM(0, 0.5), "CV of length at age."),
    KEY("female_fraction", NUMBER, female_fraction, "0.5", ABOVE(0, 1), "Among recruits."),
    KEY("first_mature_age", COUNT, first_mature_age, "1", FROM(1, OLDEST_AGE),
        "No female spawns below this age."),
    KEY("maturity_length_50", NUMBER, maturity_length_50, REQUIRED, LENGTHS,
        "Length at which half the females are mature, in cm."),
    KEY("maturity_slope", NUMBER, maturity_slope, REQUIRED, ABOVE(0, 1000),
        "Of the logistic maturity curve, per cm. Stock Synthesis writes it with a minus sign."),
    KEY("fecundity", NUMBER, fecundity, "1", ABOVE(0, 1e12),
        "Young in a litter are fecundity x weight^fecundity_exponent."),
    KEY("fecundity_exponent", NUMBER, fecundity_exponent, "0", FROM(0, 5),
        "0 is a fixed litter; 1 is eggs in proportion to weight."),
    KEY("breeding_cycle", NUMBER, breeding_cycle, "1", ABOVE(0, 20), "Years between litters."),
};
#undef TARGET

#define TARGET SexTraits
static const Field SEX[] = {
    KEY("natural_mortality", BY_AGE, natural_mortality, REQUIRED, FROM(0.001, 10),
        "Per year: one number, or age:value points."),
    KEY("age_1", NUMBER, age_1, REQUIRED, FROM(-20, OLDEST_AGE), "A young age on the growth curve."),
    KEY("length_1", NUMBER, length_1, REQUIRED, FROM(0, 1e4),
        "Length at age_1, in cm. With 0 here, age_1 is von Bertalanffy's t0."),
    KEY("age_2", NUMBER, age_2, REQUIRED, ABOVE(0, 999), "An old age. With 999, length_2 is Linf."),
    KEY("length_2", NUMBER, length_2, REQUIRED, LENGTHS, "Length at age_2, in cm."),
    KEY("growth_k", NUMBER, growth_k, REQUIRED, ABOVE(0, 10), "Growth rate, per year."),
    KEY("growth_shape", NUMBER, growth_shape, "1", FROM(0.01, 10),
        "Richards' exponent; 1 is von Bertalanffy growth."),
    KEY("weight_a", NUMBER, weight_a, REQUIRED, ABOVE(0, 1e3),
        "Weight in kg is weight_a x length^weight_b."),
    KEY("weight_b", NUMBER, weight_b, REQUIRED, FROM(1, 5), "See weight_a."),
};
#undef TARGET

#define TARGET FisheryKeys
static const Field FISHERY[] = {
    KEY("first_year", YEAR, fishing.first_year, REQUIRED, YEARS, "The stock starts at equilibrium."),
    KEY("last_year", YEAR, fishing.last_year, REQUIRED, YEARS, "The year whose status is estimated."),
    KEY("initial_f", NUMBER, fishing.initial_f, "0", FROM(0, MAX_FISHING_MORTALITY),
        "Fishing mortality before first_year."),
    KEY("catch_scale", NUMBER, fishing.scale, "1", ABOVE(0, 1e9), "Multiplies every catch history."),
    CHOICE("selectivity", selectivity.form, "logistic", FORMS,
        "By length. A dome is the logistic curve times a falling one."),
    KEY("selectivity_length_50", NUMBER, selectivity.length_50, REQUIRED, LENGTHS,
        "Length at 50% selectivity, in cm."),
    KEY("selectivity_width", NUMBER, selectivity.width, REQUIRED, LENGTHS,
        "From 50% to 95% selectivity, in cm."),
    KEY("descent_length_50", NUMBER, selectivity.descent_50, OPTIONAL, LENGTHS,
        "For a dome: the length at which the falling curve is 50%, in cm."),
    KEY("descent_width", NUMBER, selectivity.descent_width, OPTIONAL, LENGTHS,
        "For a dome: from 50% to 5%, in cm."),
    KEY("catch_history", TEXT, catch_history, OPTIONAL, NO_RANGE,
        "The names of the catch histories to use; all of them if not given."),
};
#undef TARGET

#define TARGET CatchKeys
static const Field CATCH[] = {
    KEY("tonnes", BY_YEAR, tonnes, OPTIONAL, FROM(0, 1e15), "Catch: one number, or year:value points."),
    KEY("f", BY_YEAR, f, OPTIONAL, FROM(0, MAX_FISHING_MORTALITY),
        "Or the fishing mortality of fully selected fish, per year."),
    KEY("f_over_fmsy", BY_YEAR, f_over_fmsy, OPTIONAL, FROM(0, 100), "Or that as a multiple of Fmsy."),
    KEY("file", TEXT, file, OPTIONAL, NO_RANGE,
        "Or a table of tonnes with a row for every year, named relative to the study file."),
    KEY("column", TEXT, column, OPTIONAL, NO_RANGE, "The column of that table; `catch` if not given."),
    KEY("reconstructed", FLAG, reconstructed, "no", NO_RANGE,
        "Whether the history is a guess, so that agreement with a paper is no evidence."),
};
#undef TARGET

#define TARGET JointKeys
static const Field JOINT[] = {
    KEY("prior_file", TEXT, prior_file, OPTIONAL, NO_RANGE,
        "A prior file with route = steepness, named relative to the study file. Its draws weight "
        "the study's levels of steepness and natural mortality."),
    KEY("operating_models", COUNT, operating_models, OPTIONAL, FROM(2, MAX_LEVELS),
        "Or take steepness and natural mortality from this many of its draws."),
    KEY("draw_growth", FLAG, draws_growth, "no", NO_RANGE, "Take the growth curve from them too."),
};
#undef TARGET

#define TARGET Sampling
static const Field OBSERVATION[] = {
    KEY("cv_catch", NUMBER, cv_catch, "0", FROM(0, 5), "Lognormal error in the reported catch."),
    KEY("reported_fraction", NUMBER, reported_fraction, "1", ABOVE(0, 100),
        "The share of the catch that is reported."),
    KEY("convert_cv", FLAG, convert_cv, "no", NO_RANGE,
        "Use sqrt(log(1 + CV^2)) as the log-SD, and not the CV itself."),
    KEY("bias_correct_catch", FLAG, unbiased_catch, "yes", NO_RANGE,
        "Give the catch error a mean of 1, and not a median of 1."),
    KEY("bias_correct_cpue", FLAG, unbiased_index, "no", NO_RANGE, "The same for the indices."),
};
#undef TARGET

#define TARGET IndexSampling
static const Field INDEX[] = {
    KEY("cv_cpue", NUMBER, cv, REQUIRED, FROM(0, 5), "Lognormal error in the index."),
    KEY("cpue_autocorrelation", NUMBER, autocorrelation, "0", BETWEEN(-1, 1),
        "Of that error, from one year to the next."),
    KEY("cpue_power", NUMBER, power, "1", FROM(0, 5),
        "The index follows biomass to this power; below 1 is hyperstability."),
    KEY("cpue_creep", NUMBER, creep, "0", FROM(-0.5, 0.5),
        "Yearly rise in catchability; 0.01 is 1%."),
    KEY("cpue_first_year", YEAR, first_year, OPTIONAL, YEARS, "For an index that starts late."),
    KEY("cpue_last_year", YEAR, last_year, "9999", YEARS, "For one that ends early."),
    KEY("cpue_interval", COUNT, interval, "1", FROM(1, MAX_YEARS), "Years from one value to the next."),
    KEY("cpue_gaps", SPANS, gaps, OPTIONAL, YEARS, "Years without values, as in `1980:1984, 1999:1999`."),
};
#undef TARGET

#define TARGET LeslieAges
static const Field LESLIE[] = {
    KEY("first_breeding_age", COUNT, first_breeding_age, OPTIONAL, FROM(1, OLDEST_AGE),
        "Every female breeds from this age; the maturity curve is used if not given."),
    KEY("last_age", COUNT, last_age, OPTIONAL, FROM(1, OLDEST_AGE),
        "The matrix's oldest age; max_age if not given."),
};
#undef TARGET

#define TARGET Perturbation
static const Field DERIVED[] = {
    KEY("derived_draws", COUNT, n_draws, "400", FROM(8, 100000), "Life histories behind each prior."),
    CHOICE("derived_biomass", biomass, "exploitable_biomass", BIOMASSES,
        "What the production model's B stands for. The index follows exploitable biomass."),
    KEY("mortality_log_sd", NUMBER, mortality, "0.2", FROM(0, 1), "Of natural mortality, all ages together."),
    KEY("growth_log_sd", NUMBER, growth, "0.1", FROM(0, 1), "Of growth_k."),
    KEY("maturity_log_sd", NUMBER, maturity, "0.1", FROM(0, 1), "Of the length at 50% maturity."),
    KEY("selectivity_log_sd", NUMBER, selectivity, "0.1", FROM(0, 1), "Of the length at 50% selectivity."),
};
#undef TARGET

#define TARGET PriorKeys
static const Field PRIOR[] = {
    KEY("r", FORMULA, r, "uniform(0, 0.5)", ABOVE(0, MAX_GROWTH_RATE),
        "Prior on r. Its arguments may be the words `leslie`, `pinned`, `derived`, "
        "`derived_sd` and `width`."),
    KEY("steepness", FORMULA, steepness, OPTIONAL, FROM(LOWEST_STEEPNESS, 1),
        "For age-structured models, which have no r: a prior in place of their own. The word `stock` "
        "is the true value."),
    KEY("pinned", SERIES, pinned, OPTIONAL, ABOVE(0, MAX_GROWTH_RATE),
        "What `pinned` stands for: one number, or a steepness:value point for each steepness."),
    CHOICE("leslie_p0", egg_survival, "steepness", EGG_SURVIVALS,
        "Egg survival in the Leslie matrix whose r the word `leslie` stands for."),
    KEY("scale", NUMBER, scale, "1", ABOVE(0, 100), "Multiplies `leslie`, `pinned` and `derived`."),
    KEY("steepness_error", NUMBER, steepness_error, "0", FROM(-10, 10),
        "Added to the true steepness before `derived` and `derived_sd` are found."),
    KEY("width", NUMBER, width, OPTIONAL, ABOVE(0, 100),
        "What `width` stands for, so that a prior's SD can be a factor."),
};
#undef TARGET

#define TARGET PublishedKeys
static const Field PUBLISHED[] = {
    KEY("source", TEXT, source, OPTIONAL, NO_RANGE, "The paper, by author and year."),
    KEY("terms", TEXT, terms, OPTIONAL, NO_RANGE, "A table of its linear models' coefficients."),
    KEY("claims", TEXT, claims, OPTIONAL, NO_RANGE, "A table of its claims, for the report to test."),
    KEY("note", TEXT, note, OPTIONAL, NO_RANGE, "What readers should know about the comparison."),
};
#undef TARGET

#define FIELDS(table) table, COUNT_OF(table)
const SectionKind SECTION_KINDS[SECTION_COUNT] = {
    [SECTION_STOCK] = {"stock", FIELDS(STOCK), 1, STAGE_TRUTH, SECTION_STOCK,
        "Recruitment, maturity and fecundity."},
    [SECTION_FEMALE] = {"female", FIELDS(SEX), 1, STAGE_TRUTH, SECTION_FEMALE,
        "Mortality and growth."},
    [SECTION_MALE] = {"male", FIELDS(SEX), 1, STAGE_TRUTH, SECTION_FEMALE,
        "The keys of [female], which it follows wherever it is silent."},
    [SECTION_FISHERY] = {"fishery", FIELDS(FISHERY), 1, STAGE_TRUTH, SECTION_FISHERY,
        "The years and the gear."},
    [SECTION_CATCH] = {"catch", FIELDS(CATCH), MAX_HISTORIES, STAGE_TRUTH, SECTION_CATCH,
        "A level of the factor `catch_history`. Give one of tonnes, f, f_over_fmsy and file."},
    [SECTION_JOINT] = {"joint", FIELDS(JOINT), 1, STAGE_TRUTH, SECTION_JOINT,
        "Weights for the scenarios, or the operating models themselves, from a joint sample of "
        "steepness and life history. See [Priors](priors.md)."},
    [SECTION_OBSERVATION] = {"observation", FIELDS(OBSERVATION), 1, STAGE_OBSERVATION,
        SECTION_OBSERVATION, "Errors in the data. The keys of [index.NAME] may be given here too."},
    [SECTION_INDEX] = {"index", FIELDS(INDEX), MAX_INDICES, STAGE_OBSERVATION, SECTION_OBSERVATION,
        "One of several indices, which follows [observation] wherever it is silent. A study with "
        "one index needs no such section."},
    [SECTION_STUDY] = {"study", FIELDS(STUDY), 1, STAGE_OBSERVATION, SECTION_STUDY,
        "The size of the experiment."},
    [SECTION_LESLIE] = {"leslie", FIELDS(LESLIE), 1, STAGE_ESTIMATION, SECTION_LESLIE,
        "The ages in the Leslie matrix."},
    [SECTION_DERIVED] = {"derived", FIELDS(DERIVED), 1, STAGE_ESTIMATION, SECTION_DERIVED,
        "How well the biology is known to a prior that uses the words `derived` and `derived_sd`."},
    [SECTION_ESTIMATOR] = {"estimator", NULL, 0, 1, STAGE_ESTIMATION, SECTION_ESTIMATOR,
        "Any key of [model.NAME], as the default for every model."},
    [SECTION_MODEL] = {"model", FIELDS(MODEL), MAX_MODELS, STAGE_ESTIMATION, SECTION_ESTIMATOR,
        "An estimator. Each prior with each model is a method, named PRIOR_MODEL."},
    [SECTION_PRIOR] = {"prior", FIELDS(PRIOR), MAX_PRIORS, STAGE_ESTIMATION, SECTION_PRIOR,
        "A prior on productivity."},
    [SECTION_FLEET] = {"fleet", FIELDS(FLEET), MAX_FLEETS, STAGE_ESTIMATION, SECTION_FLEET,
        "For `glauca fit` with the aspm engine: the column of catch with this name, or else a survey. "
        "It follows [model] wherever it is silent."},
    [SECTION_FIT] = {"fit", FIELDS(FIT), 1, STAGE_ESTIMATION, SECTION_FIT,
        "What `glauca fit` does beyond fitting. A study has no such section."},
    [SECTION_PUBLISHED] = {"published", FIELDS(PUBLISHED), 1, STAGE_ESTIMATION, SECTION_PUBLISHED,
        "Published results that the report sets beside the study's own."},
    [SECTION_DERIVATION] = {"derivation", FIELDS(DERIVATION), 1, STAGE_ESTIMATION, SECTION_DERIVATION,
        "This and the sections below make a prior file, for `glauca prior`. See [Priors](priors.md)."},
    [SECTION_TRAITS] = {"traits", FIELDS(TRAITS), 1, STAGE_ESTIMATION, SECTION_TRAITS,
        "The life history. A draw outside a trait's range is rejected and counted."},
    [SECTION_LIMITS] = {"limits", FIELDS(LIMITS), 1, STAGE_ESTIMATION, SECTION_LIMITS,
        "Further grounds for rejecting a life history."},
    [SECTION_FISHLIFE] = {"fishlife", FIELDS(FISHLIFE), 1, STAGE_ESTIMATION, SECTION_FISHLIFE,
        "Gives linf, growth_k, max_age, maturity_age_50 and natural_mortality where [traits] does not."},
    [SECTION_GRID] = {"grid", FIELDS(GRID), 1, STAGE_ESTIMATION, SECTION_GRID,
        "Route steepness: the levels to weight."},
    [SECTION_PUSHFORWARD] = {"pushforward", FIELDS(PUSHFORWARD), 1, STAGE_ESTIMATION, SECTION_PUSHFORWARD,
        "Route rmax: filters on a Schaefer stock that is run through the fishery's years."},
    [SECTION_WEIGHTS] = {"weights", FIELDS(WEIGHTS), 1, STAGE_ESTIMATION, SECTION_WEIGHTS,
        "Route depletion: the weights of landed fish."},
};
// clang-format on

bool keys_are_rivals(SectionType type, const char *a, const char *b)
{
    static const char *const histories[] = {"tonnes", "f", "f_over_fmsy", "file", NULL};
    if (type >= SECTION_DERIVATION) {
        return prior_keys_are_rivals(type, a, b);
    }
    return type == SECTION_CATCH ? word_in(a, histories) && word_in(b, histories)
                                 : models_keys_are_rivals(a, b);
}

static void write_field(const Field *field, Text *out)
{
    static const char *const kinds[] = {[FIELD_COUNT] = "whole number, ",
                                        [FIELD_YEAR] = "year, ",
                                        [FIELD_TEXT] = "text",
                                        [FIELD_DISTRIBUTION] = "distribution, ",
                                        [FIELD_TRAIT] = "distribution, ",
                                        [FIELD_FORMULA] = "distribution, "};
    text_printf(out, "| `%s` | %s | %s", field->key,
                field->fallback == REQUIRED ? "required" : field->fallback,
                kinds[field->type] != NULL ? kinds[field->type] : "");
    field_describe_range(field, out);
    text_printf(out, " | %s |\n", field->help);
}

void keys_write_reference(Text *out)
{
    text_add(out, "# Keys\n\nEvery key of a study, fit or prior file, as `glauca keys` prints it. "
                  "[Studies](studies.md) gives the syntax.\n");
    for (const SectionKind *kind = SECTION_KINDS; kind < SECTION_KINDS + SECTION_COUNT; kind++) {
        text_printf(out, "\n## [%s%s]\n\n%s\n", kind->name, kind->most > 1 ? ".NAME" : "",
                    kind->help);
        if (kind->n_fields == 0 || kind == &SECTION_KINDS[SECTION_MALE]) {
            continue;
        }
        text_add(out, "\n| Key | Default | Values | Meaning |\n|---|---|---|---|\n");
        for (size_t i = 0; i < kind->n_fields; i++) {
            write_field(&kind->fields[i], out);
        }
    }
}
