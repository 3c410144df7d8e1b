#include "study/prior/summary.h"

#include "base/draws.h"
#include "base/io/year_table.h"
#include "em/priors/routes.h"
#include "study/prior/lengths.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

static const char *const LEADS[ROUTE_COUNT] = {
    "r from a Leslie matrix (Geng et al. 2020)",
    "r and m from the age-structured yield curve (Winker et al. 2018)",
    "Steepness from early life history (Taylor, Sharma and Arocha)",
    "Rmax from the Euler-Lotka equation (Ducharme-Barth 2025)",
    "Depletion from mean weights (Ducharme-Barth 2025)",
    "Growth, selectivity and mortality from lengths (Froese et al. 2018)",
};

static const char LBB_KEY[] =
    "lc is the length at 50% selectivity, and alpha the slope of that curve. m_k, f_k and z_k are "
    "natural, fishing and total mortality over the growth rate K, and f_m is F/M. A cohort weighs "
    "most at lopt, lc_opt is the lc that gives most yield, and lmean_f_m is the mean length at F = "
    "M. "
    "b_b0 is exploitable biomass per recruit over its unfished value, and bmsy_b0 is that at F = "
    "M.";

static Sheet *add_table(PriorFindings *findings, const char *name, const char *title,
                        const char *caption, const char *const *headings)
{
    FindingTable *table = &findings->tables[findings->n_tables++];
    *table = (FindingTable){.name = name, .title = title, .caption = caption};
    sheet_texts(&table->sheet, headings);
    sheet_end_row(&table->sheet);
    return &table->sheet;
}

static bool add_summary_row(const Column *kept, Sheet *sheet, Error *error)
{
    Summary summary;
    if (!draws_summarise((Draws){kept->values, 1, kept->count, 0}, &summary, error)) {
        return false;
    }
    summary_add(sheet, kept->name, &summary);
    sheet_end_row(sheet);
    return true;
}

static bool add_summary(const PriorFile *file, const PriorSample *sample, Arena *arena,
                        PriorFindings *findings, Error *error)
{
    Sheet *sheet = add_table(findings, "summary", "Summary of the draws",
                             file->derivation.route == ROUTE_LBB ? LBB_KEY : "Rates are per year.",
                             SUMMARY_HEADINGS);
    for (size_t i = 0; i < sample->n_levels * sample->n_outputs; i++) {
        Column kept;
        if (!column_compact(&sample->columns[sample->n_traits + i], arena, &kept, error) ||
            !add_summary_row(&kept, sheet, error)) {
            return false;
        }
        if (findings->n_outputs < MAX_FINDING_PANELS) {
            findings->outputs[findings->n_outputs++] =
                (Density){kept.name, kept.values, kept.count,
                          prior_fitted(file, sample, i / sample->n_outputs, i % sample->n_outputs)};
        }
    }
    return true;
}

static void add_tally(const Traits *traits, const size_t *counts, const char *step, Sheet *sheet)
{
    double total = 0;
    for (Rejection reason = 0; reason < REJECTION_COUNT; reason++) {
        total += (double)counts[reason];
    }
    for (Rejection reason = 0; reason < REJECTION_COUNT; reason++) {
        if (counts[reason] > 0) {
            sheet_text(sheet, step);
            sheet_count(sheet, counts[reason]);
            sheet_decimal(sheet, 100 * (double)counts[reason] / total, 1);
            sheet_text(sheet, rejection_text(reason, traits).text);
            sheet_end_row(sheet);
        }
    }
}

static void add_rejections(const Derivation *derivation, const PriorSample *sample,
                           PriorFindings *findings)
{
    static const char *const steps[STEP_COUNT] = {"life history", "run with the catches",
                                                  "run with random F"};
    Sheet *sheet = add_table(findings, "rejections", "Draws kept and rejected",
                             "Each is counted under the first test that it failed.",
                             WORD_LIST("step", "draws", "percent", "kept, or why not"));
    for (Step step = 0; step < STEP_COUNT; step++) {
        add_tally(&derivation->traits, sample->tally[step], steps[step], sheet);
    }
}

static void add_matched_curves(const Derivation *derivation, const PriorSample *sample,
                               PriorFindings *findings)
{
    Sheet *sheet = add_table(
        findings, "curves", "The production curve at each steepness",
        "Geometric means, the SDs of logs, and the correlation of log r and log m.",
        WORD_LIST("steepness", "r", "r_log_sd", "m", "m_log_sd", "correlation", "hmsy", "bmsy_k"));
    for (size_t level = 0; level < sample->n_levels; level++) {
        const Column *r = sample_output(sample, level, MATCHED_R);
        const Column *m = sample_output(sample, level, MATCHED_M);
        const Trait *steepness = &derivation->traits.of[TRAIT_STEEPNESS];
        sheet_text(sheet, derivation->n_levels > 0 ? number_text(derivation->steepness[level]).text
                          : steepness->column != NULL
                              ? "from the table"
                              : distribution_text(&steepness->distribution).text);
        const double values[] = {column_lognormal(r).a,
                                 column_lognormal(r).b,
                                 column_lognormal(m).a,
                                 column_lognormal(m).b,
                                 column_correlation(r, m, true),
                                 column_lognormal(sample_output(sample, level, MATCHED_HMSY)).a,
                                 column_lognormal(sample_output(sample, level, MATCHED_BMSY_K)).a};
        for (size_t i = 0; i < COUNT_OF(values); i++) {
            sheet_decimal(sheet, values[i], 3);
        }
        sheet_end_row(sheet);
    }
}

static bool add_deciles(const PriorSample *sample, Arena *arena, PriorFindings *findings,
                        Error *error)
{
    const Column *h = sample_output(sample, 0, EARLY_LIFE_H);
    const Distribution beta = column_beta(h);
    Column sorted;
    if (!column_compact(h, arena, &sorted, error)) {
        return false;
    }
    gsl_sort(sorted.values, 1, sorted.count);
    Sheet *sheet = add_table(findings, "deciles", "Deciles of steepness",
                             "The beta has the draws' mean and variance.",
                             WORD_LIST("percent", "h", "fitted_beta"));
    for (size_t tenth = 0; tenth <= 10; tenth++) {
        const double probability = (double)tenth / 10;
        sheet_count(sheet, 10 * tenth);
        sheet_decimal(
            sheet, gsl_stats_quantile_from_sorted_data(sorted.values, 1, sorted.count, probability),
            3);
        sheet_decimal(sheet, distribution_quantile(&beta, probability), 3);
        sheet_end_row(sheet);
    }
    return true;
}

static bool add_grid(const PriorFile *file, const PriorSample *sample, Arena *arena,
                     PriorFindings *findings, Error *error)
{
    const Column *mortality = sample_trait(sample, &file->derivation.traits, TRAIT_MORTALITY);
    const Levels of_h = file->grid_steepness;
    const Levels of_m = file->grid_mortality;
    if (mortality == NULL && of_m.count > 1) {
        return FAIL_AT(
            error, section_place(settings_only(&file->settings, SECTION_GRID), "natural_mortality"),
            "the grid lists natural_mortality, but that trait is fixed; give the trait a "
            "distribution, or remove this line");
    }
    double *weights = arena_array(arena, of_h.count * of_m.count, sizeof *weights, error);
    if (weights == NULL) {
        return false;
    }
    column_grid_weights(sample_output(sample, 0, EARLY_LIFE_H), of_h, mortality, of_m, weights);
    Sheet *sheet = add_table(findings, "weights", "Weights for a grid",
                             "Each is the share of draws that are nearest to that cell.",
                             WORD_LIST("steepness", "natural_mortality", "weight"));
    for (size_t i = 0; i < of_h.count * of_m.count; i++) {
        const double m = of_m.values[i % of_m.count];
        sheet_number_as(sheet, of_h.values[i / of_m.count],
                        number_text(of_h.values[i / of_m.count]).text);
        sheet_number_as(sheet, m, isnan(m) ? "any" : number_text(m).text);
        sheet_decimal(sheet, weights[i], 3);
        sheet_end_row(sheet);
    }
    return true;
}

static bool add_traits(const PriorSample *sample, Arena *arena, PriorFindings *findings,
                       Error *error)
{
    const Column *output = sample_output(sample, 0, 0);
    Sheet *sheet = add_table(findings, "correlations", "Correlations with the traits",
                             "Pearson's, among the life histories that were kept.",
                             WORD_LIST("trait", output->name));
    for (size_t i = 0; i < sample->n_traits; i++) {
        Column kept = sample->columns[i];
        const bool has_gaps = sample->tally[STEP_BIOLOGY][ACCEPTED] < kept.count;
        if (has_gaps && !column_compact(&sample->columns[i], arena, &kept, error)) {
            return false;
        }
        findings->traits[findings->n_traits++] =
            (Density){.name = kept.name, .values = kept.values, .count = kept.count};
        sheet_text(sheet, kept.name);
        sheet_decimal(sheet, column_correlation(&sample->columns[i], output, false), 2);
        sheet_end_row(sheet);
    }
    return true;
}

static void add_learning(const LbbFit *fit, PriorFindings *findings)
{
    Sheet *sheet =
        add_table(findings, "priors", "The priors, and how well the sampler mixed",
                  "A prior's interval is its middle 95%. R-hat should be below 1.05, and "
                  "ess is the effective number of draws.",
                  WORD_LIST("quantity", "prior_q2.5", "prior_q50", "prior_q97.5", "rhat", "ess"));
    for (size_t k = 0; k < LBB_ESTIMATED; k++) {
        sheet_text(sheet, fit->outputs[k].name);
        for (Level level = 0; level < LEVEL_COUNT; level++) {
            sheet_number(sheet, distribution_quantile(&fit->priors[k], LEVEL_PROBABILITIES[level]),
                         4);
        }
        sheet_decimal(sheet, fit->convergence[k].rhat, 3);
        sheet_decimal(sheet, fit->convergence[k].ess_bulk, 0);
        sheet_end_row(sheet);
    }
}

static void describe_lengths(const LbbFit *fit, Text *lead)
{
    const LengthRecords *records = &fit->records;
    const Frequencies *seen = &fit->model.seen;
    const int year = fit->settings.year;
    text_printf(lead, "%zu classes of %g, from %g up, in %s", seen->count, records->width,
                seen->lengths[0],
                years_text(year != 0 ? year : records->items->year,
                           year != 0 ? year : records->items[records->count - 1].year)
                    .text);
    if (records->n_merged > 0) {
        text_printf(lead, ", after adding %s rows to others of their year and length",
                    number_count(records->n_merged).text);
    }
    text_printf(lead,
                fit->model.is_dirichlet ? ". By the authors' conventions they count as %s fish"
                                        : ". Judging by their scatter, they count as %s fish",
                number_count((size_t)lround(fit->model.sample_size)).text);
}

/* Says what a table supplied, since a column with a misspelt heading is passed over. */
static void describe_traits(const PriorFile *file, const PriorSample *sample, Text *lead)
{
    const Derivation *derivation = &file->derivation;
    const size_t *tally = sample->tally[STEP_BIOLOGY];
    size_t rejected = 0;
    for (Rejection reason = ACCEPTED + 1; reason < REJECTION_COUNT; reason++) {
        rejected += tally[reason];
    }
    text_printf(lead, "%s life histories kept, and %s rejected", number_count(tally[ACCEPTED]).text,
                number_count(rejected).text);
    const char *separator = ". The table gives ";
    for (TraitId id = 0; id < TRAIT_COUNT; id++) {
        if (derivation->traits.of[id].column != NULL) {
            text_printf(lead, "%s%s", separator, derivation->traits.of[id].name);
            separator = ", ";
        }
    }
    if (file->lengths_file != NULL) {
        text_printf(
            lead,
            ". The lengths give the selectivity, which is 50%% at %.4g, and an Linf of %.4g%s",
            lengths_median(&file->lengths, LBB_LC), lengths_median(&file->lengths, LBB_LINF),
            file->takes_linf_from_lengths ? ""
                                          : ", which is not used, since the traits have their own");
    }
}

static const char *write_lead(const PriorFile *file, const PriorSample *sample, Arena *arena,
                              Error *error)
{
    Text lead = {0};
    text_printf(&lead, "%s: ", LEADS[file->derivation.route]);
    if (file->derivation.route == ROUTE_LBB) {
        describe_lengths(&file->lengths, &lead);
    } else {
        describe_traits(file, sample, &lead);
    }
    const char *copy =
        text_check(&lead, error) ? arena_printf(arena, error, "%s.", text_string(&lead)) : NULL;
    text_free(&lead);
    return copy;
}

static bool add_route_tables(const PriorFile *file, const PriorSample *sample, Arena *arena,
                             PriorFindings *findings, Error *error)
{
    const Route route = file->derivation.route;
    if (route == ROUTE_LBB) {
        add_learning(&file->lengths, findings);
        return true;
    }
    add_rejections(&file->derivation, sample, findings);
    if (route == ROUTE_EQUILIBRIUM) {
        add_matched_curves(&file->derivation, sample, findings);
    } else if (route == ROUTE_STEEPNESS) {
        if (!add_deciles(sample, arena, findings, error) ||
            !add_grid(file, sample, arena, findings, error)) {
            return false;
        }
    }
    return add_traits(sample, arena, findings, error);
}

bool prior_summarise(const PriorFile *file, const PriorSample *sample, Arena *arena,
                     PriorFindings *findings, Error *error)
{
    _Static_assert((int)TRAIT_COUNT <= (int)MAX_FINDING_PANELS, "every trait has a panel");
    findings->title = file->title != NULL ? file->title : "A prior from life history";
    findings->lead = write_lead(file, sample, arena, error);
    findings->warnings = file->lengths.warnings;
    findings->is_posterior = file->derivation.route == ROUTE_LBB;
    if (findings->lead == NULL || !add_summary(file, sample, arena, findings, error) ||
        !add_route_tables(file, sample, arena, findings, error)) {
        return false;
    }
    prior_write_paste(file, sample, &findings->paste);
    return text_check(&findings->paste, error);
}

void prior_findings_free(PriorFindings *findings)
{
    for (size_t i = 0; i < findings->n_tables; i++) {
        sheet_free(&findings->tables[i].sheet);
    }
    text_free(&findings->paste);
}
