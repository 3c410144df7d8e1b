#include "stock/biology.h"

#include "base/io/year_table.h"

bool biology_check_ages(const Setting *setting, const Series *by_age, double max_age, Error *error)
{
    return setting == NULL || by_age->x[0] <= max_age ||
           FAIL_AT(error, setting->place,
                   "%s is by age, and its points start at %g, beyond the max_age of %g; write one "
                   "number, or age:value points. It cannot vary by year or by length",
                   setting->field->key, by_age->x[0], max_age);
}

static bool check_sex(const Section *section, const SexTraits *traits, size_t max_age, Error *error)
{
    if (!biology_check_ages(section_setting(section, "natural_mortality"),
                            &traits->natural_mortality, (double)max_age, error)) {
        return false;
    }
    return (traits->age_2 > traits->age_1 && traits->length_2 > traits->length_1) ||
           FAIL_AT(error,
                   section_place(section, traits->age_2 > traits->age_1 ? "length_2" : "age_2"),
                   "age_2 and length_2 must be above age_1 and length_1 in [%s]", section->label);
}

static bool check_biology(const Settings *settings, const LifeHistory *life, Error *error)
{
    const Section *stock = settings_only(settings, SECTION_STOCK);
    const double most = recruitment_max_steepness(&life->recruitment);
    if (life->recruitment.steepness > most) {
        return FAIL_AT(error, section_place(stock, "steepness"),
                       "steepness cannot be %g; on this stock-recruit curve it must be above 0.2 "
                       "and at most %.4g",
                       life->recruitment.steepness, most);
    }
    const Selectivity *selectivity = &life->selectivity;
    if (selectivity->form == SELECTIVITY_DOMED &&
        !(selectivity->descent_50 * selectivity->descent_width > 0)) {
        return FAIL_AT(error,
                       section_place(settings_only(settings, SECTION_FISHERY), "selectivity"),
                       "a dome needs descent_length_50 and descent_width; add them to [fishery]");
    }
    return check_sex(settings_only(settings, SECTION_FEMALE), &life->sex[SEX_FEMALE], life->max_age,
                     error) &&
           check_sex(settings_only(settings, SECTION_MALE), &life->sex[SEX_MALE], life->max_age,
                     error);
}

bool biology_load(const Settings *settings, size_t scenario, LifeHistory *life, Error *error)
{
    FisheryKeys fishery = {0};
    *life = (LifeHistory){0};
    section_fill(settings_only(settings, SECTION_STOCK), scenario, life);
    section_fill(settings_only(settings, SECTION_FEMALE), scenario, &life->sex[SEX_FEMALE]);
    section_fill(settings_only(settings, SECTION_MALE), scenario, &life->sex[SEX_MALE]);
    section_fill(settings_only(settings, SECTION_FISHERY), scenario, &fishery);
    life->selectivity = fishery.selectivity;
    return check_biology(settings, life, error);
}

Years years_of_study(const Settings *settings)
{
    const Section *fishery = settings_only(settings, SECTION_FISHERY);
    const Values firsts = section_setting(fishery, "first_year")->values;
    const Values lasts = section_setting(fishery, "last_year")->values;
    Years years = {LAST_POSSIBLE_YEAR, 0};
    for (size_t i = 0; i < firsts.count; i++) {
        years.first = (int)fmin(years.first, firsts.items[i].number);
    }
    for (size_t i = 0; i < lasts.count; i++) {
        years.last = (int)fmax(fmax(years.last, years.first), lasts.items[i].number);
    }
    return years;
}
