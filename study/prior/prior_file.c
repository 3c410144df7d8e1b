#include "study/prior/prior_file.h"

#include "base/config/years.h"
#include "study/prior/lengths.h"

#include <string.h>

const char *const ROUTE_NAMES[ROUTE_COUNT + 1] = {"leslie",    "equilibrium", "steepness", "rmax",
                                                  "depletion", "lbb",         NULL};

static const Section *section_of(const PriorFile *file, SectionType type)
{
    return settings_only(&file->settings, type);
}

bool setting_levels(const Setting *setting, Arena *arena, Levels *levels, Error *error)
{
    const size_t count = setting != NULL ? setting->values.count : 1;
    double *values = arena_array(arena, count, sizeof *values, error);
    for (size_t i = 0; values != NULL && i < count; i++) {
        values[i] = setting != NULL ? setting->values.items[i].number : NAN;
    }
    *levels = (Levels){values, count};
    return values != NULL;
}

static bool check_lists(const Section *section, Error *error)
{
    for (size_t i = 0; i < section->n_given; i++) {
        const Setting *setting = section->given[i];
        const char *key = setting->field->key;
        const size_t most = section->type == SECTION_GRID ? MAX_GRID_LEVELS
                            : word_is(key, "steepness")   ? MAX_STEEPNESS_LEVELS
                                                          : 1;
        if (setting->values.count > most) {
            return FAIL_AT(error, setting->place, "%s has %zu values, and takes at most %zu; %s",
                           key, setting->values.count, most,
                           most > 1 ? "list fewer" : "give one, with a point in decimals");
        }
    }
    return true;
}

static bool need(const Section *section, const char *key, const char *why, Error *error)
{
    return section_setting(section, key) != NULL ||
           FAIL_AT(error, section->place, "[%s] needs the key \"%s\" %s", section->label, key, why);
}

static bool read_catches(PriorFile *file, Arena *arena, Error *error)
{
    const Setting *setting = section_setting(section_of(file, SECTION_PUSHFORWARD), "file");
    const char *path = settings_file_path(&file->settings, setting, file->catch_file, arena, error);
    const char *const usual[] = {"catch", "catch_numbers", NULL};
    const char *const named[] = {file->catch_column, NULL};
    YearTable years;
    size_t column = 0;
    if (path == NULL || !year_table_read(path, arena, &years, error) ||
        !table_column(&years.table, named[0] != NULL ? named : usual, &column, error)) {
        return false;
    }
    Pushforward *filter = &file->derivation.pushforward;
    filter->first_year = years.first_year;
    filter->n_years = years.table.n_rows;
    filter->catches = year_table_catches(&years, column, arena, error);
    return filter->catches != NULL;
}

static bool join_catches(PriorFile *file, Arena *arena, Error *error)
{
    const Series *points = &file->catches;
    const double first = ceil(points->x[0]);
    const double last = floor(points->x[points->count - 1]);
    if (!(first >= 0 && last > first && last <= LAST_POSSIBLE_YEAR && last - first < MAX_YEARS)) {
        return FAIL_AT(error, section_place(section_of(file, SECTION_PUSHFORWARD), "catch"),
                       "catch must span from 2 to %d years; write points such as 1950:0, 2020:800",
                       MAX_YEARS);
    }
    Pushforward *filter = &file->derivation.pushforward;
    filter->first_year = (int)first;
    filter->n_years = (size_t)(last - first) + 1;
    double *catches = arena_array(arena, filter->n_years, sizeof *catches, error);
    for (size_t t = 0; catches != NULL && t < filter->n_years; t++) {
        catches[t] = series_at(points, first + (double)t);
    }
    filter->catches = catches;
    return catches != NULL;
}

static bool load_pushforward(PriorFile *file, Arena *arena, Error *error)
{
    const Section *section = section_of(file, SECTION_PUSHFORWARD);
    const Pushforward *filter = &file->derivation.pushforward;
    if (file->derivation.route != ROUTE_RMAX || section->n_given == 0) {
        return true;
    }
    const bool ok = need(section, "k", "for the prior on K before filtering", error) &&
                    (file->catch_file != NULL
                         ? read_catches(file, arena, error)
                         : need(section, "catch", "or \"file\" for the catch history", error) &&
                               join_catches(file, arena, error));
    return ok && (filter->trend_years < filter->n_years ||
                  FAIL_AT(error, section_place(section, "trend_years"),
                          "trend_years is %zu, but there are only %zu years of catch; lower it",
                          filter->trend_years, filter->n_years));
}

static bool load_weights(PriorFile *file, Arena *arena, Error *error)
{
    const Section *section = section_of(file, SECTION_WEIGHTS);
    MeanWeights *weights = &file->derivation.weights;
    if (file->derivation.route != ROUTE_DEPLETION) {
        return true;
    }
    const char *path = need(section, "file", "for the table of weights", error)
                           ? settings_file_path(&file->settings, section_setting(section, "file"),
                                                file->weights_file, arena, error)
                           : NULL;
    if (path == NULL || !weight_records_read(path, arena, &weights->records, error)) {
        return false;
    }
    const int last_year = weights->records.items[weights->records.count - 1].year;
    const Years years = {weights->records.items[0].year, last_year};
    if (!years_check_section(section, years, error)) {
        return false;
    }
    if (section_setting(section, "change_year") == NULL) {
        weights->change_year = years.first;
    }
    if (section_setting(section, "depletion_year") == NULL) {
        file->depletion_year = last_year + 1;
    }
    return weights->change_year < last_year ||
           FAIL_AT(error, section_place(section, "change_year"),
                   "the weights end in %d, so they say nothing of a change in %d; choose an "
                   "earlier change_year",
                   last_year, weights->change_year);
}

static bool check_limits(const PriorFile *file, Error *error)
{
    const Conventions *limits = &file->derivation.conventions;
    const Section *fishlife = section_of(file, SECTION_FISHLIFE);
    return (limits->lowest_weight + limits->highest_weight == 0 ||
            need(section_of(file, SECTION_LIMITS), "reference_length", "for its limits on weight",
                 error)) &&
           (fishlife->n_given == 0 ||
            need(fishlife, "file", "for the means and covariances", error)) &&
           ((limits->stock_linf == 0 && (fishlife->n_given == 0 || file->lengths_file == NULL)) ||
            need(fishlife, "linf_variance", "to update on the stock's own Linf", error));
}

PriorFile *prior_file_load(const char *path, const char *const *assignments, size_t n_assignments,
                           Arena *arena, Error *error)
{
    PriorFile *file = arena_array(arena, 1, sizeof *file, error);
    IniFile ini;
    bool ok = file != NULL && ini_file_read(path, arena, &ini, error) &&
              ini_file_assign(&ini, assignments, n_assignments, arena, error) &&
              settings_build(&file->settings, &ini, path, &PRIOR_GRAMMAR, arena, error);
    for (SectionType type = SECTION_DERIVATION; ok && type < PRIOR_SECTIONS; type++) {
        ok = check_lists(section_of(file, type), error);
        section_fill(section_of(file, type), 0, file);
    }
    if (!ok || !lengths_load(file, arena, error)) {
        return NULL;
    }
    if (file->derivation.route == ROUTE_LBB) {
        return file;
    }
    const Section *grid = section_of(file, SECTION_GRID);
    file->derivation.conventions.stock_linf = file->fishlife.stock_linf;
    ok = check_limits(file, error) && prior_traits_load(file, arena, error) &&
         load_pushforward(file, arena, error) && load_weights(file, arena, error) &&
         setting_levels(section_setting(grid, "steepness"), arena, &file->grid_steepness, error) &&
         setting_levels(section_setting(grid, "natural_mortality"), arena, &file->grid_mortality,
                        error);
    return ok ? file : NULL;
}

bool prior_file_draw(const PriorFile *file, Arena *arena, PriorSample *sample, Error *error)
{
    if (file->derivation.route == ROUTE_LBB) {
        Column *columns = arena_array(arena, 1, sizeof file->lengths.outputs, error);
        *sample = (PriorSample){columns, LBB_OUTPUTS, 0, LBB_OUTPUTS, .n_levels = 1};
        return columns != NULL &&
               memcpy(columns, file->lengths.outputs, sizeof file->lengths.outputs) != NULL;
    }
    const bool ok = derivation_run(&file->derivation, arena, sample, error);
    if (!ok) {
        error_locate(error, (Place){file->settings.path, 0});
    }
    return ok;
}
