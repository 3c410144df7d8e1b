#include "study/methods.h"

#include "study/models.h"

#include <string.h>

static bool pinned_value(const Section *section, const PriorKeys *keys, size_t scenario,
                         double steepness, double *value, Error *error)
{
    const Setting *setting = section_setting(section, "pinned");
    *value = setting == NULL ? NAN : setting_value(setting, scenario)->number;
    for (size_t i = 0; i < keys->pinned.count; i++) {
        *value = keys->pinned.x[i] == steepness ? keys->pinned.y[i] : *value;
    }
    return !isnan(*value) ||
           FAIL_AT(
               error, section_place(section, "pinned"),
               "[%s] pins no value of r for steepness %g; add a point to pinned, or take r from "
               "the Leslie matrix, as in r = normal(leslie, 0.2)",
               section->label, steepness);
}

bool methods_prior(const Section *section, size_t scenario, const Stock *stock, LeslieAges ages,
                   Distribution *r, Error *error)
{
    PriorKeys keys = {0};
    section_fill(section, scenario, &keys);
    const Place place = section_place(section, "r");
    Symbol symbols[] = {{"leslie", 0}, {"pinned", 0}, {"width", keys.width}};
    const bool uses_leslie = strstr(keys.r, "leslie") != NULL;
    const bool uses_pinned = strstr(keys.r, "pinned") != NULL;
    if ((uses_leslie || uses_pinned) && stock == NULL) {
        return FAIL_AT(error, place, "leslie and pinned need a study's stock; write a number here");
    }
    if (strstr(keys.r, "width") != NULL && keys.width == 0) {
        return FAIL_AT(error, place, "r uses the word width; add a line such as width = 0.2");
    }
    if (!uses_leslie && !uses_pinned && keys.scale != 1) {
        return FAIL_AT(
            error, section_place(section, "scale"),
            "scale multiplies the words leslie and pinned, and r uses neither; remove it");
    }
    if (uses_pinned && !pinned_value(section, &keys, scenario, stock->life.recruitment.steepness,
                                     &symbols[1].value, error)) {
        return false;
    }
    bool ok = !uses_leslie || leslie_rate(stock, ages, keys.egg_survival, &symbols[0].value, error);
    symbols[0].value *= keys.scale;
    symbols[1].value *= keys.scale;
    ok = ok && distribution_parse(keys.r, symbols, COUNT_OF(symbols), r, error) &&
         (distribution_truncate(r, 0, MAX_GROWTH_RATE) ||
          FAIL_INPUT(error, "r = %s lies outside 0 to %g, where the model is defined",
                     distribution_text(r).text, MAX_GROWTH_RATE));
    if (!ok) {
        error_locate(error, place);
    }
    return ok && models_check_bounded(r, place, error);
}
