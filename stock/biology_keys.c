#include "base/io/year_table.h"
#include "stock/biology.h"

const char *const BIOMASSES[BIOMASS_COUNT + 1] = {"mature_biomass", "spawning_output",
                                                  "exploitable_biomass", "total_biomass"};
const char *const CURVE_NAMES[CURVE_COUNT + 1] = {
    "beverton_holt",      "ricker",      "shepherd", "survival", "ricker_power",
    "beverton_holt_flat", "hockey_stick"};
static const char *const FORMS[] = {"logistic", "domed", NULL};

#define YEARS FROM(0, LAST_POSSIBLE_YEAR)
#define WEIGHTS FROM(0, 1e6)
#define LENGTHS ABOVE(0, 1e4)

// clang-format off
#define TARGET LifeHistory
static const Field STOCK[] = {
    KEY("steepness", NUMBER, recruitment.steepness, REQUIRED, ABOVE(0.2, 10),
        "Recruits, relative to unfished, at a fifth of unfished spawning output. At most 1 for "
        "Beverton-Holt."),
    KEY("log_r0", NUMBER, log_r0, REQUIRED, FROM(-20, 30), "Log of unfished recruits, in thousands. A [conditioned](conditioning.md) study does without it."),
    CHOICE("recruitment", recruitment.curve, "beverton_holt", CURVE_NAMES, "The stock-recruit curve."),
    KEY_IF(WHEN("recruitment", "shepherd", "survival", "ricker_power"), "recruitment_shape", NUMBER, recruitment.shape, "1", FROM(0.01, 20),
        "The exponent of the curve."),
    KEY("recruitment_floor", NUMBER, recruitment.floor, "0", FROM(0, 0.99),
        "The hockey stick's recruits, relative to unfished, as the stock nears zero."),
    KEY("recruitment_sd", NUMBER, recruitment.sd, "0", FROM(0, 3),
        "SD of log recruitment deviations. Above 0, each replicate has its own truth, unless [cohorts] gives every year."),
    KEY_IF(WITH("recruitment_sd"), "recruitment_autocorrelation", NUMBER, recruitment.autocorrelation, "0", BETWEEN(-1, 1),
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
    KEY("spawning_time", NUMBER, spawning_time, "0", FROM(0, 1), "As a share of the year; 0 is 1 January."),
    KEY("mortality_multiplier", NUMBER, extra_mortality, "1", FROM(0.05, 20),
        "Multiplies natural mortality at every age and in every year."),
    KEY("mortality_at_age", AT_AGE, mortality_at_age, OPTIONAL, FROM(0.001, 20),
        "Per year, in place of natural_mortality."),
    KEY("weight_at_age", AT_AGE, weight_at_age, OPTIONAL, WEIGHTS,
        "On 1 January, in kg, in place of the growth curve."),
    KEY("maturity_at_age", AT_AGE, maturity_at_age, OPTIONAL, FROM(0, 1),
        "The share of females that are mature, in place of the maturity curve."),
    KEY("fecundity_at_age", AT_AGE, fecundity_at_age, OPTIONAL, FROM(0, 1e15),
        "Spawning output of a female, whether or not she is mature, in place of maturity and fecundity."),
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
    KEY("first_year", YEAR, years.first, REQUIRED, YEARS, "The stock starts at equilibrium."),
    KEY("last_year", YEAR, years.last, REQUIRED, YEARS, "The year whose status is estimated."),
    KEY("initial_f", NUMBER, initial_f, "0", FROM(0, MAX_FISHING_MORTALITY),
        "Fishing mortality before first_year."),
    KEY("catch_scale", NUMBER, catch_scale, "1", ABOVE(0, 1e9), "Multiplies every catch history."),
    CHOICE("selectivity", selectivity.form, "logistic", FORMS,
        "By length. A dome is the logistic curve times a falling one."),
    KEY("selectivity_length_50", NUMBER, selectivity.length_50, REQUIRED, LENGTHS,
        "Length at 50% selectivity, in cm."),
    KEY("selectivity_width", NUMBER, selectivity.width, REQUIRED, LENGTHS,
        "From 50% to 95% selectivity, in cm."),
    KEY_IF(WHEN("selectivity", "domed"), "descent_length_50", NUMBER, selectivity.descent_50, OPTIONAL, LENGTHS,
        "The length at which the falling curve is 50%, in cm."),
    KEY_IF(WHEN("selectivity", "domed"), "descent_width", NUMBER, selectivity.descent_width, OPTIONAL, LENGTHS,
        "From 50% to 5% on that curve, in cm."),
    INSTEAD("selectivity_length_50", "selectivity_at_age", AT_AGE, selectivity.at_age, FROM(0, 1000),
        "In place of the curve by length. It is not rescaled, so F is that of a selectivity of 1."),
    KEY("catch_weight_at_age", AT_AGE, selectivity.catch_weight, OPTIONAL, WEIGHTS,
        "Of the fish that are caught, in kg, in place of the growth curve at mid-year."),
    KEY("retention_at_age", AT_AGE, selectivity.retention, OPTIONAL, FROM(0, 1),
        "The share of the fish caught that is landed; all of them if not given."),
    KEY_IF(WITH("retention_at_age"), "discard_mortality", NUMBER, selectivity.discard_mortality, "1", FROM(0, 1),
        "The share of the rest that dies."),
    KEY("f_share", NUMBER, f_share, OPTIONAL, FROM(0, 1e6),
        "A fleet's share of F at MSY, and in a history that gives only a total. The shares are scaled "
        "to a sum of 1. If none is given, they are those of the last year with a catch."),
    INSTEAD("f_share", "bycatch_f", NUMBER, bycatch_f, FROM(0, MAX_FISHING_MORTALITY),
        "Or an F that the fleet keeps there, whatever the others do."),
    KEY("catch_history", TEXT, catch_history, OPTIONAL, NO_RANGE,
        "The names of the catch histories to use; all of them if not given."),
    KEY("pope", FLAG, uses_pope, "no", NO_RANGE,
        "Take the whole catch at mid-year, by Pope's approximation. F is then the share that is taken."),
};
#undef TARGET

static const SectionKind KINDS[BIOLOGY_SECTIONS] = {
    [SECTION_STOCK] = {"stock", FIELDS(STOCK), 1, .help = "Recruitment, maturity and fecundity. Here and in the next three "
        "sections, no key is required that [a table](tables.md) stands in for."},
    [SECTION_FEMALE] = {"female", FIELDS(SEX), 1, .help = "Mortality and growth."},
    [SECTION_MALE] = {"male", FIELDS(SEX), 1, .parent = "female", .stands_beside_parent = true,
        .help = "The keys of [female], which it follows wherever it is silent."},
    [SECTION_FISHERY] = {"fishery", FIELDS(FISHERY), 1, .help = "The years and the gear."},
};
// clang-format on

void biology_begin_grammar(Grammar *grammar)
{
    for (grammar->count = 0; grammar->count < BIOLOGY_SECTIONS; grammar->count++) {
        grammar->kinds[grammar->count] = KINDS[grammar->count];
        grammar->kinds[grammar->count].may_be_incomplete = true;
    }
}

/* All but the years at the start, and catch_history and pope at the end. */
Fields biology_fleet_keys(void)
{
    return (Fields){FISHERY + 2, COUNT_OF(FISHERY) - 4};
}
