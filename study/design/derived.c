#include "study/design/derived.h"

static bool find_or_add(DerivedCache *cache, DerivedEntry *entry, const LifeHistory *life,
                        const Perturbation *errors, Error *error)
{
    for (size_t i = cache->count; i-- > 0;) {
        if (cache->entries[i].biology == entry->biology &&
            cache->entries[i].steepness == entry->steepness) {
            *entry = cache->entries[i];
            return true;
        }
    }
    DerivedEntry *entries =
        perturbed_curve(life, errors, &entry->curve, error)
            ? arena_grow(&cache->arena, cache->entries, cache->count, sizeof *entry, error)
            : NULL;
    if (entries != NULL) {
        cache->entries = entries;
        entries[cache->count++] = *entry;
    }
    return entries != NULL;
}

bool derived_curve(DerivedCache *cache, const Settings *settings, const Section *prior,
                   size_t scenario, const LifeHistory *life, DerivedCurve *curve, Error *error)
{
    static const SectionType inputs[] = {SECTION_STOCK, SECTION_FEMALE, SECTION_MALE,
                                         SECTION_FISHERY, SECTION_DERIVED};
    if (methods_given_curve(prior, scenario, curve)) {
        return true;
    }
    Perturbation errors = {0};
    section_fill(settings_only(settings, SECTION_DERIVED), scenario, &errors);
    LifeHistory assumed = *life;
    if (!methods_assumed_life(prior, scenario, true, &assumed, error)) {
        return false;
    }
    DerivedEntry entry = {.steepness = assumed.recruitment.steepness,
                          .biology =
                              stream_with_number(stream_key(0), assumed.extra_mortality).key};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        entry.biology += section_fingerprint(settings_only(settings, inputs[i]), scenario);
    }
    const Sections fleets = biology_fleets(settings);
    for (size_t i = 0; i < fleets.count; i++) {
        entry.biology += section_fingerprint(fleets.items[i], scenario);
    }
    if (life->fleets != NULL) { /* their shares may follow from the history */
        const AgeClass *oldest = &life->fleets->at[SEX_FEMALE][life->max_age];
        entry.biology += stream_with_number(stream_key(0), oldest->selected_weight).key;
    }
    bool ok = false;
#pragma omp critical(derived_cache)
    ok = find_or_add(cache, &entry, &assumed, &errors, error);
    if (!ok) {
        error_locate(error, section_place(prior, "r"));
    }
    *curve = entry.curve;
    return ok;
}
