#include "study/import/writer.h"

#include "base/io/file.h"
#include "study/design/keys.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

/* After a failure it does nothing more, so `ok` is checked once, at the end. */
typedef struct {
    const Assessment *assessment;
    const Assumptions *given;
    const char *folder;
    Text ini;
    bool ok;
    Arena *arena;
    Error *error;
} Writer;

/* Writes and frees the table, and adds the key that names it. */
static void save(Writer *writer, const char *key, const char *stem, const char *name, Text *table)
{
    const char *path =
        writer->ok ? arena_printf(writer->arena, writer->error, "%s/" TABLES_FOLDER "/%s%s%s.csv",
                                  writer->folder, stem, *name != '\0' ? "-" : "", name)
                   : NULL;
    writer->ok = path != NULL && file_write(path, table, writer->error);
    if (writer->ok) {
        text_printf(&writer->ini, "%s = %s\n", key, path + strlen(writer->folder) + 1);
    }
    text_free(table);
}

static void save_at_age(Writer *writer, const char *key, const char *stem, const char *name,
                        const AgeTable *table)
{
    if (table != NULL) {
        Text text = {0};
        age_table_write(table, &text);
        save(writer, key, stem, name, &text);
    }
}

/* A year without a point is blank, unless the series has no points at all, and so is 1. */
static void save_yearly(Writer *writer, const char *key, const char *stem, const char *const *names,
                        const Series *series, size_t count)
{
    Text text = {0};
    size_t next[MAX_FLEETS] = {0};
    text_add(&text, "year");
    for (size_t i = 0; i < count; i++) {
        text_printf(&text, ",%s", names[i]);
    }
    for (int year = writer->given->years.first; year <= writer->given->years.last; year++) {
        text_printf(&text, "\n%d", year);
        for (size_t i = 0; i < count; i++) {
            if (next[i] < series[i].count && series[i].x[next[i]] == year) {
                text_printf(&text, ",%.8g", series[i].y[next[i]++]);
            } else {
                text_add(&text, series[i].count > 0 ? "," : ",1");
            }
        }
    }
    text_add(&text, "\n");
    save(writer, key, stem, "", &text);
}

static void add_number(Writer *writer, const char *key, double value, double usual)
{
    if (value != usual) {
        text_printf(&writer->ini, "%s = %.8g\n", key, value);
    }
}

static bool is_constant(const AgeTable *table)
{
    bool same = true;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t i = 1; i < table->n_rows[sex]; i++) {
            same = same && memcmp(table->rows[sex][i].values, table->rows[sex]->values,
                                  table->n_ages * sizeof(double)) == 0;
        }
    }
    return same;
}

/* One that does not change with time goes in the usual key, where it is easily varied. */
static void add_mortality(Writer *writer)
{
    const AgeTable *table = writer->given->life.mortality_at_age;
    if (!is_constant(table)) {
        save_at_age(writer, "mortality_at_age", "mortality", "", table);
        return;
    }
    const double *female = age_table_row(table, SEX_FEMALE, (When){0});
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        const double *row = age_table_row(table, sex, (When){0});
        if (sex == SEX_MALE && memcmp(row, female, table->n_ages * sizeof *row) == 0) {
            return;
        }
        text_printf(&writer->ini,
                    "\n[%s]\nnatural_mortality = ", sex == SEX_FEMALE ? "female" : "male");
        const bool is_flat =
            gsl_stats_min(row, 1, table->n_ages) == gsl_stats_max(row, 1, table->n_ages);
        for (size_t age = 0; !is_flat && age < table->n_ages; age++) {
            const char *gap = age % 7 == 0 ? ",\n                    " : ", ";
            text_printf(&writer->ini, "%s%zu:%.8g", age > 0 ? gap : "", age, row[age]);
        }
        text_printf(&writer->ini, "%s\n", is_flat ? number_text(row[0]).text : "");
    }
}

static void add_stock(Writer *writer)
{
    const LifeHistory *life = &writer->given->life;
    const Recruitment *curve = &life->recruitment;
    text_printf(&writer->ini,
                "\n[stock]\n"
                "steepness = %.8g\n"
                "mortality_multiplier = 1        ; of natural mortality\n"
                "log_r0 = %.8g\n"
                "max_age = %zu\n"
                "recruitment = %s\n",
                curve->steepness, life->log_r0, life->max_age, CURVE_NAMES[curve->curve]);
    add_number(writer, "recruitment_shape", curve->shape, 1);
    add_number(writer, "recruitment_floor", curve->floor, 0);
    add_number(writer, "recruitment_sd", curve->sd, 0);
    add_number(writer, "recruitment_autocorrelation", curve->autocorrelation, 0);
    add_number(writer, "female_fraction", life->female_fraction, 0.5);
    add_number(writer, "spawning_time", life->spawning_time, 0);
    save_at_age(writer, "weight_at_age", "weight", "", life->weight_at_age);
    save_at_age(writer, "maturity_at_age", "maturity", "", life->maturity_at_age);
    save_at_age(writer, "fecundity_at_age", "fecundity", "", life->fecundity_at_age);
    add_mortality(writer);
}

static void add_cohorts(Writer *writer)
{
    const Cohorts *cohorts = &writer->given->cohorts;
    text_add(
        &writer->ini,
        "\n[cohorts]\nkeep_deviations = yes           ; no draws new ones for each replicate\n");
    save_yearly(writer, "recruitment_deviations", "deviations", WORD_LIST("recruitment_deviations"),
                &cohorts->deviations, 1);
    save_at_age(writer, "initial_deviations", "initial-deviations", "",
                cohorts->initial_deviations);
    add_number(writer, "initial_recruitment", cohorts->initial_recruitment, 0);
    add_number(writer, "reference_recruitment", cohorts->reference_recruitment, 1);
}

static void add_fleets(Writer *writer)
{
    const Assumptions *given = writer->given;
    const char *names[MAX_FLEETS] = {0};
    text_printf(&writer->ini,
                "\n[fishery]\nfirst_year = %d\nlast_year = %d\n%s"
                "; A less productive stock may be unable to supply these catches. With assessed_f\n"
                "; instead, it is fished at the assessment's rates.\n"
                "catch_history = assessed\n",
                given->years.first, given->years.last, given->life.uses_pope ? "pope = yes\n" : "");
    for (size_t i = 0; i < given->n_fleets; i++) {
        const FishingFleet *fleet = &given->fleets[i];
        names[i] = fleet->name;
        text_printf(&writer->ini, "\n[fleet.%s]\n", fleet->name);
        save_at_age(writer, "selectivity_at_age", "selectivity", fleet->name,
                    fleet->selectivity.at_age);
        save_at_age(writer, "catch_weight_at_age", "catch-weight", fleet->name,
                    fleet->selectivity.catch_weight);
        add_number(writer, "initial_f", fleet->initial_f, 0);
        add_number(writer, fleet->bycatch_f > 0 ? "bycatch_f" : "f_share",
                   fleet->bycatch_f > 0 ? fleet->bycatch_f : writer->assessment->om.shares[i], NAN);
    }
    text_add(&writer->ini, "\n[catch.assessed]                ; tonnes of dead fish\n");
    save_yearly(writer, "file", "catch", names, writer->assessment->catches, given->n_fleets);
    text_add(&writer->ini, "\n[catch.assessed_f]\n");
    save_yearly(writer, "f_file", "f", names, writer->assessment->rates, given->n_fleets);
}

static void add_indices(Writer *writer)
{
    const size_t count = writer->assessment->n_indices;
    const IndexSampling *indices = writer->assessment->indices;
    const char *names[MAX_INDICES];
    Series errors[MAX_INDICES];
    Series catchabilities[MAX_INDICES];
    bool varies = false;
    for (size_t k = 0; k < count; k++) {
        names[k] = indices[k].name;
        errors[k] = indices[k].se;
        catchabilities[k] = indices[k].catchability;
        varies = varies || catchabilities[k].count > 0;
    }
    text_printf(
        &writer->ini,
        "\n[observation]\ncv_catch = 0.1                  ; the paper's least\ncv_cpue = %s\n",
        count > 0 ? "0                     ; on top of the assessment's own errors" : "0.2");
    if (count > 0) {
        save_yearly(writer, "cpue_se", "index-se", names, errors, count);
    }
    if (varies) {
        save_yearly(writer, "cpue_catchability", "index-catchability", names, catchabilities,
                    count);
    }
    for (const IndexSampling *index = indices; index < indices + count; index++) {
        text_printf(&writer->ini, "\n[index.%s]\ncpue_units = %s\n", index->name,
                    UNIT_NAMES[index->gear.units]);
        save_at_age(writer, "cpue_selectivity", "index-selectivity", index->name,
                    index->gear.selectivity);
        save_at_age(writer, "cpue_weight", "index-weight", index->name, index->gear.weight);
        add_number(writer, "cpue_timing", index->gear.timing,
                   index->gear.has_timing ? NAN : index->gear.timing);
    }
}

bool writer_run(Assessment *assessment, const char *folder, Arena *arena, Error *error)
{
    Writer writer = {assessment, &assessment->om.given, folder, .arena = arena, .error = error};
    Text methods = {0};
    writer.ok =
        writer_add_methods(assessment, &methods, arena, error) && text_check(&methods, error);
    text_printf(
        &writer.ini,
        "; An assessment in Stock Synthesis %s as the truth, and the eight methods of Geng et al. "
        "(2020).\n"
        "; Write several values of a number, as in cv_catch = 0.1, 0.5, 1, to make it a factor.\n",
        assessment->version);
    if (assessment->warning != NULL) {
        text_printf(&writer.ini, ";\n; %s\n", assessment->warning);
    }
    for (size_t i = 0; i < assessment->notes.count; i++) {
        text_printf(&writer.ini, "%s; %s\n", i == 0 ? ";\n" : "", assessment->notes.items[i]);
    }
    text_add(&writer.ini, "\n[study]\ntitle = Production models on a Stock Synthesis assessment\n"
                          "replicates = 100\nstatus_biomass = spawning_output\n");
    add_stock(&writer);
    add_cohorts(&writer);
    add_fleets(&writer);
    add_indices(&writer);
    text_add(&writer.ini, text_string(&methods));
    const char *path = writer.ok ? arena_printf(arena, error, "%s/" STUDY_FILE, folder) : NULL;
    const bool ok = path != NULL && file_write(path, &writer.ini, error);
    text_free(&methods);
    text_free(&writer.ini);
    return ok;
}
