/* The fleets' shares of F at the reference points, and the check against the printed MSY. */
#include "om/synthesis/source.h"

#include "base/solve.h"

#include <stdio.h>
#include <string.h>

/* A yield this close is the assessment's own, but for rounding. */
#define SAME_YIELD 1e-3

/* The profile's row is taken near here, where each fleet's yield still rises briskly with its F. */
#define PROFILE_SPR 0.7

typedef struct {
    const Stock *stock;
    double spr;
} Goal;

static double spr_missed(double f, void *context)
{
    const Goal *goal = context;
    return stock_spr(goal->stock, f) - goal->spr;
}

/* Up to 3.30.24.1, the survival curve's equilibrium had a bracket in the wrong place. */
static double faulty_recruits(const Stock *stock, double spr)
{
    const Recruitment *curve = &stock->life.recruitment;
    const double output =
        1 + log(spr) / pow(log(recruitment_compensation(curve)), 1 / curve->shape);
    return recruitment_relative(curve, output);
}

/* At the F that gives the printed SPR, which serves whether or not that is a proxy. */
double printed_msy_gap(const PrintedMsy *msy, const Stock *stock)
{
    if (isnan(msy->spr)) {
        return 0;
    }
    Goal goal = {stock, msy->spr};
    Error unused;
    double f = 0;
    if (!solve_root((gsl_function){spr_missed, &goal}, 0, population_highest_f(&stock->schedule),
                    &f, &unused)) {
        return INFINITY;
    }
    const double relative = msy->has_faulty_curve
                                ? faulty_recruits(stock, msy->spr)
                                : recruitment_at_equilibrium(&stock->life.recruitment, msy->spr);
    Population population;
    population_steady(&population, &stock->schedule, fmax(relative, 0) * stock->unfished.recruits,
                      f);
    const double yield = population_state(&population, &stock->schedule, f).yield;
    const double gap =
        fabs(yield - msy->yield) / fmax(msy->yield, SAME_YIELD * stock->at_msy.yield);
    return isnan(gap) ? INFINITY : gap;
}

/* From 3.30.13, the benchmarks' F at age is printed. */
static void rates_at_age(Source *source, double *rates)
{
    const When when = {source->given->years.last, true};
    for (size_t i = 0; i < source->given->n_fleets; i++) {
        const AgeTable *tables = source->fleets[source->numbers[i]].tables;
        double sums[2] = {0};
        for (Sex sex = 0; tables[AT_AGE_F].n_rows[SEX_FEMALE] > 0 && sex < SEX_COUNT; sex++) {
            for (size_t age = 0; age < source->n_ages; age++) {
                sums[0] += age_table_row(&tables[AT_AGE_F], sex, when)[age];
                sums[1] += age_table_row(&tables[AT_AGE_SELECTIVITY], sex, when)[age];
            }
        }
        rates[i] = sums[1] > 0 ? sums[0] / sums[1] : 0;
    }
}

static size_t profile_column(const Cursor *cursor, size_t number)
{
    char old[32];
    char ending[32];
    (void)snprintf(old, sizeof old, "catch:_%zu", number);
    (void)snprintf(ending, sizeof ending, "(%zu)Dead", number);
    size_t column = 0;
    while (column < cursor->header.count && !word_is(cursor->header.items[column], old) &&
           strstr(cursor->header.items[column], ending) == NULL) {
        column++;
    }
    return column < cursor->header.count ? column : REPORT_MOST_WORDS;
}

static void read_yields_per_recruit(Source *source, double *yields)
{
    Error unused;
    Cursor *cursor = &source->cursor;
    cursor_begin(cursor, &source->report, SS_PROFILE, WORD_LIST("Iter", "SPRloop"), &unused);
    for (double nearest = 0.29; cursor_next(cursor);) {
        const double distance =
            fabs(cursor_value(cursor, cursor_column(cursor, WORD_LIST("SPR"))) - PROFILE_SPR);
        const double recruits = cursor_value(cursor, cursor_column(cursor, WORD_LIST("Recruits")));
        if (distance < nearest && recruits > 0) {
            nearest = distance;
            for (size_t i = 0; i < source->given->n_fleets; i++) {
                yields[i] = fmax(
                    cursor_value(cursor, profile_column(cursor, source->numbers[i])) / recruits, 0);
            }
        }
    }
}

/* Before that, they follow from each fleet's yield per recruit in the profile. */
static void rates_in_profile(Source *source, double *rates)
{
    OperatingModel *model = &source->out->om;
    double yields[MAX_FLEETS] = {0};
    read_yields_per_recruit(source, yields);
    operating_model_move_to_reference(model);
    for (size_t iteration = 0; iteration < 100; iteration++) {
        Schedule fished;
        Population steady;
        operating_model_blend(model, rates, &fished);
        population_steady(&steady, &fished, 1, 1);
        for (size_t i = 0; i < source->given->n_fleets; i++) {
            double biomass = 0;
            for (size_t c = 0; c < SEX_COUNT * source->n_ages; c++) {
                const size_t sex = c / source->n_ages;
                const size_t age = c % source->n_ages;
                const AgeClass *class = &fished.at[sex][age];
                biomass += steady.numbers[sex][age] *
                           model->fleets[i].at[sex][age].selected_weight *
                           population_exposed(&fished, 1, class->mortality, class->selectivity);
            }
            rates[i] = biomass > 0 ? fmin(yields[i] / biomass, MAX_FISHING_MORTALITY) : 0;
        }
    }
}

static void last_rates(Source *source, double *rates)
{
    double total = 0;
    for (size_t t = source->n_years; t-- > 0 && total == 0;) {
        for (size_t i = 0; i < source->given->n_fleets; i++) {
            total += rates[i] = source->out->rates[i].y[t];
        }
    }
}

typedef struct {
    double rates[MAX_FLEETS];
    bool fixes_bycatch;
    double gap;
} Mix;

static bool apply_mix(Source *source, const Mix *mix, Error *error)
{
    for (size_t i = 0; i < source->given->n_fleets; i++) {
        const bool is_fixed =
            mix->fixes_bycatch && source->fleets[source->numbers[i]].type == BYCATCH_FLEET;
        source->given->fleets[i].share = is_fixed ? 0 : mix->rates[i];
        source->given->fleets[i].bycatch_f = is_fixed ? mix->rates[i] : 0;
    }
    return operating_model_init(&source->out->om, error);
}

/* The report does not say how it treated bycatch, nor which of its tables has the shares. The first
 * reading that gives its yield is kept, or else the nearest. */
static bool choose_mix(Source *source)
{
    static void (*const finders[])(Source *, double *) = {rates_at_age, rates_in_profile,
                                                          last_rates};
    PrintedMsy *msy = &source->out->msy;
    const bool may_be_faulty = msy->has_faulty_curve;
    bool is_faulty = false;
    Mix best = {.fixes_bycatch = false, .gap = NAN};
    for (size_t i = 0; i < MAX_FLEETS; i++) {
        best.rates[i] = 1;
    }
    if (!apply_mix(source, &best, source->error)) {
        return false;
    }
    for (size_t i = isnan(msy->spr) ? 4 : 0; i < 2 * COUNT_OF(finders) && !(best.gap < SAME_YIELD);
         i++) {
        Mix mix = {.fixes_bycatch = i % 2 == 0};
        Error unused;
        finders[i / 2](source, mix.rates);
        for (int faulty = 0; faulty <= may_be_faulty && apply_mix(source, &mix, &unused);
             faulty++) {
            msy->has_faulty_curve = faulty == 1;
            mix.gap = printed_msy_gap(msy, &source->out->om.stock);
            if (!(mix.gap >= best.gap)) {
                best = mix;
                is_faulty = msy->has_faulty_curve;
            }
        }
    }
    msy->has_faulty_curve = is_faulty;
    return apply_mix(source, &best, source->error);
}

static bool explain(Source *source)
{
    const PrintedMsy *msy = &source->out->msy;
    const double own = source->out->om.stock.at_msy.yield;
    const bool is_target =
        msy->output == source_derived(source, WORD_LIST("SSB_SPR", "SSB_SPRtgt")) ||
        msy->output == source_derived(source, WORD_LIST("SSB_Btgt"));
    if (isnan(msy->spr)) {
        return source_note(source, "The assessment has no reference points, so its stock-recruit "
                                   "curve is not checked, and MSY uses the last year's fishery.");
    }
    if (!msy->has_faulty_curve && !is_target && own < (1 + SAME_YIELD) * msy->yield) {
        return true;
    }
    return source_note(source, "The printed MSY of %s t is %s. The study uses the true MSY, %s t.",
                       number_rounded(msy->yield, 5).text,
                       msy->has_faulty_curve ? "wrong: this version of Stock Synthesis has an "
                                               "error in the equilibrium of the survival curve"
                       : is_target           ? "a proxy, the yield at a target for SPR or biomass"
                                             : "a proxy, and not the largest yield of dead fish",
                       number_rounded(own, 5).text);
}

bool source_read_benchmarks(Source *source)
{
    PrintedMsy *msy = &source->out->msy;
    msy->spr = source_derived(source, WORD_LIST("SPR_MSY"));
    msy->yield = source_derived(source, WORD_LIST("Dead_Catch_MSY", "TotYield_MSY"));
    msy->output = source_derived(source, WORD_LIST("SSB_MSY"));
    if (!(msy->spr > 0 && msy->spr < 1 && msy->yield > 0)) {
        msy->spr = NAN;
    }
    return choose_mix(source) && explain(source);
}
