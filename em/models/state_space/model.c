#include "em/models/state_space/model.h"

#include "base/io/table.h"
#include "em/inference/expect.h"
#include "em/model_keys.h"
#include "em/models/state_space/sharing.h"

#include <string.h>

/* Rounding to single precision hides the last bits that a change of units leaves, so that the same
 * data in other units give the very same chains. */
static double rounded(double x)
{
    return (float)x;
}

/* The prior of `factor` times its variable. A beta has no scale, so there the unit is kept aside.
 */
static Distribution scaled(Distribution prior, double factor, double *unit)
{
    *unit = prior.family == FAMILY_BETA ? factor : 1;
    if (prior.family == FAMILY_BETA) {
        return prior;
    }
    prior = distribution_scaled(prior, factor);
    prior.lo = rounded(prior.lo);
    prior.hi = rounded(prior.hi);
    prior.a = prior.family == FAMILY_GAMMA ? prior.a : rounded(prior.a);
    prior.b = prior.family == FAMILY_LOGNORMAL ? prior.b : rounded(prior.b);
    return prior;
}

static Unknown make_spread(SdPrior spread, size_t *dimension)
{
    return unknown_make(spread.prior, spread.is_on_precision ? -0.5 : 1, dimension);
}

static void fill_points(const Observations *data, size_t k, IndexModel *index)
{
    const double fixed = model_fixed_sd(index->settings.fixed_sd, data->has_se[k]);
    double total_sd = 0;
    double total_log = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        if (!isnan(data->index[k][t])) {
            index->unit = index->n_points == 0 ? data->index[k][t] : index->unit;
            const IndexPoint point = {t, log(rounded(data->index[k][t] / index->unit)),
                                      hypot(data->has_se[k] ? data->se[k][t] : 0, fixed), 1};
            index->points[index->n_points++] = point;
            total_sd += point.sd;
            total_log += point.log_value;
        }
    }
    const double count = (double)index->n_points;
    index->unit *= exp(total_log / count);
    for (IndexPoint *point = index->points; point < index->points + index->n_points; point++) {
        point->log_value -= total_log / count;
        point->share = total_sd > 0 ? point->sd * count / total_sd : 1;
    }
}

static IndexSettings settings_of(const StateSpace *self, size_t k)
{
    const StateSpaceSettings *settings = &self->settings;
    for (size_t i = 0; i < settings->n_indices; i++) {
        const char *name = settings->indices[i].name;
        if (self->selection != NULL ? self->selection->sections[k] == name
                                    : table_heading_is(self->data->names[k], name)) {
            return settings->indices[i];
        }
    }
    return settings->usual;
}

static bool check_sections_match(const StateSpaceSettings *settings, const Observations *data,
                                 Error *error)
{
    for (const IndexSettings *own = settings->indices;
         own < settings->indices + settings->n_indices; own++) {
        bool is_used = false;
        for (size_t k = 0; k < data->n_indices; k++) {
            is_used = is_used || table_heading_is(data->names[k], own->name);
        }
        if (!is_used) {
            return FAIL_INPUT(error,
                              "[index.%s] matches none of the indices that are fitted; name it "
                              "after one, such as [index.%s], or remove it",
                              own->name, data->names[0]);
        }
    }
    return true;
}

static bool check_errors(const IndexModel *index, Error *error)
{
    const bool has_extra = unknown_quantile(&index->extra, 0.5) > 0;
    for (size_t i = 0; !has_extra && i < index->n_points; i++) {
        if (index->points[i].sd == 0) {
            return model_refuse_exact_index(error);
        }
    }
    return true;
}

static bool are_equal(const Distribution *a, const Distribution *b)
{
    return strcmp(distribution_text(a).text, distribution_text(b).text) == 0;
}

static bool check_shared(const StateSpace *self, size_t k, Error *error)
{
    const IndexModel *index = &self->indices[k];
    const IndexSettings *own = &index->settings;
    const IndexSettings *of_q = &self->indices[index->q_leader].settings;
    const IndexSettings *of_extra = &self->indices[index->extra_leader].settings;
    if (index->q_leader != k && own->catchability == Q_PLUG_IN) {
        return FAIL_INPUT(error,
                          "a q that is plugged in cannot be shared; set catchability to flat_log");
    }
    const bool q_differs = own->catchability != of_q->catchability ||
                           (own->catchability == Q_PRIOR && !are_equal(&own->q, &of_q->q));
    const bool extra_differs = own->extra.is_on_precision != of_extra->extra.is_on_precision ||
                               own->extra_ceiling != of_extra->extra_ceiling ||
                               !are_equal(&own->extra.prior, &of_extra->extra.prior);
    return !(q_differs || extra_differs) ||
           FAIL_INPUT(
               error,
               "\"%s\" and \"%s\" share %s, but have different priors on it; give both the same",
               self->data->names[q_differs ? index->q_leader : index->extra_leader],
               self->data->names[k], q_differs ? "a q" : "an extra error");
}

/* Indices that see the same biomass are merged, year by year. */
static void find_view(StateSpace *self, IndexModel *index)
{
    const BiomassRatio view = {1, rounded(index->ratio.slope / index->ratio.middle),
                               rounded(index->ratio.bend)};
    if (view.slope == 0) {
        return;
    }
    size_t at = 0;
    while (at < self->n_views &&
           (self->views[at].slope != view.slope || self->views[at].bend != view.bend)) {
        at++;
    }
    self->views[at] = view;
    self->n_views += at == self->n_views ? 1 : 0;
    index->view = at + 1;
    for (size_t i = 0; i < index->n_points; i++) {
        self->has_view[index->points[i].year] |= 1U << at;
    }
}

static void init_level(StateSpace *self, size_t k)
{
    IndexModel *index = &self->indices[k];
    const IndexModel *leader = &self->indices[index->q_leader];
    index->given_q = (Unknown){index->settings.q, .power = 1};
    if (leader != index) {
        index->level_shift =
            log(rounded(leader->unit / index->unit * index->ratio.middle / leader->ratio.middle));
    } else if (index->settings.catchability == Q_PRIOR) {
        const Distribution q =
            scaled(index->settings.q, self->catch_unit * index->ratio.middle / index->unit,
                   &index->q_unit);
        index->q = unknown_make(q, 1, &self->n_parameters);
    } else {
        index->level_slot = self->n_parameters++;
    }
}

typedef struct {
    size_t q[MAX_INDICES], extra[MAX_INDICES];
} Groups;

static bool init_index(StateSpace *self, const Groups *groups, size_t k, Arena *arena, Error *error)
{
    const Observations *data = self->data;
    IndexModel *index = &self->indices[k];
    index->settings = settings_of(self, k);
    index->ratio = self->selection != NULL ? self->selection->seen[k] : (BiomassRatio){1, 0, 1};
    index->q_leader = sharing_leader(data, groups->q, k);
    index->points = arena_array(arena, data->n_years, sizeof *index->points, error);
    if (index->points == NULL || observations_index_points(data, k) == 0 ||
        sharing_points(data, groups->q, k) < 2) {
        return index->points != NULL;
    }
    fill_points(data, k, index);
    while (index->extra_leader < k &&
           (self->indices[index->extra_leader].n_points == 0 || groups->extra[k] == 0 ||
            groups->extra[index->extra_leader] != groups->extra[k])) {
        index->extra_leader++;
    }
    index->extra = index->extra_leader == k
                       ? make_spread(index->settings.extra, &self->n_parameters)
                       : self->indices[index->extra_leader].extra;
    init_level(self, k);
    find_view(self, index);
    if (self->settings.first_process_year == 0 && index->points[0].year < self->n_early) {
        self->n_early = index->points[0].year;
    }
    return check_shared(self, k, error) && check_errors(index, error);
}

static bool init_indices(StateSpace *self, Arena *arena, Error *error)
{
    const StateSpaceSettings *settings = &self->settings;
    Groups groups = {{0}, {0}};
    if (self->selection != NULL) {
        memcpy(groups.q, self->selection->q_groups, sizeof groups.q);
    }
    bool ok = (self->selection != NULL || check_sections_match(settings, self->data, error)) &&
              (settings->share_q == NULL ||
               sharing_read("share_q", settings->share_q, self->data, arena, groups.q, error)) &&
              (settings->share_variance == NULL ||
               sharing_read("share_variance", settings->share_variance, self->data, arena,
                            groups.extra, error));
    for (size_t k = 0; ok && k < self->n_indices; k++) {
        ok = init_index(self, &groups, k, arena, error);
    }
    return ok;
}

/* A peel may end before that year. */
static size_t count_early_years(const StateSpaceSettings *settings, const Observations *data)
{
    if (isnan(settings->early_process_sd) || settings->first_process_year == 0) {
        return isnan(settings->early_process_sd) ? 0 : data->n_years;
    }
    return (size_t)fmin(fmax(settings->first_process_year - data->first_year, 0),
                        (double)data->n_years);
}

static void init_parameters(StateSpace *self, const Model *model, const Distribution *r)
{
    const StateSpaceSettings *settings = &self->settings;
    const double k_factor = model->k_unit == K_IN_CATCH_UNITS ? 1 / self->catch_unit : 1;
    const Distribution priors[] = {[PARAMETER_R] = *r,
                                   [PARAMETER_K] = scaled(model->k, k_factor, &self->k_unit),
                                   [PARAMETER_SHAPE] = model->shape.prior,
                                   [PARAMETER_START] = model->initial_depletion,
                                   [PARAMETER_F_SD] = settings->catch_error == CATCH_ESTIMATED_F
                                                          ? settings->f_sd
                                                          : distribution_fixed(0)};
    for (Parameter which = 0; which < PARAMETER_COUNT; which++) {
        self->parameters[which] = which == PARAMETER_PROCESS
                                      ? make_spread(settings->process, &self->n_parameters)
                                      : unknown_make(priors[which], 1, &self->n_parameters);
    }
}

static bool place_depletion_prior(StateSpace *self, const Observations *data, Error *error)
{
    const int year = self->settings.depletion_year;
    const int last = data->first_year + (int)data->n_years - 1;
    self->depletion_year = year == 0 ? self->n_years : (size_t)(year - data->first_year);
    if (year != 0) {
        self->depletion_label = number_text(year);
        self->known_depletion = (Unknown){self->settings.depletion, .power = 1};
        self->log_depletion = expect_log(&self->settings.depletion);
    }
    return year == 0 || (year >= data->first_year && year <= last) ||
           FAIL_INPUT(error,
                      "depletion_year is %d, outside the fishery's years: the catch covers %d to "
                      "%d; choose one of those",
                      year, data->first_year, last);
}

bool state_space_init(StateSpace *self, const FitRequest *request, const SelectTerms *selection,
                      Arena *arena, Error *error)
{
    const Observations *data = request->data;
    const Model *model = request->model;
    const Distribution *r = request->r_priors;
    self->selection = selection;
    self->n_rates = selection != NULL ? selection->n_fished - 1 : 0;
    self->data = data;
    self->settings = *state_space_settings(model);
    self->shape_is_m = model->shape.is_on_m;
    self->size_is_msy = model->k_unit == MSY_IN_MAX_CATCHES;
    /* A study's derived prior may have fixed m. */
    self->settings.r_m_correlation *= self->shape_is_m;
    self->n_years = data->n_years;
    self->n_indices = data->n_indices;
    self->fished_year = observations_catch_years(data) - 1;
    self->catch_unit = observations_max_catch(data);
    self->n_early = count_early_years(&self->settings, data);
    for (size_t t = 0; t < data->n_years; t++) {
        self->catches[t] = rounded(data->catches[t] / self->catch_unit);
    }
    if (self->settings.r_m_correlation != 0 && r->family != FAMILY_LOGNORMAL) {
        return FAIL_INPUT(error, "r_m_correlation needs lognormal priors on r and m; write r = "
                                 "lognormal(median, log_sd)");
    }
    init_parameters(self, model, r);
    const bool ok = place_depletion_prior(self, data, error) && init_indices(self, arena, error);
    const bool has_states = unknown_quantile(&self->parameters[PARAMETER_PROCESS], 0.9) > 0 ||
                            self->settings.early_process_sd > 0;
    self->n_states = has_states ? data->n_years : 0;
    self->n_catches = self->settings.catch_error == CATCH_EXACT ? 0 : data->n_years - 1;
    return ok;
}

/* An index's level is minus the mean of log P over its years, so this allows P from 0.05 to 5. */
static const Normal LEVEL = {0.7, 1.2};

/* A vague prior on q is narrowed to what the level and K allow, if that is within it. */
static void expect_q(const StateSpace *self, const IndexModel *index, Normal *coordinates)
{
    expect_unknown(&index->q, coordinates);
    Normal log_k = expect_log(&self->parameters[PARAMETER_K].prior);
    if (self->size_is_msy) { /* K is about 4 MSY/r */
        const Normal log_r = expect_log(&self->parameters[PARAMETER_R].prior);
        log_k = (Normal){log_k.mean + log(4) - log_r.mean, hypot(log_k.sd, log_r.sd)};
    }
    const double middle = exp(LEVEL.mean - log_k.mean) / (self->k_unit * index->q_unit);
    const double reach = exp(1.645 * hypot(LEVEL.sd, log_k.sd));
    const double lower = fmax(middle / reach, unknown_quantile(&index->q, 1e-9));
    const double upper = fmin(middle * reach, unknown_quantile(&index->q, 0.95));
    if (unknown_is_free(&index->q) && upper > 10 * lower) {
        coordinates[index->q.slot] = expect_between(&index->q, lower, upper);
    }
}

void state_space_expect(const StateSpace *self, Normal *coordinates)
{
    for (Parameter which = 0; which < PARAMETER_COUNT; which++) {
        expect_unknown(&self->parameters[which], coordinates);
    }
    for (const IndexModel *index = self->indices; index < self->indices + self->n_indices;
         index++) {
        expect_unknown(&index->extra, coordinates);
        const bool leads = index->n_points > 0 && index == &self->indices[index->q_leader];
        if (leads && index->settings.catchability == Q_PRIOR) {
            expect_q(self, index, coordinates);
        } else if (leads) {
            coordinates[index->level_slot] = LEVEL;
        }
    }
}
