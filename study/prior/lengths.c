#include "study/prior/lengths.h"

/* Enough for medians, which are all that the route equilibrium takes. */
enum { FEEDING_DRAWS = 2000 };

static bool check_unused(const Section *section, const char *key, bool is_used, const char *why,
                         Error *error)
{
    return is_used || !section_gives(section, key) ||
           FAIL_AT(error, section_place(section, key), "%s has no effect %s; remove it", key, why);
}

static bool check_keys(const PriorFile *file, const Section *section, Error *error)
{
    const LbbConventions conventions = file->lengths.settings.conventions;
    if (file->lengths_file == NULL) {
        return FAIL_AT(error, section->place,
                       "[lengths] needs the key \"file\" for the table of year, length and count");
    }
    for (SectionType type = SECTION_TRAITS; type < SECTION_LENGTHS; type++) {
        const Section *other = settings_only(&file->settings, type);
        if (file->derivation.route == ROUTE_LBB && other->n_given > 0) {
            return FAIL_AT(error, other->given[0]->place,
                           "the route lbb does not read [%s]; remove it, and give any linf or m_k "
                           "in [lengths]",
                           other->label);
        }
    }
    return check_unused(section, "pile_up", conventions == LBB_AUTHORS,
                        "without conventions = authors", error) &&
           check_unused(section, "full_selection_length", conventions != LBB_CORRECTED,
                        "with the corrected conventions", error);
}

bool lengths_load(PriorFile *file, Arena *arena, Error *error)
{
    const Section *section = settings_only(&file->settings, SECTION_LENGTHS);
    Derivation *derivation = &file->derivation;
    const bool is_route = derivation->route == ROUTE_LBB;
    if (!is_route && section->n_given == 0) {
        return true;
    }
    if (!check_keys(file, section, error)) {
        return false;
    }
    if (!is_route && derivation->route != ROUTE_EQUILIBRIUM) {
        return FAIL_AT(error, section->place,
                       "[lengths] serves only the routes lbb and equilibrium; remove it");
    }
    const char *path = settings_file_path(&file->settings, section_setting(section, "file"),
                                          file->lengths_file, arena, error);
    return path != NULL && lbb_prepare(&file->lengths, path, arena, error) &&
           lbb_sample(&file->lengths, is_route ? derivation->n_draws : FEEDING_DRAWS,
                      derivation->seed, arena, error) &&
           (is_route || file->lengths.has_converged ||
            FAIL_RUNTIME(
                error,
                "%s: the fit to these lengths has not converged; look at it with route = lbb",
                path));
}

double lengths_median(const LbbFit *fit, LbbParameter parameter)
{
    return fit->summaries[parameter].quantile[LEVEL_MEDIAN];
}

static void give(Traits *traits, TraitId id, Distribution distribution, TraitId rival)
{
    traits->of[rival].is_given = false;
    traits->of[rival].column = traits->of[id].column = NULL;
    traits->of[id].is_given = true;
    traits->of[id].distribution = distribution;
}

void lengths_give_traits(PriorFile *file)
{
    Traits *traits = &file->derivation.traits;
    Conventions *conventions = &file->derivation.conventions;
    const double linf = lengths_median(&file->lengths, LBB_LINF);
    const double lc = lengths_median(&file->lengths, LBB_LC);
    const double width = lengths_width_share(&file->lengths);
    file->takes_linf_from_lengths =
        !traits->of[TRAIT_LINF].is_given && !traits->of[TRAIT_LENGTH_2].is_given;
    if (!file->takes_linf_from_lengths) {
        give(traits, TRAIT_SELECTIVITY_LENGTH, distribution_fixed(lc), TRAIT_SELECTIVITY_SHARE);
        give(traits, TRAIT_SELECTIVITY_WIDTH, distribution_fixed(width * linf),
             TRAIT_SELECTIVITY_SHARE_WIDTH);
        return;
    }
    give(traits, TRAIT_SELECTIVITY_SHARE, distribution_fixed(lc / linf), TRAIT_SELECTIVITY_LENGTH);
    give(traits, TRAIT_SELECTIVITY_SHARE_WIDTH, distribution_fixed(width), TRAIT_SELECTIVITY_WIDTH);
    if (file->fishlife.file != NULL) {
        file->fishlife.stock_linf = conventions->stock_linf = linf;
    } else {
        give(traits, TRAIT_LINF,
             conventions->linf_cv > 0 ? distribution_lognormal(linf, conventions->linf_cv)
                                      : distribution_fixed(linf),
             TRAIT_LENGTH_2);
    }
}
