/* What a study takes from the user's file, and what from the data. */
#include "stock/index_name.h"
#include "study/advice/steps.h"

#include <string.h>

static const char *const IGNORED_SECTIONS[] = {"catch", "management", "procedure", "period",
                                               "quota", "published",  NULL};

static const char *const IGNORED_KEYS[] = {"log_r0",
                                           "first_year",
                                           "last_year",
                                           "catch_history",
                                           "catch_scale",
                                           "cv_cpue",
                                           "cpue_autocorrelation",
                                           "cpue_values",
                                           "cpue_first_year",
                                           "cpue_last_year",
                                           "cpue_interval",
                                           "cpue_gaps",
                                           "cpue_se",
                                           "cpue_se_multiplier",
                                           "intervals",
                                           "last_catch_known",
                                           NULL};

bool inputs_take_data(Draft *draft, RealData *data)
{
    Observations *seen = &data->observations;
    size_t kept = 0;
    for (size_t k = 0; k < seen->n_indices; k++) {
        if (observations_index_points(seen, k) < MIN_INDEX_POINTS) {
            text_printf(&draft->notes, "the index %s has fewer than %d values, and is left out\n",
                        seen->names[k], MIN_INDEX_POINTS);
            continue;
        }
        memmove(seen->index[kept], seen->index[k], sizeof seen->index[k]);
        memmove(seen->se[kept], seen->se[k], sizeof seen->se[k]);
        memmove(seen->names[kept], seen->names[k], sizeof seen->names[k]);
        seen->has_se[kept] = seen->has_se[k];
        for (size_t t = 0; t < seen->n_years; t++) { /* a study takes no SE of exactly 0 */
            seen->se[kept][t] = seen->has_se[kept] && !isnan(seen->index[kept][t])
                                    ? fmax(seen->se[kept][t], 1e-6)
                                    : NAN;
        }
        if (!ini_file_can_head(draft_format(draft, "[index.%s]", seen->names[kept++]))) {
            return !draft->has_failed &&
                   FAIL_INPUT(
                       draft->error,
                       "%s: \"%s\" cannot name a section of the study; shorten that heading, "
                       "or remove its ]",
                       data->source, seen->names[k]);
        }
    }
    seen->n_indices = kept;
    return kept > 0 || FAIL_INPUT(draft->error, "%s: has no index with %d or more values; add one",
                                  data->source, MIN_INDEX_POINTS);
}

static const char *index_section(Draft *draft, const Observations *data, size_t index)
{
    return draft_format(draft, "index.%s", data->names[index]);
}

/* The section of the data's index that the user's [index.NAME] is of, or NULL. */
static const char *find_index_section(Draft *draft, const IniEntry *entry, const Observations *data)
{
    const char *dot = strchr(entry->section, '.');
    size_t index = 0;
    return dot != NULL && index_name_find_own(data, dot + 1 + strspn(dot + 1, " "), &index)
               ? index_section(draft, data, index)
               : NULL;
}

static bool is_ignored_section(const IniEntry *entry)
{
    bool is_ignored = false;
    for (const char *const *kind = IGNORED_SECTIONS; *kind != NULL; kind++) {
        is_ignored = is_ignored || entry_is_in(entry, *kind);
    }
    return is_ignored;
}

/* A value that cannot be read is no list, and is refused when the study is built. */
static bool is_list(Draft *draft, const IniEntry *entry, Fields fields)
{
    for (const Field *field = fields.items; field < fields.items + fields.count; field++) {
        Values values;
        Error unreadable;
        if (word_is(field->key, entry->key)) {
            return field_parse(field, entry->value, entry->place.line > 0, draft->arena, &values,
                               &unreadable) &&
                   values.count > 1;
        }
    }
    return false;
}

/* A study may sweep the quality of its data, but these data have only one. */
static bool is_ignored_key(Draft *draft, const Grammar *grammar, const IniEntry *entry)
{
    const bool is_of_data = entry_is_in(entry, "observation") || entry_is_in(entry, "index");
    return word_in(entry->key, IGNORED_KEYS) ||
           (is_of_data && (is_list(draft, entry, grammar->kinds[SECTION_OBSERVATION].fields) ||
                           is_list(draft, entry, grammar->kinds[SECTION_INDEX].fields))) ||
           (entry_is_in(entry, "advice") && word_is(entry->key, "note"));
}

static void add_users_keys(Draft *draft, const IniFile *ini, const Observations *data)
{
    const Grammar *grammar = study_grammar(READ_STUDY, draft->arena, draft->error);
    if (grammar == NULL) {
        draft->has_failed = true;
        return;
    }
    Text ignored = {0};
    for (const IniEntry *entry = ini->entries; entry < ini->entries + ini->count; entry++) {
        const char *comma = ignored.length > 0 ? ", " : "";
        const char *section =
            entry_is_in(entry, "index") ? find_index_section(draft, entry, data) : entry->section;
        if (section == NULL || is_ignored_section(entry)) {
            if (entry->key == NULL || entry->place.line == 0) {
                text_printf(&ignored, "%s[%s]", comma, entry->section);
            }
        } else if (entry->key != NULL && is_ignored_key(draft, grammar, entry)) {
            text_printf(&ignored, "%s%s", comma, entry->key);
        } else {
            draft_add(draft, (IniEntry){section, entry->key, entry->value, entry->place}, NULL);
        }
    }
    if (ignored.length > 0) {
        text_printf(&draft->notes,
                    "%s: these are ignored, since the data take their place or advice has no use "
                    "for them: %s\n",
                    draft->path, text_string(&ignored));
    }
    text_free(&ignored);
}

static void add_series(Draft *draft, const RealData *data, const char *section, const char *key,
                       const double *values, const char *file)
{
    Text points = {0};
    for (size_t t = 0; t < data->observations.n_years; t++) {
        if (!isnan(values[t])) {
            text_printf(&points, "%s%d:%s", points.length > 0 ? ", " : "",
                        data->observations.first_year + (int)t, number_text(values[t]).text);
        }
    }
    draft_add(draft, (IniEntry){section, key, draft_take(draft, &points), {data->source, 0}}, NULL);
    if (!draft->has_failed) {
        draft->lines[draft->count - 1].file = file;
    }
}

void inputs_add(Draft *draft, const IniFile *ini, const RealData *data)
{
    const Observations *seen = &data->observations;
    add_users_keys(draft, ini, seen);
    draft_offer(draft, "study", "title", "A prior and a model, tested on this stock", NULL);
    draft_offer(draft, "study", "replicates", "16", "for the leaders; more tell them apart");
    if (draft_find(draft, "stock", "fecundity_at_age") != NULL &&
        draft_find(draft, "stock", "maturity_at_age") == NULL) {
        draft_offer(draft, "study", "status_biomass", "spawning_output", NULL);
    }
    if (draft_find(draft, "stock", "steepness") == NULL &&
        draft_find(draft, "joint", "operating_models") == NULL) {
        draft_set(draft, "stock", "steepness", "0.7", NULL);
        text_add(&draft->warnings, "No steepness was given, so 0.7 is assumed. The priors depend "
                                   "on it, so give your own if you can.\n");
    }
    draft_set(draft, "fishery", "first_year", draft_format(draft, "%d", seen->first_year), NULL);
    draft_set(draft, "fishery", "last_year",
              draft_format(draft, "%d", observations_last_year(seen)), NULL);
    add_series(draft, data, "catch.real", "tonnes", seen->catches, CATCH_TABLE);
    for (size_t k = 0; k < seen->n_indices; k++) {
        add_series(draft, data, index_section(draft, seen, k), "cpue_values", seen->index[k],
                   INDEX_TABLE);
        if (seen->has_se[k]) {
            add_series(draft, data, index_section(draft, seen, k), "cpue_se", seen->se[k],
                       SE_TABLE);
        }
    }
}
