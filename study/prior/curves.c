/* Curves for a prior's report. A band holds the middle 95% of the first draws that were kept. */
#include "base/draws.h"
#include "em/priors/routes.h"
#include "stock/production.h"
#include "study/prior/summary.h"

enum { CURVE_DRAWS = 300, CURVE_POINTS = 51, FINE_POINTS = 120 };

typedef struct {
    const PriorFile *file;
    const PriorSample *sample;
    size_t level;
    size_t output; /* draws without this one are passed over */
    Arena *arena;
    Error *error;
} Source;

/* Fills one draw's y at each x of the curve. */
typedef void Tracer(const Source *source, size_t draw, const Curve *curve, double *y);

static double output_of(const Source *source, size_t output, size_t draw)
{
    return sample_output(source->sample, source->level, output)->values[draw];
}

static bool make_curve(const Source *source, size_t count, double first, double last, Curve *curve)
{
    double *numbers = arena_array(source->arena, 4 * count, sizeof *numbers, source->error);
    if (numbers == NULL) {
        return false;
    }
    *curve = (Curve){count, numbers, numbers + count, numbers + 2 * count, numbers + 3 * count};
    for (size_t i = 0; i < count; i++) {
        curve->x[i] = first + (last - first) * (double)i / (double)(count - 1);
    }
    return true;
}

static bool make_band(const Source *source, Tracer *trace, size_t count, double first, double last,
                      Curve *curve)
{
    if (!make_curve(source, count, first, last, curve)) {
        return false;
    }
    double *rows =
        arena_array(source->arena, CURVE_DRAWS * curve->count, sizeof *rows, source->error);
    size_t n = 0;
    for (size_t draw = 0; rows != NULL && n < CURVE_DRAWS && draw < source->sample->columns->count;
         draw++) {
        if (!isnan(output_of(source, source->output, draw))) {
            trace(source, draw, curve, rows + curve->count * n++);
        }
    }
    bool ok = rows != NULL;
    for (size_t i = 0; ok && i < curve->count; i++) {
        double column[CURVE_DRAWS];
        for (size_t row = 0; row < n; row++) {
            column[row] = rows[curve->count * row + i];
        }
        Summary summary = {0};
        ok = draws_summarise((Draws){column, 1, n, 0}, &summary, source->error);
        curve->lo[i] = summary.quantile[LEVEL_LOWER];
        curve->y[i] = summary.quantile[LEVEL_MEDIAN];
        curve->hi[i] = summary.quantile[LEVEL_UPPER];
    }
    return ok;
}

static void trace_production(const Source *source, size_t draw, const Curve *curve, double *y)
{
    const bool is_matched = source->file->derivation.route == ROUTE_EQUILIBRIUM;
    const double p = is_matched ? output_of(source, MATCHED_M, draw) - 1 : 1;
    for (size_t i = 1; i < curve->count; i++) {
        y[i] = curve->x[i] *
               production_growth_rate(output_of(source, source->output, draw), p, curve->x[i]);
    }
}

/* Equilibria along F, read off at each biomass by straight lines. */
static void trace_yield(const Source *source, size_t draw, const Curve *curve, double *y)
{
    const Derivation *derivation = &source->file->derivation;
    Biology biology;
    Stock stock;
    MatchedCurve matched;
    derivation_biology(derivation, source->sample, draw, source->level, &biology);
    (void)equilibrium_match(&biology.life, derivation->biomass, &stock, &matched); /* as before */
    const double unfished = equilibrium_biomass(&stock, &stock.unfished, derivation->biomass);
    const double reach = log1p(MAX_FISHING_MORTALITY / stock.at_msy.f);
    double biomass[FINE_POINTS + 1] = {0};
    double yield[FINE_POINTS + 1] = {0};
    size_t first = FINE_POINTS + 1;
    for (size_t i = 0; i < FINE_POINTS && (i == 0 || biomass[first] > 0); i++) {
        const StockState state = stock_equilibrium(
            &stock, stock.at_msy.f * expm1(reach * (double)i / (FINE_POINTS - 1)));
        biomass[--first] = equilibrium_biomass(&stock, &state, derivation->biomass) / unfished;
        yield[first] = state.yield / unfished;
    }
    first -= biomass[first] > 0 ? 1 : 0; /* to the origin, where no F empties the stock */
    const Series points = {biomass + first, yield + first, FINE_POINTS + 1 - first};
    for (size_t i = 0; i < curve->count; i++) {
        y[i] = series_at(&points, curve->x[i]);
    }
}

static void trace_recruits(const Source *source, size_t draw, const Curve *curve, double *y)
{
    const Recruitment recruitment = {.steepness = output_of(source, EARLY_LIFE_H, draw)};
    for (size_t i = 0; i < curve->count; i++) {
        y[i] = recruitment_relative(&recruitment, curve->x[i]);
    }
}

static void trace_depletion(const Source *source, size_t draw, const Curve *curve, double *y)
{
    (void)curve;
    const PushedStock stock = {.r = output_of(source, RMAX_R, draw),
                               .k = output_of(source, RMAX_K, draw)};
    (void)pushforward_run(&source->file->derivation.pushforward, stock, NULL, y);
}

static void trace_weight(const Source *source, size_t draw, const Curve *curve, double *y)
{
    const MeanWeights *weights = &source->file->derivation.weights;
    Biology biology;
    WeightTransition transition;
    derivation_biology(&source->file->derivation, source->sample, draw, 0, &biology);
    (void)mean_weight_fit(weights, &biology, &transition); /* as before */
    for (size_t i = 0; i < curve->count; i++) {
        y[i] = mean_weight_predict(&transition, curve->x[i] - weights->change_year);
    }
}

static CurvePanel *add_panel(PriorFindings *findings, const char *title, const char *x_label,
                             const char *y_label)
{
    CurvePanel *panel = &findings->panels[findings->n_panels++];
    *panel = (CurvePanel){.title = title, .x_label = x_label, .y_label = y_label};
    return panel;
}

static bool add_yield(const Source *source, PriorFindings *findings)
{
    const Derivation *derivation = &source->file->derivation;
    const bool is_matched = derivation->route == ROUTE_EQUILIBRIUM;
    const char *title = derivation->n_levels == 0
                            ? "Yield"
                            : arena_printf(source->arena, source->error, "Steepness %g",
                                           derivation->steepness[source->level]);
    CurvePanel *panel = add_panel(findings, title, "B/K", "Yield / K, per year");
    findings->curves_title = "Yield curves";
    findings->curves_caption =
        is_matched
            ? "Each life history's Pella-Tomlinson curve peaks where its age-structured curve does."
            : "Schaefer curves with the derived r.";
    findings->curve_label = is_matched ? "Age-structured median" : "Median";
    findings->other_label = is_matched ? "Pella-Tomlinson median" : NULL;
    if (title == NULL || !make_band(source, is_matched ? trace_yield : trace_production,
                                    CURVE_POINTS, 0, 1, &panel->curve)) {
        return false;
    }
    return !is_matched || make_band(source, trace_production, CURVE_POINTS, 0, 1, &panel->other);
}

static bool add_pushforward(const Source *source, PriorFindings *findings)
{
    const Pushforward *filter = &source->file->derivation.pushforward;
    CurvePanel *panel = add_panel(findings, "Stocks that passed the filters", "Year", "B/K");
    panel->is_by_year = true;
    findings->curves_title = "Yield curves and trajectories";
    findings->curves_caption =
        "Schaefer stocks with the filtered r and K, under the catches and without process error.";
    return make_band(source, trace_depletion, filter->n_years, filter->first_year,
                     filter->first_year + (double)filter->n_years - 1, &panel->curve);
}

static bool add_recruits(const Source *source, PriorFindings *findings)
{
    CurvePanel *panel = add_panel(findings, "Beverton-Holt curves", "Spawning output / unfished",
                                  "Recruits / unfished");
    findings->curves_title = "Stock and recruitment";
    findings->curves_caption =
        "Steepness is the height at 0.2. This route has no selectivity, and so no yield curve.";
    return make_band(source, trace_recruits, CURVE_POINTS, 0, 1, &panel->curve);
}

static bool add_weights(const Source *source, PriorFindings *findings)
{
    const WeightRecords *records = &source->file->derivation.weights.records;
    AnnualMeans *means = arena_array(source->arena, 1, sizeof *means, source->error);
    if (means == NULL) {
        return false;
    }
    mean_weight_observe(records, 0, means);
    CurvePanel *panel = add_panel(findings, "Mean weight", "Year", "kg");
    panel->is_by_year = true;
    panel->other = (Curve){.count = means->count, .x = means->year, .y = means->mean};
    findings->curves_title = "The fit to mean weights";
    findings->curves_caption = "The points are of all fish; each life history is fitted to those "
                               "above its own capture length.";
    findings->other_label = "Observed";
    findings->other_is_points = true;
    return make_band(source, trace_weight, CURVE_POINTS, records->items[0].year,
                     records->items[records->count - 1].year, &panel->curve);
}

static void lengths_values(const Source *source, size_t draw, double values[LBB_PARAMETERS])
{
    for (size_t k = 0; k < LBB_ESTIMATED; k++) {
        values[k] = output_of(source, k, draw);
    }
    values[LBB_PILE_UP] = distribution_quantile(&source->file->lengths.priors[LBB_PILE_UP], 0.5);
}

static void trace_lengths(const Source *source, size_t draw, const Curve *curve, double *y)
{
    double values[LBB_PARAMETERS];
    Sloped shares[MAX_LENGTH_CLASSES];
    lengths_values(source, draw, values);
    lbb_predict(&source->file->lengths.model, values, shares);
    for (size_t i = 0; i < curve->count; i++) {
        y[i] = 100 * shares[i].value;
    }
}

static void trace_selectivity(const Source *source, size_t draw, const Curve *curve, double *y)
{
    double values[LBB_PARAMETERS];
    lengths_values(source, draw, values);
    for (size_t i = 0; i < curve->count; i++) {
        y[i] = lbb_selectivity(values, curve->x[i]).value;
    }
}

static bool add_lengths(const Source *source, PriorFindings *findings)
{
    const LbbFit *fit = &source->file->lengths;
    const Frequencies *seen = &fit->model.seen;
    const double last = seen->lengths[seen->count - 1];
    CurvePanel *catch = findings->panels;
    CurvePanel *gear = findings->panels + 1;
    *catch = (CurvePanel){"The catch at length", "Length", .y_label = "Share of the fish (%)"};
    *gear = (CurvePanel){"Selectivity", "Length", .y_label = "Share that the gear takes"};
    if (!make_band(source, trace_lengths, seen->count, 0, 1, &catch->curve) ||
        !make_curve(source, seen->count, 0, 1, &catch->other) ||
        !make_band(source, trace_selectivity, FINE_POINTS, seen->lengths[0], last, &gear->curve)) {
        return false;
    }
    for (size_t i = 0; i < seen->count; i++) {
        catch->curve.x[i] = catch->other.x[i] = seen->lengths[i] + fit->records.width / 2;
        catch->other.y[i] = 100 * seen->shares[i];
    }
    findings->n_panels = 2;
    findings->curves_title = "The fit to the lengths";
    findings->curves_caption =
        "Long runs of dots on one side of the line mean that the stock is not at "
        "equilibrium, or that the gear misses the largest fish. The last dot includes any rare "
        "fish that are longer.";
    findings->other_label = "Measured";
    findings->other_is_points = true;
    return true;
}

bool prior_add_curves(const PriorFile *file, const PriorSample *sample, Arena *arena,
                      PriorFindings *findings, Error *error)
{
    const Route route = file->derivation.route;
    const bool has_pushforward = route_steps(&file->derivation) > STEP_CATCH;
    Source source = {file, sample, 0, has_pushforward ? RMAX_R : 0, arena, error};
    findings->curve_label = "Median";
    if (route == ROUTE_LBB) {
        return add_lengths(&source, findings);
    }
    if (route == ROUTE_STEEPNESS || route == ROUTE_DEPLETION) {
        return (route == ROUTE_STEEPNESS ? add_recruits : add_weights)(&source, findings);
    }
    bool ok = true;
    for (size_t level = 0; ok && level < sample->n_levels; level++) {
        source.level = level;
        ok = add_yield(&source, findings);
    }
    return ok && (!has_pushforward || add_pushforward(&source, findings));
}
