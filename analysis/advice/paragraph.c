#include "analysis/advice/sections.h"
#include "results/schema.h"
#include "stock/biology.h"

#include "base/io/year_table.h"
#include "base/version.h"
#include "stock/warning.h"

#include <string.h>

enum { MOST_TIES_NAMED = 2 };

static const char *joiner(size_t i, size_t count)
{
    return i == 0 ? "" : i + 1 == count ? " and " : ", ";
}

const char *advice_quantities(Advice *advice)
{
    const QuantityList *quantities = &advice->outcomes.quantities;
    const char *list = "";
    for (size_t i = 0; i < quantities->count; i++) {
        list = document_format(&advice->document, "%s%s%s", list, joiner(i, quantities->count),
                               QUANTITY_LABELS[quantities->items[i]]);
    }
    return list;
}

static const char *in_words(Advice *advice, const Standing *standing)
{
    return record_method_in_words(&advice->document, advice->outcomes.database, standing->method);
}

static double setting(Advice *advice, const char *section, const char *key)
{
    return record_number(&advice->document, advice->outcomes.database, section, key, NAN);
}

static bool has_departures(Advice *advice)
{
    Database *database = advice->outcomes.database;
    return schema_has(database, TABLE_DEPARTURES) &&
           record_select(&advice->document, database,
                         "SELECT 1 FROM departures WHERE changes <> ''")
                   .n_rows > 0;
}

static void say_trials(Advice *advice, Text *out)
{
    const Standing *best = advice->verdict.standings;
    size_t fewest = best->n_tried;
    for (size_t m = 0; m < advice->outcomes.n_methods; m++) {
        fewest = best[m].n_tried < fewest ? best[m].n_tried : fewest;
    }
    if (has_departures(advice)) {
        text_add(out, "These stocks also depart from what the methods assume, in ways of which "
                      "none was told. ");
    }
    text_printf(out, "From them, %s data sets like the real one were simulated",
                number_count(best->n_tried).text);
    if (best->of[MERIT_LIGHT_SHARE].value >= 0.005) {
        text_printf(out,
                    ", with %.0f%% of the weight on those of a stock that was only lightly fished",
                    100 * best->of[MERIT_LIGHT_SHARE].value);
    }
    if (fewest < best->n_tried) {
        text_printf(
            out, ". All %zu candidate methods were fitted to at least %s, and the leaders to all. ",
            advice->outcomes.n_methods, number_count(fewest).text);
    } else {
        text_printf(out, ". Each was fitted by %zu candidate methods. ",
                    advice->outcomes.n_methods);
    }
}

static void say_design(Advice *advice, Text *out)
{
    const StockWeights *stocks = &advice->verdict.trials.stocks;
    const size_t n_indices = record_select(&advice->document, advice->outcomes.database,
                                           "SELECT DISTINCT index_id FROM conditioned_indices")
                                 .n_rows;
    text_printf(
        out,
        "The choice of model and prior was tested by simulation, with glauca %s. An age-structured "
        "model of the stock was fitted to the catches of %s and to %s of abundance, ",
        GLAUCA_VERSION,
        years_text((int)setting(advice, "fishery", "first_year"),
                   (int)setting(advice, "fishery", "last_year"))
            .text,
        n_indices == 1 ? "one index"
                       : document_format(&advice->document, "%zu indices", n_indices));
    if (stocks->count == 1) {
        text_add(out, "under one assumption about its biology. ");
    } else if (stocks->n_kept == stocks->count) {
        text_printf(out, "under each of %zu assumptions about its biology. ", stocks->count);
    } else {
        text_printf(out,
                    "under each of %zu assumptions about its biology, of which the data left %zu. ",
                    stocks->count, stocks->n_kept);
    }
    say_trials(advice, out);
    if (!stocks->is_explained) {
        text_add(out, "None of these stocks follows the trends in the indices, so the test may not "
                      "reflect the real stock. ");
    }
}

/* The prior as its lines give it. */
static const char *prior_of(Advice *advice, const Standing *standing)
{
    const char *lines = advice->fits[standing->method].lines;
    const char *line =
        strstr(lines, "\nr = ") != NULL ? strstr(lines, "\nr = ") : strstr(lines, "\nsteepness = ");
    return line == NULL ? ""
                        : document_format(&advice->document, " (%.*s)",
                                          (int)strcspn(line + 1, "\n"), line + 1);
}

static const char *percent(Advice *advice, Measured share)
{
    return isnan(share.se) ? document_format(&advice->document, "%.0f%%", 100 * share.value)
                           : document_format(&advice->document, "%.0f%% (SE %.1f)",
                                             100 * share.value, 100 * share.se);
}

static void say_intervals(Advice *advice, const Standing *best, Text *out)
{
    const Measured widening = best->of[MERIT_WIDENING];
    const bool has_several = advice->outcomes.quantities.count > 1;
    text_printf(out, "Its 95%% intervals held the true %s in %s%s of the data sets",
                has_several ? "values" : "value", has_several ? "at least " : "",
                percent(advice, best->of[MERIT_COVERAGE]));
    if (widening.value <= 1) {
        text_add(out, ", and need no widening. ");
    } else if (isfinite(widening.value)) {
        text_printf(out, ". To be believed, they must be %.1f times as wide",
                    standing_widening(best));
        text_printf(out, isnan(widening.se) ? "%.0s" : " (SE %s)",
                    number_rounded(widening.se, 1).text);
        text_add(out, ", on the log scale. ");
    } else {
        text_add(out, ", and no widening would mend them. ");
    }
}

static void say_choice(Advice *advice, Text *out)
{
    const Verdict *verdict = &advice->verdict;
    const Standing *best = verdict->standings;
    text_printf(out,
                "The %s is %s%s. Its medians missed %s by %s on average, and by %s for the stock "
                "on which it did worst. ",
                verdict->is_good ? "recommended method" : "least bad method",
                in_words(advice, best), prior_of(advice, best), advice_quantities(advice),
                percent(advice, best->of[MERIT_ERROR]), percent(advice, best->of[MERIT_WORST]));
    if (best->of[MERIT_LIGHT_SHARE].value >= 0.05 && isfinite(best->of[MERIT_LIGHT].value)) {
        text_printf(out, "Where the stock was lightly fished, they missed by %s. ",
                    percent(advice, best->of[MERIT_LIGHT]));
    }
    if (!isnan(best->of[MERIT_WRONG].value)) {
        text_printf(out, "They put the stock in the wrong Kobe quadrant for %s of the data sets. ",
                    percent(advice, best->of[MERIT_WRONG]));
    }
    say_intervals(advice, best, out);
    if (!best->is_honest) {
        text_printf(out,
                    "It cannot be called good, since its intervals hold the truth less than %.0f%% "
                    "of the time. ",
                    100 * verdict->least_coverage);
    } else if (!verdict->is_good) {
        text_printf(out, "It cannot be called good, since its mean error is above %.0f%%. ",
                    100 * verdict->most_error);
    }
}

/* From the middle draw of each plausible stock. */
static double gap_between_biomasses(Advice *advice, const char *scored)
{
    const StockWeights *stocks = &advice->verdict.trials.stocks;
    const Rows rows = record_select(
        &advice->document, advice->outcomes.database,
        document_format(&advice->document,
                        "SELECT operating_model, abs(y.exploitable_biomass / e.exploitable_biomass "
                        "/ (y.%s / e.%s) - 1)"
                        " FROM om_years y JOIN om_equilibria e USING (operating_model) WHERE e.f = "
                        "0 AND y.year = "
                        "(SELECT max(year) FROM om_years) AND operating_model BETWEEN 1 AND %zu",
                        scored, scored, stocks->count));
    double sum = 0;
    double total = 0;
    for (size_t i = 0; i < rows.n_rows; i++) {
        const StockWeight *stock = &stocks->items[(size_t)rows_at(&rows, i)[0].number - 1];
        sum += stock->is_kept ? stock->weight * rows_at(&rows, i)[1].number : 0;
        total += stock->is_kept ? stock->weight : 0;
    }
    return sum / total;
}

static void say_biomass(Advice *advice, Text *out)
{
    static const char *const words[BIOMASS_COUNT] = {"biomass of mature females", "spawning output",
                                                     "exploitable biomass", "total biomass"};
    const char *scored =
        record_setting(&advice->document, advice->outcomes.database, "study", "status_biomass");
    Biomass biomass = BIOMASS_COUNT - 1;
    while (biomass > BIOMASS_MATURE && !word_is(scored, BIOMASSES[biomass])) {
        biomass--;
    }
    const double gap =
        biomass != BIOMASS_EXPLOITABLE ? gap_between_biomasses(advice, BIOMASSES[biomass]) : NAN;
    text_printf(out, "The true status was that of the %s. ", words[biomass]);
    if (isfinite(gap)) {
        text_printf(out,
                    "A model without ages follows the exploitable biomass, and that alone would "
                    "miss depletion by %.0f%%. ",
                    100 * gap);
    }
}

static bool is_tied(const Standing *standing, bool for_jabba)
{
    return for_jabba ? standing->is_tied_for_jabba : standing->is_tied;
}

static void say_ties(Advice *advice, bool for_jabba, Text *out)
{
    const Standing *end = advice->verdict.standings + advice->outcomes.n_methods;
    size_t count = 0;
    for (const Standing *standing = advice->verdict.standings; standing < end; standing++) {
        count += is_tied(standing, for_jabba) ? 1 : 0;
    }
    if (count > MOST_TIES_NAMED) {
        text_printf(out, "The simulation cannot tell it apart from %zu other candidates. ", count);
        return;
    }
    size_t named = 0;
    for (const Standing *standing = advice->verdict.standings; standing < end; standing++) {
        if (is_tied(standing, for_jabba)) {
            text_printf(out, "%s%s",
                        named == 0 ? "The simulation cannot tell it apart from " : "; or from ",
                        in_words(advice, standing));
            text_add(out, ++named == count ? ". " : "");
        }
    }
}

static void say_rivals(Advice *advice, Text *out)
{
    const Verdict *verdict = &advice->verdict;
    const Standing *closest = verdict->standings;
    say_ties(advice, false, out);
    for (const Standing *standing = closest;
         standing < verdict->standings + advice->outcomes.n_methods; standing++) {
        const bool is_less = standing->n_tried == closest->n_tried &&
                             standing->of[MERIT_ERROR].value < closest->of[MERIT_ERROR].value;
        closest = is_less ? standing : closest;
    }
    const Measured *least = closest->of;
    if (least[MERIT_ERROR].value <
            verdict->standings->of[MERIT_ERROR].value - least[MERIT_ERROR].se &&
        !closest->is_tied) {
        text_printf(out,
                    "The least error, %.0f%%, was that of %s, but it scored worse; its intervals "
                    "held the truth in %.0f%%. ",
                    100 * least[MERIT_ERROR].value, in_words(advice, closest),
                    floor(100 * least[MERIT_COVERAGE].value + 1e-6));
    }
}

static const char *with_interval(Advice *advice, const Summary *summary, int digits,
                                 const char *unit, const char *opening)
{
    return document_format(&advice->document, "%s%s (%s%s to %s)",
                           number_rounded(summary->quantile[LEVEL_MEDIAN], digits).text, unit,
                           opening, number_rounded(summary->quantile[LEVEL_LOWER], digits).text,
                           number_rounded(summary->quantile[LEVEL_UPPER], digits).text);
}

static void say_real_fit(Advice *advice, const Standing *standing, Text *out)
{
    const RealFit *fit = &advice->fits[standing->method];
    const int last = (int)setting(advice, "fishery", "last_year");
    if (isnan(fit->of[QUANTITY_MSY].mean)) {
        text_add(out, "It could not be fitted to the real data.");
        return;
    }
    text_printf(out,
                "Fitted to the real data, this method gives a median MSY of %s. In %d the stock "
                "was at %s of its unfished size, "
                "and B/Bmsy was %s. In the last year with a catch, F/Fmsy was %s.",
                with_interval(advice, &fit->of[QUANTITY_MSY], 3, " t", "95% interval "), last,
                with_interval(advice, &fit->of[QUANTITY_DEPLETION], 2, "", ""),
                with_interval(advice, &fit->of[QUANTITY_B_BMSY], 2, "", ""),
                with_interval(advice, &fit->of[QUANTITY_F_FMSY], 2, "", ""));
    if (!word_is(fit->status, FIT_STATUS_NAMES[FIT_OK])) {
        text_add(out, " That fit did not converge, so these numbers are rough.");
    }
    const char *opening = " That fit has a warning: ";
    for (Warning warning = 0; warning < WARNING_COUNT; warning++) {
        bool is_met = false;
        for (size_t i = 0; i < fit->doubts.n_rows; i++) {
            is_met =
                is_met || word_is(rows_at(&fit->doubts, i)[0].text, WARNING_TEXTS[warning].name);
        }
        if (is_met) {
            text_printf(out, "%s%s.", opening, WARNING_TEXTS[warning].meaning);
            opening = " Also, ";
        }
    }
}

static const char *finish(Advice *advice, Text *text)
{
    const bool ok = document_check(&advice->document, text_check(text, advice->document.error));
    const char *paragraph = document_format(&advice->document, "%s", ok ? text_string(text) : "");
    text_free(text);
    return paragraph;
}

const char *advice_paragraph(Advice *advice)
{
    Text text = {0};
    say_design(advice, &text);
    if (standing_fits_all(advice->verdict.standings)) {
        say_biomass(advice, &text);
        say_choice(advice, &text);
        say_rivals(advice, &text);
        say_real_fit(advice, advice->verdict.standings, &text);
    } else {
        text_add(&text, "No method can be recommended, since none has fitted the data of every "
                        "plausible stock.");
    }
    return finish(advice, &text);
}

const char *advice_paragraph_for_jabba(Advice *advice)
{
    const Standing *best = advice->verdict.for_jabba;
    if (best == NULL) {
        return "JABBA itself can fit none of these candidates. It needs the state-space model with "
               "its own options, and lognormal priors.";
    }
    if (best == advice->verdict.standings) {
        return "JABBA itself can fit that method.";
    }
    Text text = {0};
    text_printf(
        &text,
        "If you must use JABBA, the best choice is %s%s. Its medians missed by %s on average. ",
        in_words(advice, best), prior_of(advice, best), percent(advice, best->of[MERIT_ERROR]));
    say_intervals(advice, best, &text);
    say_ties(advice, true, &text);
    say_real_fit(advice, best, &text);
    return finish(advice, &text);
}
