/* Tables of fields, and what a field does besides parse. */
#include "base/config/field.h"

#include "base/words.h"

#include <stdio.h>
#include <string.h>

bool fields_have(Fields fields, const char *key)
{
    for (size_t i = 0; i < fields.count; i++) {
        if (word_is(fields.items[i].key, key)) {
            return true;
        }
    }
    return false;
}

bool fields_add(Fields *all, Fields more, Arena *arena, Error *error)
{
    for (size_t i = 0; i < more.count && !fields_have(*all, more.items[i].key); i++) {
        Field *items = arena_grow(arena, (Field *)all->items, all->count, sizeof *items, error);
        if (items == NULL) {
            return false;
        }
        items[all->count] = more.items[i];
        *all = (Fields){items, all->count + 1};
    }
    return true;
}

bool fields_are_rivals(const Field *a, const Field *b)
{
    return word_is(a->instead_of != NULL ? a->instead_of : a->key,
                   b->instead_of != NULL ? b->instead_of : b->key);
}

void field_store(const Field *field, const Value *value, void *target)
{
    void *member = (char *)target + field->offset;
    switch (field->type) {
    case FIELD_NUMBER:
        *(double *)member = value->number;
        break;
    case FIELD_COUNT:
        *(size_t *)member = (size_t)value->number;
        break;
    case FIELD_YEAR:
        *(int *)member = (int)value->number;
        break;
    case FIELD_CHOICE:
        memcpy(member, &value->choice, sizeof value->choice);
        break;
    case FIELD_FLAG:
        *(bool *)member = value->choice == 1;
        break;
    case FIELD_OPT_OUT:
        *(bool *)member = value->choice == 0;
        break;
    case FIELD_DISTRIBUTION:
    case FIELD_TRAIT:
        *(Distribution *)member = value->distribution;
        break;
    case FIELD_SERIES:
    case FIELD_BY_AGE:
    case FIELD_BY_YEAR:
    case FIELD_YEARLY:
    case FIELD_SPANS:
        *(Series *)member = value->series;
        break;
    case FIELD_AT_AGE:
        *(const AgeTable **)member = value->table;
        break;
    case FIELD_FORMULA:
    case FIELD_TEXT:
    case FIELD_AMOUNTS:
        *(const char **)member = value->text;
        break;
    }
}

static void append(NeedText *out, const char *separator, const char *word)
{
    const size_t length = strlen(out->text);
    (void)snprintf(out->text + length, sizeof out->text - length, "%s%s", separator, word);
}

NeedText needs_text(const Need *needs)
{
    NeedText out = {""};
    for (const Need *need = needs; need->key != NULL; need++) {
        append(&out, need == needs ? "" : need->words != NULL ? "; or " : " or ", need->key);
        const char *separator = need->is_in_formula ? " = a distribution with " : " = ";
        for (const char *const *word = need->words; word != NULL && *word != NULL; word++) {
            append(&out, separator, *word);
            separator = word[1] != NULL && word[2] != NULL ? ", " : " or ";
        }
    }
    return out;
}
