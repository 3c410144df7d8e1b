#include "study/design/pairing.h"

#include "base/words.h"

/* Marks the models that a prior names, or all if it names none. */
static bool find_models(Study *study, const Section *prior, bool *is_named, Error *error)
{
    const Sections *models = &study->settings.of[SECTION_MODEL];
    const Setting *setting = section_setting(prior, "models");
    Words names = {0};
    if (setting != NULL &&
        !words_split(setting->values.items->text, &study->arena, &names, error)) {
        return false;
    }
    for (size_t model = 0; model < models->count; model++) {
        is_named[model] = setting == NULL;
    }
    for (size_t i = 0; setting != NULL && i < names.count; i++) {
        size_t model = 0;
        while (model < models->count && !word_is(models->items[model]->name, names.items[i])) {
            model++;
        }
        if (model == models->count) {
            return FAIL_AT(error, setting->place,
                           "there is no [model.%s]; add it, or take its name out of models",
                           names.items[i]);
        }
        is_named[model] = true;
    }
    return true;
}

static bool add_method(Study *study, size_t model_number, size_t prior_number, Error *error)
{
    const Section *model = study->settings.of[SECTION_MODEL].items[model_number];
    const char *prior = study->settings.of[SECTION_PRIOR].items[prior_number]->name;
    const char *name = arena_printf(&study->arena, error, "%s_%s", prior, model->name);
    for (size_t i = 0; name != NULL && i < study->n_methods; i++) {
        if (word_is(study->methods[i].name, name)) {
            return FAIL_AT(error, model->place,
                           "two methods would be named %s; rename a model or a prior", name);
        }
    }
    study->methods[study->n_methods++] =
        (Method){name, model->name, prior, model_number, prior_number};
    return name != NULL;
}

bool pairing_list_methods(Study *study, Error *error)
{
    const Sections *models = &study->settings.of[SECTION_MODEL];
    const Sections *priors = &study->settings.of[SECTION_PRIOR];
    bool is_tried[MAX_PRIORS][MAX_MODELS] = {{false}};
    study->methods =
        arena_array(&study->arena, models->count * priors->count, sizeof(Method), error);
    bool ok = study->methods != NULL;
    for (size_t prior = 0; ok && prior < priors->count; prior++) {
        ok = find_models(study, priors->items[prior], is_tried[prior], error);
    }
    for (size_t model = 0; ok && model < models->count; model++) {
        const size_t before = study->n_methods;
        for (size_t prior = 0; ok && prior < priors->count; prior++) {
            ok = !is_tried[prior][model] || add_method(study, model, prior, error);
        }
        ok = ok && (study->n_methods > before || priors->count == 0 ||
                    FAIL_AT(error, models->items[model]->place,
                            "no prior is tried in [%s]; add its name to the models of a "
                            "[prior.NAME], or remove it",
                            models->items[model]->label));
    }
    return ok;
}

/* Gives each section that is kept its new number. */
static void keep_sections(Sections *sections, const bool *is_kept, size_t *numbers)
{
    size_t count = 0;
    for (size_t i = 0; i < sections->count; i++) {
        numbers[i] = count;
        sections->items[count] = sections->items[i];
        count += is_kept[i] ? 1 : 0;
    }
    sections->count = count;
}

void pairing_keep_methods(Study *study, const bool *is_used)
{
    bool models[MAX_MODELS] = {false};
    bool priors[MAX_PRIORS] = {false};
    size_t count = 0;
    for (size_t i = 0; i < study->n_methods; i++) {
        models[study->methods[i].model_number] |= is_used[i];
        priors[study->methods[i].prior_number] |= is_used[i];
        study->methods[count] = study->methods[i];
        count += is_used[i] ? 1 : 0;
    }
    size_t model_numbers[MAX_MODELS] = {0};
    size_t prior_numbers[MAX_PRIORS] = {0};
    keep_sections(&study->settings.of[SECTION_MODEL], models, model_numbers);
    keep_sections(&study->settings.of[SECTION_PRIOR], priors, prior_numbers);
    study->n_methods = count;
    for (Method *method = study->methods; method < study->methods + count; method++) {
        method->model_number = model_numbers[method->model_number];
        method->prior_number = prior_numbers[method->prior_number];
    }
}
