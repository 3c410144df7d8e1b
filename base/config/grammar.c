#include "base/config/grammar.h"

#include "base/words.h"

SectionType grammar_find(const Grammar *grammar, const char *name)
{
    SectionType type = 0;
    while (type < grammar->count && !word_is(grammar->kinds[type].name, name)) {
        type++;
    }
    return type;
}

SectionType grammar_parent(const Grammar *grammar, SectionType type)
{
    const char *parent = grammar->kinds[type].parent;
    return parent != NULL ? grammar_find(grammar, parent) : type;
}

bool grammar_shares_keys(const Grammar *grammar, SectionType type)
{
    const Fields own = grammar->kinds[type].fields;
    const SectionType parent = grammar_parent(grammar, type);
    const Fields inherited = grammar->kinds[parent].fields;
    bool shares = false;
    for (size_t i = 0; parent != type && i < inherited.count; i++) {
        shares = shares || &inherited.items[i] == own.items;
    }
    return shares;
}

static void write_field(const Field *field, Text *out)
{
    static const char *const kinds[] = {[FIELD_COUNT] = "whole number, ",
                                        [FIELD_YEAR] = "year, ",
                                        [FIELD_TEXT] = "text",
                                        [FIELD_AMOUNTS] = "text",
                                        [FIELD_AT_AGE] = "table by age, ",
                                        [FIELD_YEARLY] = "table by year, ",
                                        [FIELD_DISTRIBUTION] = "distribution, ",
                                        [FIELD_TRAIT] = "distribution, ",
                                        [FIELD_FORMULA] = "distribution, "};
    text_printf(out, "| `%s` | %s | %s", field->key,
                field->fallback == REQUIRED ? "required" : field->fallback,
                kinds[field->type] != NULL ? kinds[field->type] : "");
    field_describe_range(field, out);
    text_printf(out, " | %s", field->help);
    if (field->needs != NULL) {
        text_printf(out, " It needs %s.", needs_text(field->needs).text);
    }
    text_add(out, " |\n");
}

void grammar_write_reference(const Grammar *grammar, SectionType type, Text *out)
{
    const SectionKind *kind = &grammar->kinds[type];
    text_printf(out, "\n## [%s%s]\n\n", kind->name, kind->most > 1 ? ".NAME" : "");
    text_add_wrapped(out, kind->help);
    if (kind->fields.count == 0 || grammar_shares_keys(grammar, type)) {
        return;
    }
    text_add(out, "\n| Key | Default | Values | Meaning |\n|---|---|---|---|\n");
    for (size_t i = 0; i < kind->fields.count; i++) {
        write_field(&kind->fields.items[i], out);
    }
}
