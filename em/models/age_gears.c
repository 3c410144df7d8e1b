#include "em/models/age_gears.h"

#include "base/config/needs.h"
#include "stock/index_name.h"

#include <string.h>

const SectionKind AGE_FLEET_SECTION = {"fleet", .most = MAX_FLEETS, .parent = "fishery",
                                       .may_be_incomplete = true,
                                       .help = "For `glauca fit` with the age_structured and "
                                               "jabba_select engines: the column of catch with "
                                               "this name. It has the keys of a study's fleet."};

bool age_gears_load(AgeGears *gears, const Settings *settings, size_t scenario,
                    const LifeHistory *life, Error *error)
{
    *gears = (AgeGears){.sections = settings->of[grammar_find(settings->grammar, "index")]};
    bool ok = fleets_load(settings, scenario, life, gears->fleets, &gears->n_fleets,
                          &gears->lacking, error);
    for (size_t k = 0; ok && k < gears->sections.count; k++) {
        ok = index_gear_load(gears->sections.items[k], scenario, life, gears->fleets,
                             gears->n_fleets, &gears->given[k], error);
    }
    return ok;
}

/* Its name may follow the prefix that `glauca simulate` gives it, or be followed by a unit. */
static bool find_fleet(const AgeGears *gears, const char *heading, size_t *fleet)
{
    const char *rest = heading + (word_starts(heading, CATCH_PREFIX) ? strlen(CATCH_PREFIX) : 0);
    if (fleets_find(gears->fleets, gears->n_fleets, heading, fleet) ||
        fleets_find(gears->fleets, gears->n_fleets, rest, fleet)) {
        return true;
    }
    for (*fleet = 0; *fleet < gears->n_fleets; ++*fleet) {
        if (table_heading_is(rest, gears->fleets[*fleet].name)) {
            return true;
        }
    }
    return false;
}

static bool match_catches(AgeGears *gears, const Observations *data, Error *error)
{
    size_t fleet = 0;
    gears->is_by_fleet = gears->n_fleets > 1 &&
                         (data->n_fleets > 1 ||
                          (data->n_fleets == 1 && find_fleet(gears, *data->fleet_names, &fleet)));
    for (size_t i = 0; gears->is_by_fleet && i < data->n_fleets; i++) {
        if (!find_fleet(gears, data->fleet_names[i], &fleet) || gears->catches[fleet] != NULL) {
            return FAIL_INPUT(error,
                              "the catch \"%s\" has no fleet of its own; add [fleet.%s], or head "
                              "each column of catch with the name of a different fleet",
                              data->fleet_names[i], data->fleet_names[i]);
        }
        gears->catches[fleet] = data->fleet_catches[i];
    }
    return gears->is_by_fleet || gears->lacking == NULL ||
           FAIL_AT(error, gears->lacking->place,
                   "[%s] needs its share of F, since the data have only a total catch; add "
                   "f_share, or give a column of catch for each fleet",
                   gears->lacking->label);
}

/* A section without a name is for every index. One whose index was left out is no mistake, but
 * beside an index that has no section it is likely to be misnamed. */
static bool match_indices(AgeGears *gears, const Observations *data, Error *error)
{
    const Section *unmatched = NULL;
    for (size_t s = 0; s < gears->sections.count; s++) {
        const Section *section = gears->sections.items[s];
        size_t found = 0;
        const bool is_found = index_name_find(data, section->name, &found);
        for (size_t k = 0; k < data->n_indices; k++) {
            if (*section->name == '\0' || (is_found && k == found)) {
                gears->section_of[k] = section;
                gears->indices[k] = gears->given[s];
            }
        }
        unmatched = is_found || *section->name == '\0' ? unmatched : section;
    }
    for (size_t k = 0; unmatched != NULL && k < data->n_indices; k++) {
        if (gears->section_of[k] == NULL) {
            return FAIL_AT(error, unmatched->place,
                           "[%s] matches no index, and the index \"%s\" has no section; rename "
                           "one of the two, or add an empty [index.%s]",
                           unmatched->label, data->names[k], data->names[k]);
        }
    }
    return true;
}

bool age_gears_match(AgeGears *gears, const Observations *data, Error *error)
{
    return match_catches(gears, data, error) && match_indices(gears, data, error);
}

/* A study that gives only a total has a truth that is fished in those shares. */
void age_gears_doubt(const AgeGears *gears, const Model *model, Estimate *estimate)
{
    if (gears->n_fleets > 1 && !gears->is_by_fleet && !model->is_scored) {
        estimate_doubt(estimate, WARNING_FLEETS_AS_ONE,
                       "the data have only a total catch, so the fleets keep their f_share in "
                       "every year; give a column of catch for each fleet, headed by its name");
    }
}

StreamKey age_gears_digest(const Settings *settings, size_t scenario, Fields of_index,
                           StreamKey digest)
{
    const Sections fleets = biology_fleets(settings);
    const Sections indices = settings->of[grammar_find(settings->grammar, "index")];
    for (size_t i = 0; i < fleets.count; i++) {
        digest = section_digest(fleets.items[i], scenario, WORD_LIST("catch_scale"), digest);
    }
    for (size_t k = 0; k < indices.count; k++) {
        const Fields fields = indices.items[k]->kind->fields;
        for (size_t f = 0; f < fields.count; f++) {
            if (fields_have(of_index, fields.items[f].key)) {
                digest = section_digest_key(indices.items[k], f, scenario, digest);
            }
        }
    }
    return digest;
}
