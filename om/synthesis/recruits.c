/* The stock-recruit curve, and the deviations from it that give the assessment's own cohorts. */
#include "om/synthesis/source.h"

#include "base/solve.h"

/* Stock Synthesis's numbers for its curves. */
enum {
    SS_RICKER = 2,
    SS_BEVERTON_HOLT,
    SS_CONSTANT,
    SS_HOCKEY,
    SS_FLAT,
    SS_SURVIVAL,
    SS_SHEPHERD,
    SS_RICKER_POWER,
    SS_ALPHA_BETA
};

/* A smaller log deviation is only the rounding of six digits. */
#define ROUNDING 1e-5
#define LOWEST_DEVIATION (-30.0)

static bool read_function(Source *source)
{
    Cursor *cursor = &source->cursor;
    cursor_open(cursor, &source->report, SS_SPAWN_RECRUIT, source->error);
    double number = NAN;
    while (isnan(number) && cursor_next(cursor)) {
        for (size_t i = 0; i < cursor->row.count; i++) {
            if (word_in(cursor_word(cursor, i), WORD_LIST("Function:", "SR_Function"))) {
                number =
                    cursor_value(cursor, word_is(cursor_word(cursor, i), "Function:") ? i + 1 : 0);
            }
        }
    }
    source->function = number >= SS_RICKER && number <= SS_ALPHA_BETA ? (int)number : 0;
    return cursor->ok && (source->function > 0 ||
                          FAIL_AT(source->error, cursor->place,
                                  "SPAWN_RECRUIT names no stock-recruit function from 2 to 10; "
                                  "use one of those"));
}

/* The two after R0, or alpha and beta, which follow a derived steepness. Sets *varies if the first
 * has more rows, for its changes with time. */
static bool read_parameters(Source *source, double values[2], bool *varies)
{
    Cursor *cursor = &source->cursor;
    cursor_open(cursor, &source->report, SS_PARAMETERS, source->error);
    const char *first = "";
    size_t count = 0;
    while (cursor_next(cursor)) {
        const char *label = cursor_word(cursor, 1);
        if (count == 1 && source->function == SS_ALPHA_BETA &&
            !(word_starts(label, "SR_") && word_has(label, "alpha"))) {
            continue;
        }
        *varies = *varies || (count > 1 && word_starts(label, first));
        if (count == 1 || count == 2) {
            first = count == 1 ? label : first;
            values[count - 1] = cursor_value(cursor, 2);
        }
        count += count > 0 || word_starts(label, "SR_LN(R0)") ? 1 : 0;
    }
    if (source->function == SS_ALPHA_BETA && word_has(first, "ln")) {
        values[0] = exp(values[0]);
    }
    return cursor->ok &&
           (isfinite(values[0] + values[1]) ||
            FAIL_AT(source->error, cursor->place,
                    "PARAMETERS lacks SR_LN(R0) and %s after it; is the file damaged?",
                    source->function == SS_ALPHA_BETA ? "SR_BH_ln(alpha)" : "the two"));
}

/* `per_recruit` is the spawning output of an unfished recruit. */
static Recruitment curve_of(int function, double p, double g, double per_recruit)
{
    switch (function) {
    case SS_RICKER:
        return (Recruitment){CURVE_RICKER, 0.2 * exp(0.8 * p), .shape = 1};
    case SS_CONSTANT:
        return (Recruitment){CURVE_BEVERTON_HOLT, 1, .shape = 1};
    case SS_HOCKEY:
        return (Recruitment){CURVE_HOCKEY_STICK, g + (1 - g) * 0.2 / p, .shape = 1, .floor = g};
    case SS_FLAT:
        return (Recruitment){CURVE_BEVERTON_HOLT_FLAT, p, .shape = 1};
    case SS_SURVIVAL:
        return (Recruitment){CURVE_SURVIVAL, 0.2 * pow(per_recruit, p * (1 - pow(0.2, g))),
                             .shape = g};
    case SS_SHEPHERD:
        return (Recruitment){CURVE_SHEPHERD, 0.2 + (p - 0.2) * (pow(0.2, 1 - g) - 0.2) / 0.8,
                             .shape = g};
    case SS_RICKER_POWER:
        return (Recruitment){CURVE_RICKER_POWER, p, .shape = g};
    case SS_ALPHA_BETA:
        return (Recruitment){CURVE_BEVERTON_HOLT, p * per_recruit / (4 + p * per_recruit),
                             .shape = 1};
    default:
        return (Recruitment){CURVE_BEVERTON_HOLT, p, .shape = 1};
    }
}

typedef struct {
    Recruitment curve;
    double output, spr; /* at the biomass target, relative to unfished */
} Target;

static double recruits_missed(double steepness, void *context)
{
    Target *target = context;
    target->curve.steepness = steepness;
    return recruitment_relative(&target->curve, target->output) - target->output / target->spr;
}

/* The steepness of the benchmarks is not printed, but their biomass target lies on its curve. */
static bool take_target_steepness(Source *source, double unfished)
{
    Recruitment *curve = &source->given->life.recruitment;
    Target target = {*curve, source_derived(source, WORD_LIST("SSB_Btgt")) / unfished,
                     source_derived(source, WORD_LIST("SPR_Btgt"))};
    Error unused;
    double steepness = 0;
    if (!(target.output > 0 && target.spr > 0) ||
        !solve_root((gsl_function){recruits_missed, &target}, 0.2001,
                    fmin(recruitment_max_steepness(curve), 10), &steepness, &unused)) {
        return true;
    }
    curve->steepness = steepness;
    return source_note(source, "Steepness changes with time. The study has that of the reference "
                               "points, and the recruitment deviations hold the rest.");
}

static double recruits_in(const Source *source, int year)
{
    double sum = 0;
    for (Sex sex = 0; sex < source->out->n_sexes; sex++) {
        sum += age_table_row(&source->population, sex, (When){year, false})[0];
    }
    return sum;
}

bool source_read_curve(Source *source)
{
    LifeHistory *life = &source->given->life;
    double values[2] = {NAN, NAN};
    bool varies = false;
    if (!read_function(source) || !read_parameters(source, values, &varies)) {
        return false;
    }
    /* Fish that settle after 1 January are printed as if they had been there since. */
    const double recruits = recruits_in(source, source->given->years.first - 2);
    life->log_r0 = log(recruits);
    life->female_fraction = source->population.rows[SEX_FEMALE]->values[0] / recruits;
    const double r0 = exp(source_parameter(source, "SR_LN(R0)"));
    const double virgin = source_derived(source, WORD_LIST("Recr_Virgin"));
    const double settled = source_derived(source, WORD_LIST("Recr_unfished"));
    const double unfished = source_derived(source, WORD_LIST("SSB_unfished"));
    const bool has_reference = virgin > 0 && settled > 0 && unfished > 0;
    /* The steepness of these two follows from the biology, and so is that of the benchmarks. */
    const bool is_own =
        has_reference && (source->function == SS_SURVIVAL || source->function == SS_ALPHA_BETA);
    source->given->cohorts = (Cohorts){
        .keeps_deviations = true, .reference_recruitment = has_reference ? settled / virgin : 1};
    life->recruitment = curve_of(source->function, values[0], values[1],
                                 is_own ? unfished / settled : source->unfished_output / r0);
    life->recruitment.sd = fmin(fmax(source_parameter(source, "SR_sigmaR"), 0), 3);
    const double autocorrelation = source_parameter(source, "SR_autocorr");
    life->recruitment.autocorrelation = fabs(autocorrelation) < 1 ? autocorrelation : 0;
    source->out->msy.has_faulty_curve = source->function == SS_SURVIVAL && values[1] != 1;
    if (!(life->recruitment.steepness > 0.2 && life->recruitment.shape > 0 &&
          life->recruitment.steepness <= fmin(recruitment_max_steepness(&life->recruitment), 10))) {
        return FAIL_INPUT(source->error,
                          "its stock-recruit curve has a steepness of %g, which leaves no surplus "
                          "or is impossible; check the assessment",
                          life->recruitment.steepness);
    }
    return !varies || take_target_steepness(source, unfished);
}

static double deviation_of(double value, double expected)
{
    const double deviation = expected > 0 ? fmax(log(value / expected), LOWEST_DEVIATION) : 0;
    return fabs(deviation) < ROUNDING ? 0 : deviation;
}

/* The start is the equilibrium of the initial recruits, with a deviation for each age and sex. */
static bool read_start(Source *source)
{
    OperatingModel *model = &source->out->om;
    Cohorts *cohorts = &source->given->cohorts;
    const When first = {source->given->years.first, false};
    const double initial = recruits_in(source, first.year - 1);
    AgeTable *table = source_new_table(source);
    Population steady;
    Error unused;
    if (!operating_model_start(model, &steady, &unused) ||
        deviation_of(initial * source->given->life.female_fraction,
                     steady.numbers[SEX_FEMALE][0]) != 0) {
        cohorts->initial_recruitment = initial / model->unfished.recruits;
    }
    bool ok = table != NULL && operating_model_start(model, &steady, source->error);
    for (Sex sex = 0; ok && sex < source->out->n_sexes; sex++) {
        double deviations[OLDEST_AGE + 1] = {0};
        for (size_t age = 1; age < source->n_ages; age++) {
            deviations[age] = deviation_of(age_table_row(&source->population, sex, first)[age],
                                           steady.numbers[sex][age]);
            cohorts->initial_deviations =
                deviations[age] != 0 ? table : cohorts->initial_deviations;
        }
        ok = source_add_row(source, table, sex, first.year, deviations);
    }
    return ok;
}

/* The deviations are first taken at the printed spawning output, and then at the projected one, so
 * that rounding cannot feed back through the recruits. */
bool source_read_cohorts(Source *source)
{
    Assessment *out = source->out;
    double *deviations =
        arena_array(source->arena, source->n_years, sizeof *deviations, source->error);
    History history = {REMOVAL_TONNES, .by_fleet = out->catches};
    for (size_t i = 0; i < MAX_FLEETS; i++) {
        history.fleet_scales[i] = 1;
    }
    source->given->cohorts.deviations = (Series){out->catches->x, deviations, source->n_years};
    bool ok = deviations != NULL && read_start(source);
    for (size_t pass = 0; ok && pass < 3; pass++) {
        const Conditions conditions = operating_model_conditions(&out->om);
        for (size_t t = 0; t < source->n_years; t++) {
            const double output =
                pass == 0 ? out->output[t] : out->truth.years[t].biomass[BIOMASS_OUTPUT];
            deviations[t] = deviation_of(recruits_in(source, source->given->years.first + (int)t),
                                         step_recruits(&conditions, output));
        }
        ok = projection_run(&out->om, &history, NULL, &out->truth, source->error);
    }
    return ok;
}
