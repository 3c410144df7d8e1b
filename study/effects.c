#include "study/effects.h"

#include "base/words.h"
#include "stock/age_table.h"

#include <string.h>

/* A number is moved by this share of itself, or to this from 0. */
#define NUDGE 0.0625

typedef struct {
    const Trial *trial;
    Setting *setting;
    Values others; /* to try */
    Arena arena;
    Error *error;
} Probe;

static bool add_value(Probe *probe, Value value)
{
    Values *others = &probe->others;
    others->items =
        arena_grow(&probe->arena, others->items, others->count, sizeof value, probe->error);
    if (others->items != NULL) {
        others->items[others->count++] = value;
    }
    return others->items != NULL;
}

/* Unless the key cannot take it. */
static bool add_text(Probe *probe, const char *text)
{
    Values values;
    return field_parse(probe->setting->field, text, false, &probe->arena, &values, probe->error)
               ? add_value(probe, values.items[0])
               : probe->error->kind == ERROR_INPUT;
}

/* Unevenly, since only the ratios of a row may matter. */
static const double *nudge_row(Probe *probe, const double *values, size_t count)
{
    double *row = arena_array(&probe->arena, count, sizeof *row, probe->error);
    for (size_t i = 0; row != NULL && i < count; i++) {
        const double share = NUDGE / (double)(1 + i % 7);
        row[i] = values[i] == 0 ? share : values[i] * (1 - share);
    }
    return row;
}

static bool add_table(Probe *probe, Value value)
{
    const AgeTable *given = value.table;
    AgeTable *table = arena_array(&probe->arena, 1, sizeof *table, probe->error);
    bool ok = table != NULL;
    if (ok) {
        *table = (AgeTable){given->n_ages, .place = given->place};
    }
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t i = 0; ok && i < given->n_rows[sex]; i++) {
            const AgeRow *row = &given->rows[sex][i];
            const double *values = nudge_row(probe, row->values, given->n_ages);
            ok = values != NULL &&
                 age_table_add(table, sex, row->year, values, &probe->arena, probe->error);
        }
    }
    value.table = table;
    return ok && add_value(probe, value);
}

/* What has no one number. Its text and its choice mark it as another. */
static bool add_copy(Probe *probe, Value value)
{
    static const double nowhere = 0;
    const FieldType type = probe->setting->field->type;
    value.choice++;
    value.text = type == FIELD_TEXT ? value.text : "another";
    if (value.table != NULL) {
        return add_table(probe, value);
    }
    value.distribution.a *= 1 + NUDGE / 4;
    value.distribution.b *= 1 - NUDGE / 4;
    value.series.y = nudge_row(probe, value.series.y, value.series.count);
    const bool ok = value.series.y != NULL;
    value.series = type == FIELD_SPANS ? (Series){&nowhere, &nowhere, 1} : value.series;
    return ok && add_value(probe, value);
}

/* A value may be where its effect has levelled off, as an age of 999 is, or a year in a gap. */
static bool add_numbers(Probe *probe, double x)
{
    const Field *field = probe->setting->field;
    const bool is_whole = field->type == FIELD_COUNT || field->type == FIELD_YEAR;
    const double step = is_whole ? 1 : x == 0 ? NUDGE : NUDGE * x;
    const double numbers[] = {x + step, x - step, is_whole ? field->range.lo : NUDGE * x,
                              field->type == FIELD_YEAR ? field->range.hi : x / NUDGE};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(numbers); i++) {
        ok = add_text(probe, number_text(numbers[i]).text);
    }
    return ok;
}

static bool has_default(const Field *field)
{
    return field->fallback != REQUIRED && *field->fallback != '\0';
}

/* The default comes first, since that is what removing the key would give. */
static bool list_others(Probe *probe)
{
    const Field *field = probe->setting->field;
    const Value *value = probe->setting->values.items;
    bool ok = !has_default(field) || add_text(probe, field->fallback);
    switch (field->type) {
    case FIELD_CHOICE:
        for (const char *const *choice = field->choices; ok && *choice != NULL; choice++) {
            ok = add_text(probe, *choice);
        }
        return ok;
    case FIELD_FLAG:
    case FIELD_OPT_OUT:
        return ok && add_text(probe, value->choice == 1 ? "no" : "yes");
    case FIELD_FORMULA:
        return ok && add_text(probe, "0.53125");
    default:
        return ok &&
               (isnan(value->number) || value->table != NULL ? add_copy(probe, *value)
                                                             : add_numbers(probe, value->number));
    }
}

/* Sets *is_resolved, and fails only if the machine does. */
static bool digest_with(Probe *probe, Value *value, size_t scenario, size_t stage,
                        StreamKey *digest, bool *is_resolved)
{
    const Trial *trial = probe->trial;
    const Values given = probe->setting->values;
    probe->setting->values = (Values){value, .count = 1};
    const bool is_as_given = given.count == 1 && value == given.items;
    *is_resolved = trial->digest(trial->context, is_as_given ? NULL : probe->setting, scenario,
                                 stage, digest, probe->error);
    probe->setting->values = given;
    return *is_resolved || probe->error->kind == ERROR_INPUT;
}

/* Sets *is_same if another value could be resolved, and gave the same. */
static bool compare(Probe *probe, size_t scenario, size_t stage, bool *is_same, bool *differs)
{
    Value *own = probe->setting->values.items;
    StreamKey first;
    bool is_resolved = false;
    bool ok = digest_with(probe, own, scenario, stage, &first, &is_resolved);
    const size_t count = is_resolved ? probe->others.count : 0;
    for (size_t i = 0; ok && !*differs && i < count; i++) {
        Value *other = &probe->others.items[i];
        StreamKey second;
        if (other->choice != own->choice || strcmp(other->text, own->text) != 0) {
            ok = digest_with(probe, other, scenario, stage, &second, &is_resolved);
            *differs = is_resolved && second.key != first.key;
            *is_same = *is_same || (is_resolved && second.key == first.key);
        }
    }
    return ok;
}

bool effects_find(const Trial *trial, Setting *setting, bool *has_effect, Error *error)
{
    Stages stages = {1, 0};
    Probe probe = {trial, setting, .others = setting->values, .error = error};
    bool is_same = false;
    bool differs = false;
    bool ok = true;
    if (!trial->stages_of(trial->context, setting, &stages)) {
        *has_effect = true;
        return true;
    }
    if (setting->values.count == 1) {
        probe.others = (Values){0};
        ok = list_others(&probe);
    }
    for (size_t i = 0; i < trial->n_scenarios; i++) {
        for (size_t stage = stages.first; ok && !differs && stage <= stages.last; stage++) {
            ok = compare(&probe, trial->scenarios[i], stage, &is_same, &differs);
        }
    }
    *has_effect = differs || !is_same;
    arena_free(&probe.arena);
    return ok;
}

static bool refuse_list(const Settings *settings, const Setting *setting, Error *error)
{
    const Need *need = setting_unmet_need(settings, setting, false);
    const SectionKind *heirs = setting_overridden_by(settings, setting);
    (void)FAIL_AT(error, setting->place, "%s has no effect", setting->field->key);
    if (heirs != NULL) {
        error_append(error, ", since every [%s.NAME] has its own", heirs->name);
    } else {
        error_append(error, "%s%s", need != NULL ? " without " : " in this study",
                     need != NULL ? needs_text(need).text : "");
    }
    error_append(error, ", so its levels would differ only by chance; %s",
                 heirs != NULL ? "give the list there" : "remove it");
    return false;
}

/* Each section has its own column of a file by year, which is not this setting's to change.
 * derived_m cannot be removed without the other two keys of its curve. */
static bool is_worth_trying(const Settings *settings, const Setting *setting)
{
    const Field *field = setting->field;
    const Value *value = setting->values.items;
    return setting->values.count > 1 ||
           !((value->file != NULL && field->type == FIELD_YEARLY) ||
             word_in(field->key, WORD_LIST("description", "derived_m")) ||
             (has_default(field) && word_is(value->text, field->fallback)) ||
             setting_unmet_need(settings, setting, false) != NULL ||
             setting_overridden_by(settings, setting) != NULL);
}

static bool check_setting(const Trial *trial, Setting *setting,
                          void (*warn)(Place place, const char *doubt), Error *error)
{
    bool has_effect = true;
    if (is_worth_trying(trial->settings, setting) &&
        !effects_find(trial, setting, &has_effect, error)) {
        return false;
    }
    if (!has_effect && setting->values.count == 1) {
        Error idle;
        (void)FAIL_INPUT(&idle, "%s has no effect, since other values give the same; remove it",
                         setting->field->key);
        warn(setting->place, idle.message);
    }
    return has_effect || setting->values.count == 1 || refuse_list(trial->settings, setting, error);
}

bool effects_check(const Trial *trial, void (*warn)(Place place, const char *doubt), Error *error)
{
    const Settings *settings = trial->settings;
    bool ok = true;
    for (SectionType type = 0; type < settings->grammar->count; type++) {
        for (size_t s = 0; s < settings->of[type].count; s++) {
            const Section *section = settings->of[type].items[s];
            for (size_t g = 0; ok && g < section->n_given; g++) {
                ok = check_setting(trial, section->given[g], warn, error);
            }
        }
    }
    return ok;
}
