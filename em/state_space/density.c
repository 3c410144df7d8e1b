/* The log posterior: a pass forward through the years, and one backward for its gradient. */
#include "em/state_space/model.h"

/* JABBA's penalty on P below this or above the ceiling (Winker et al. 2018). */
#define SOFT_LOWEST 0.02
#define SOFT_STIFFNESS 500.0

typedef struct {
    const StateSpace *self;
    const double *x;
    double *gradient;
    Tape *tape;
    double total;
} Pass;

static double log_bias(const StateSpace *self, double sd)
{
    return self->settings.bias_correct ? sd * sd / 2 : 0;
}

/* Sets a year's log P from its expectation. With process SD s, coordinate z and the anchor's
 * precision a, the error in SDs is  shrink z + s a shrink^2 gap,  where shrink^2 = 1/(1 + s^2 a)
 * and gap is the anchor's mean less the expectation. Returns shrink, which is the Jacobian. */
static double advance(Pass *pass, size_t t, double expected)
{
    const StateSpace *self = pass->self;
    Year *year = &pass->tape->years[t];
    const Anchor anchor = self->anchors[t];
    const double sd = state_space_process_sd(self, pass->tape, t);
    const double z = self->has_states ? pass->x[self->first_state + t] : 0;
    const double shrink = 1 / sqrt(1 + sd * sd * anchor.precision);
    expected -= log_bias(self, sd);
    year->shrink = shrink;
    year->gap = anchor.mean - expected;
    year->score = shrink * z + sd * anchor.precision * shrink * shrink * year->gap;
    year->log_depletion = expected + sd * year->score;
    year->depletion = exp(year->log_depletion);
    year->by_log_depletion = 0;
    pass->total -= year->score * year->score / 2;
    return shrink;
}

/* Returns d log density / d expectation. */
static double advance_adjoint(Pass *pass, size_t t)
{
    const StateSpace *self = pass->self;
    const Year *year = &pass->tape->years[t];
    const double sd = state_space_process_sd(self, pass->tape, t);
    const double pull = self->anchors[t].precision * year->shrink * year->shrink;
    const double by_score = year->by_log_depletion * sd - year->score;
    const double by_expected = year->by_log_depletion - by_score * sd * pull;
    if (self->has_states) {
        pass->gradient[self->first_state + t] = by_score * year->shrink;
    }
    if (t >= self->n_early) {
        const double score_slope =
            pull * (year->gap * year->shrink * year->shrink - sd * year->score);
        pass->tape->by_lead[LEAD_PROCESS] += year->by_log_depletion * year->score +
                                             by_score * score_slope - sd * pull -
                                             (self->settings.bias_correct ? sd * by_expected : 0);
    }
    return by_expected;
}

/* The log of what is left for next year, before process error. A year's coordinate for its catch
 * is the standard score of the true catch, or else of F about the reported catch over K. */
static double harvest(Pass *pass, size_t t)
{
    const StateSpace *self = pass->self;
    const StateSpaceSettings *settings = &self->settings;
    Tape *tape = pass->tape;
    Year *year = &tape->years[t];
    year->removed = self->catches[t] / tape->k;
    if (settings->catch_error != CATCH_EXACT) {
        const double z = pass->x[self->first_catch + t];
        year->removed *= exp(settings->catch_sd * z - log_bias(self, settings->catch_sd));
    }
    const bool is_rate = settings->catch_error == CATCH_ESTIMATED_F;
    year->growth = curve_growth(&tape->curve, year->depletion, year->log_depletion);
    year->left =
        year->depletion * (1 + tape->curve.r * year->growth.rate) - (is_rate ? 0 : year->removed);
    return log(year->left > settings->floor ? year->left : settings->floor) -
           (is_rate ? year->removed : 0);
}

static void removal_adjoint(Pass *pass, size_t t, double by_log_removed)
{
    const StateSpace *self = pass->self;
    pass->tape->by_log_k -= by_log_removed;
    if (self->settings.catch_error != CATCH_EXACT) {
        pass->gradient[self->first_catch + t] += by_log_removed * self->settings.catch_sd;
    }
}

static void harvest_adjoint(Pass *pass, size_t t, double by_next)
{
    const StateSpaceSettings *settings = &pass->self->settings;
    Tape *tape = pass->tape;
    Year *year = &tape->years[t];
    const double by_left = year->left > settings->floor ? by_next / year->left : 0;
    const double by_rate = by_left * year->depletion;
    const Growth growth = year->growth;
    year->by_log_depletion +=
        by_rate * (1 + tape->curve.r * (growth.rate + growth.by_log_depletion));
    tape->by_lead[LEAD_R] += by_rate * growth.rate;
    tape->by_lead[LEAD_SHAPE] += by_rate * tape->curve.r * growth.by_p;
    removal_adjoint(
        pass, t, -year->removed * (settings->catch_error == CATCH_ESTIMATED_F ? by_next : by_left));
}

/* F is half-normal, and the catch lognormal about K P[t + 1] (exp(F) - 1). */
static void weigh_fishing(Pass *pass, size_t t, double log_f_sd)
{
    const StateSpace *self = pass->self;
    Tape *tape = pass->tape;
    const double sd = self->settings.catch_sd;
    const double f = tape->years[t].removed;
    const double f_sd = tape->leads[LEAD_F_SD].value;
    const double log_f = self->log_catches[t] - tape->log_k + sd * pass->x[self->first_catch + t];
    const double taken = expm1(f);
    const double miss = (self->log_catches[t] + log_bias(self, sd) - tape->log_k -
                         tape->years[t + 1].log_depletion - log(taken)) /
                        sd;
    const double square = f * f / (f_sd * f_sd);
    pass->total += log_f - log_f_sd - square / 2 - miss * miss / 2;
    tape->by_lead[LEAD_F_SD] += (square - 1) / f_sd;
    tape->years[t + 1].by_log_depletion += miss / sd;
    tape->by_log_k += miss / sd;
    removal_adjoint(pass, t, 1 - square + miss / sd * f * (1 + taken) / taken);
}

/* A year without catch has no F, and its coordinate is left a standard normal. */
static void weigh_catches(Pass *pass)
{
    const StateSpace *self = pass->self;
    const bool is_rate = self->settings.catch_error == CATCH_ESTIMATED_F;
    const double log_f_sd = is_rate ? log(pass->tape->leads[LEAD_F_SD].value) : 0;
    for (size_t slot = self->first_catch, t = 0; slot < self->dimension; slot++, t++) {
        if (is_rate && self->catches[t] > 0) {
            pass->gradient[slot] = 0;
            weigh_fishing(pass, t, log_f_sd);
        } else {
            pass->total -= pass->x[slot] * pass->x[slot] / 2;
            pass->gradient[slot] = -pass->x[slot];
        }
    }
}

static void weigh_depletion(Pass *pass)
{
    const StateSpace *self = pass->self;
    for (size_t t = 0; self->settings.soft_bounds && t < self->n_years; t++) {
        Year *year = &pass->tape->years[t];
        if (year->depletion < SOFT_LOWEST || year->depletion > self->settings.ceiling) {
            const double beyond =
                year->log_depletion -
                log(year->depletion < SOFT_LOWEST ? SOFT_LOWEST : self->settings.ceiling);
            pass->total -= SOFT_STIFFNESS * beyond * beyond;
            year->by_log_depletion -= 2 * SOFT_STIFFNESS * beyond;
        }
    }
    if (self->depletion_year < self->n_years) {
        Year *year = &pass->tape->years[self->depletion_year];
        const Dual prior = unknown_soft_prior(&self->settings.depletion, year->depletion);
        pass->total += prior.value;
        year->by_log_depletion += prior.slope * year->depletion;
    }
}

/* Turns independent lognormal priors on r and m into a bivariate one. */
static void weigh_correlation(Pass *pass)
{
    const double rho = pass->self->settings.r_m_correlation;
    static const Lead pair[] = {LEAD_R, LEAD_SHAPE};
    double z[2];
    for (size_t i = 0; i < 2; i++) {
        const Distribution *prior = &pass->self->leads[pair[i]].prior;
        z[i] = log(pass->tape->leads[pair[i]].value / prior->a) / prior->b;
    }
    for (size_t i = 0; i < 2; i++) {
        const double by_z = rho * (z[1 - i] - rho * z[i]) / (1 - rho * rho);
        pass->total += by_z * z[i] / 2;
        pass->tape->by_lead[pair[i]] +=
            by_z / (pass->self->leads[pair[i]].prior.b * pass->tape->leads[pair[i]].value);
    }
}

static void go_forward(Pass *pass)
{
    const StateSpace *self = pass->self;
    Tape *tape = pass->tape;
    for (Lead lead = 0; lead < LEAD_COUNT; lead++) {
        tape->leads[lead] =
            unknown_read(&self->leads[lead], pass->x, 1, &pass->total, pass->gradient);
        tape->by_lead[lead] = 0;
    }
    tape->k = self->k_unit * tape->leads[LEAD_K].value;
    tape->log_k = log(tape->k);
    tape->by_log_k = 0;
    tape->curve = curve_make(&self->settings, tape->leads[LEAD_R].value,
                             tape->leads[LEAD_SHAPE].value - (self->shape_is_m ? 1 : 0));
    double jacobian = advance(pass, 0, log(tape->leads[LEAD_START].value));
    for (size_t t = 1; t < self->n_years; t++) {
        jacobian *= advance(pass, t, harvest(pass, t - 1));
        if (jacobian < 1e-200) {
            pass->total += log(jacobian);
            jacobian = 1;
        }
    }
    pass->total += log(jacobian);
}

static void go_backward(Pass *pass)
{
    const StateSpace *self = pass->self;
    Tape *tape = pass->tape;
    for (size_t t = self->n_years - 1; t > 0; t--) {
        harvest_adjoint(pass, t - 1, advance_adjoint(pass, t));
    }
    tape->by_lead[LEAD_START] += advance_adjoint(pass, 0) / tape->leads[LEAD_START].value;
    tape->by_lead[LEAD_K] += tape->by_log_k / tape->leads[LEAD_K].value;
    for (Lead lead = 0; lead < LEAD_COUNT; lead++) {
        unknown_adjoint(&self->leads[lead], tape->leads[lead], tape->by_lead[lead], pass->gradient);
    }
}

double state_space_log_density(const void *model, const double *x, double *gradient, void *tape)
{
    Pass pass = {model, x, gradient, tape, 0};
    go_forward(&pass);
    pass.total += indices_log_density(pass.self, x, gradient, pass.tape);
    weigh_catches(&pass);
    weigh_depletion(&pass);
    if (pass.self->settings.r_m_correlation != 0) {
        weigh_correlation(&pass);
    }
    go_backward(&pass);
    return pass.total;
}
