/* A state-space method as a call of JABBA's build_jabba(). That takes the median of each lognormal
 * prior, with the log-SD for r and the CV for the others. */
#include "study/advice/lines.h"

/* The process SD that JABBA keeps until the first index value, with proc.dev.all = FALSE. */
#define EARLY_SD 0.01

/* Keys that are one number, with their arguments and those arguments' defaults. */
static const struct {
    const char *key, *argument;
    double usual;
} NUMBERS[] = {{"fixed_sd", "fixed.obsE", NAN},
               {"depletion_limit", "Plim", 0},
               {"process_sd", "sigma.proc", NAN},
               {"process_sd_ceiling", "sigmaproc_bound", 0.2},
               {"extra_sd_ceiling", "sigmaobs_bound", 1}};

/* Those that are checked, and written, one by one. */
static const char *const OTHERS[] = {"engine",
                                     "shape",
                                     "m",
                                     "bmsy_over_k",
                                     "k",
                                     "k_over_max_catch",
                                     "initial_depletion",
                                     "process_precision",
                                     "early_process_sd",
                                     "catchability",
                                     "catch_error",
                                     "catch_sd",
                                     "soft_bounds",
                                     "soft_floor",
                                     "depletion_ceiling",
                                     "chains",
                                     "warmup",
                                     "draws",
                                     "max_rhat",
                                     "cpu_path",
                                     NULL};

static const Value *value_of(const Section *section, const char *key)
{
    const Setting *setting = section_setting(section, key);
    return setting != NULL ? setting->values.items : NULL;
}

static double number_of(const Section *section, const char *key)
{
    return value_of(section, key) != NULL ? value_of(section, key)->number : NAN;
}

static bool is_plain(const Distribution *prior, Family family)
{
    return prior->family == family && !prior->shows_lo && !prior->shows_hi;
}

static bool has_argument(const Setting *setting)
{
    const Field *field = setting->field;
    bool has_one =
        word_in(field->key, OTHERS) || word_is(setting->values.items->text, field->fallback);
    for (size_t i = 0; i < COUNT_OF(NUMBERS); i++) {
        has_one = has_one ||
                  (word_is(field->key, NUMBERS[i].key) && !isnan(setting->values.items->number));
    }
    return has_one;
}

static bool suits(const Section *section, const Model *model, const Distribution *r)
{
    bool ok = word_is(model->estimator->name, "state_space");
    for (size_t f = 0; ok && f < section->kind->fields.count; f++) {
        const Setting *setting = section->resolved[f];
        ok = setting == NULL || setting->is_default || lines_pass_over(model, setting) ||
             has_argument(setting);
    }
    const Value *precision = value_of(section, "process_precision");
    return ok && is_plain(r, FAMILY_LOGNORMAL) && is_plain(&model->k, FAMILY_LOGNORMAL) &&
           is_plain(&model->initial_depletion, FAMILY_LOGNORMAL) &&
           model->shape.prior.family == FAMILY_FIXED &&
           (precision == NULL || is_plain(&precision->distribution, FAMILY_GAMMA)) &&
           word_is(value_of(section, "catchability")->text, "flat") &&
           word_is(value_of(section, "soft_bounds")->text, "yes") &&
           !word_is(value_of(section, "catch_error")->text, "estimated_f") &&
           (!section_has(section, "early_process_sd") ||
            number_of(section, "early_process_sd") == EARLY_SD);
}

static double cv_of(const Distribution *prior)
{
    return sqrt(expm1(prior->b * prior->b));
}

static void write_priors(const Model *model, const Distribution *r, Text *out)
{
    const double p = model->shape.prior.a;
    if (shape_name(&model->shape) != NULL) {
        text_printf(out, "  model.type = \"%s\",\n", shape_name(&model->shape));
    } else {
        text_printf(out, "  model.type = \"Pella\", BmsyK = %.4g,\n", production_peak_depletion(p));
    }
    text_printf(
        out,
        "  r.prior = c(%.4g, %.4g),\n  K.prior = c(%.10g%s, %.3g),\n  psi.prior = c(%.4g, %.3g)",
        r->a, r->b, model->k.a,
        model->k_unit == K_IN_MAX_CATCHES ? " * max(rowSums(catch[-1]))" : "", cv_of(&model->k),
        model->initial_depletion.a, cv_of(&model->initial_depletion));
}

/* Only those that are not JABBA's defaults. */
static void write_errors(const Section *section, Text *out)
{
    if (word_is(value_of(section, "catch_error")->text, "exact")) {
        text_add(out, ",\n  add.catch.CV = FALSE");
    } else if (number_of(section, "catch_sd") != 0.1) {
        text_printf(out, ",\n  catch.cv = %g", number_of(section, "catch_sd"));
    }
    const Value *precision = value_of(section, "process_precision");
    if (precision != NULL &&
        (precision->distribution.a != 4 || precision->distribution.b != 0.01)) {
        text_printf(out, ",\n  igamma = c(%g, %g)", precision->distribution.a,
                    precision->distribution.b);
    }
    text_add(out, section_has(section, "early_process_sd") ? ",\n  proc.dev.all = FALSE" : "");
    const double bounds[] = {number_of(section, "soft_floor"),
                             number_of(section, "depletion_ceiling")};
    if (bounds[0] != 0.02 || bounds[1] != 1.3) {
        text_printf(out, ",\n  P_bound = c(%g, %g)", bounds[0], bounds[1]);
    }
    for (size_t i = 0; i < COUNT_OF(NUMBERS); i++) {
        const double number = number_of(section, NUMBERS[i].key);
        if (!isnan(number) && number != NUMBERS[i].usual) {
            text_printf(out, ",\n  %s = %g", NUMBERS[i].argument, number);
        }
    }
}

void lines_for_jabba(const Section *section, const Model *model, const Distribution *r, Text *out)
{
    if (suits(section, model, r)) {
        text_add(out, "input <- JABBA::build_jabba(\n  catch = catch, cpue = cpue, se = se,\n");
        write_priors(model, r, out);
        write_errors(section, out);
        text_add(out, "\n)\nfit <- JABBA::fit_jabba(input)\n");
    }
}
