/* The folder that `advise` leaves: study.ini, the data, and the user's own tables. */
#include "base/io/file.h"
#include "stock/index_name.h"
#include "study/advice/advice.h"
#include "study/advice/steps.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 100, COMMENT_COLUMN = 36 };

static const char OPENING[] =
    "; Written by \"glauca advise\". The stocks are fitted to the real data in tables/, and the "
    "priors\n"
    "; are numbers that came from the stated biology. To repeat the advice, or after a change, "
    "run:\n"
    ";   glauca run " ADVICE_STUDY " --db " ADVICE_DATABASE " --overwrite\n"
    ";   glauca report " ADVICE_DATABASE " --out " ADVICE_REPORT "\n";

typedef struct {
    const char *path, *content;
} Output;

typedef struct {
    Draft *draft;
    const char *folder;
    Output *outputs;
    size_t count;
} Plan;

static void plan_file(Plan *plan, const char *name, const char *content)
{
    Draft *draft = plan->draft;
    Output *outputs =
        arena_grow(draft->arena, plan->outputs, plan->count, sizeof *outputs, draft->error);
    if (outputs == NULL || content == NULL) {
        draft->has_failed = true;
        return;
    }
    plan->outputs = outputs;
    outputs[plan->count++] = (Output){draft_format(draft, "%s/%s", plan->folder, name), content};
}

static void plan_table(Plan *plan, const char *name, const Observations *data,
                       const char *const *headings, const double *const *columns, size_t count)
{
    Text text = {0};
    text_add(&text, "year");
    for (size_t i = 0; i < count; i++) {
        text_add(&text, ",");
        if (strpbrk(headings[i], ",;\"\t") != NULL) {
            text_add_quoted(&text, headings[i], '"');
        } else {
            text_add(&text, headings[i]);
        }
    }
    for (size_t t = 0; t < data->n_years; t++) {
        text_printf(&text, "\n%d", data->first_year + (int)t);
        for (size_t i = 0; i < count; i++) {
            text_printf(&text, ",%s", isnan(columns[i][t]) ? "" : number_text(columns[i][t]).text);
        }
    }
    text_add(&text, "\n");
    plan_file(plan, name, draft_take(plan->draft, &text));
}

/* The name itself, unless that could be taken for the years, a number or a spreadsheet's formula.
 */
static const char *heading_for(Draft *draft, const char *name)
{
    const char *stem = draft_format(draft, "%.*s", (int)strcspn(name, " (["), name);
    const bool is_word = isalpha((unsigned char)*name) || (unsigned char)*name > 127;
    return is_word && !year_heading_is_usual(stem) ? name
                                                   : draft_format(draft, INDEX_PREFIX "%s", name);
}

static void plan_data(Plan *plan, const Observations *data)
{
    const char *names[2][MAX_INDICES] = {{NULL}};
    const double *columns[2][MAX_INDICES] = {{NULL}};
    size_t n_with_se = 0;
    for (size_t k = 0; k < data->n_indices; k++) {
        names[0][k] = names[1][n_with_se] = heading_for(plan->draft, data->names[k]);
        columns[0][k] = data->index[k];
        columns[1][n_with_se] = data->se[k];
        n_with_se += data->has_se[k] ? 1 : 0;
    }
    plan_table(plan, CATCH_TABLE, data, WORD_LIST("catch"), (const double *const[]){data->catches},
               1);
    plan_table(plan, INDEX_TABLE, data, names[0], columns[0], data->n_indices);
    if (n_with_se > 0) {
        plan_table(plan, SE_TABLE, data, names[1], columns[1], n_with_se);
    }
}

/* A table that the user's file names is copied. A prior file has tables of its own, and so stays
 * where it is. */
static const char *value_to_write(Plan *plan, const DraftLine *line)
{
    Draft *draft = plan->draft;
    const IniEntry *entry = &line->entry;
    if (line->file != NULL || word_in(entry->key, WORD_LIST("title", "description", "note"))) {
        return line->file != NULL ? line->file : entry->value;
    }
    const bool as_typed = entry->place.line == 0 && file_exists(entry->value);
    const char *path = as_typed
                           ? entry->value
                           : path_beside(draft->path, entry->value, draft->arena, draft->error);
    const char *whole = path != NULL ? path_resolve(path, draft->arena, draft->error) : NULL;
    double number = 0;
    draft->has_failed = draft->has_failed || whole == NULL;
    if (whole == NULL || !file_exists(whole) || number_parse(entry->value, &number)) {
        return entry->value;
    }
    if (word_is(entry->key, "prior_file")) {
        return whole;
    }
    const char *name = draft_format(draft, "tables/%zu-%s.csv", plan->count, entry->key);
    plan_file(plan, name, file_read_text(path, draft->arena, draft->error));
    return name;
}

/* A line that ends in a comma goes on, unless the next has an equals sign. */
static void write_key(const char *key, const char *value, const char *comment, Text *out)
{
    size_t start = out->length;
    const char *quote = ini_file_quote_for(value);
    text_printf(out, "%s = %s", key, quote);
    const bool may_break =
        *quote == '\0' && strchr(value, '=') == NULL && strchr(value, '[') == NULL;
    for (const char *piece = value; *piece != '\0';) {
        const char *comma = may_break ? strstr(piece, ", ") : NULL;
        const size_t length = comma != NULL ? (size_t)(comma - piece) + 1 : strlen(piece);
        if (piece > value && out->length - start + length >= LINE_WIDTH) {
            text_add(out, "\n");
            start = out->length;
            text_add(out, "    ");
        } else if (piece > value) {
            text_add(out, " ");
        }
        text_add_printable(out, piece, length);
        piece += length + (comma != NULL ? 1 : 0);
    }
    text_add(out, quote);
    if (comment != NULL) {
        text_printf(out, " %*s; %s", (int)fmax(COMMENT_COLUMN - (double)(out->length - start), 0),
                    "", comment);
    }
    text_add(out, "\n");
}

static bool has_fleets(const Draft *draft)
{
    bool has_one = false;
    for (size_t i = 0; i < draft->count; i++) {
        has_one = has_one || entry_is_in(&draft->lines[i].entry, "fleet");
    }
    return has_one;
}

static void write_section(Plan *plan, const DraftLine *first, Text *out)
{
    const Draft *draft = plan->draft;
    text_printf(out, "\n[%s]\n", first->entry.section);
    for (const DraftLine *line = first; line < draft->lines + draft->count; line++) {
        if (line->entry.key != NULL && word_is(line->entry.section, first->entry.section)) {
            const bool is_catch = line->file != NULL && word_is(line->entry.key, "tonnes");
            write_key(is_catch ? "file" : line->entry.key, value_to_write(plan, line),
                      line->comment, out);
            if (is_catch && has_fleets(draft)) {
                write_key("column", "catch", "the total of the fleets", out);
            }
        }
    }
}

/* [study] first, and then the kinds of section in the order of the grammar. */
static void plan_study(Plan *plan, const Grammar *grammar)
{
    Draft *draft = plan->draft;
    Text text = {0};
    text_add(&text, OPENING);
    for (size_t turn = 0; turn < grammar->count; turn++) {
        const SectionType type = turn == 0               ? SECTION_STUDY
                                 : turn <= SECTION_STUDY ? turn - 1
                                                         : turn;
        for (const DraftLine *line = draft->lines; line < draft->lines + draft->count; line++) {
            if (entry_is_in(&line->entry, grammar->kinds[type].name) &&
                draft_find(draft, line->entry.section, NULL) == line) {
                write_section(plan, line, &text);
            }
        }
    }
    plan_file(plan, ADVICE_STUDY, draft_take(draft, &text));
}

/* The text without the line that follows this newline. */
static const char *without_line(Draft *draft, const char *text, const char *newline)
{
    return draft_format(draft, "%.*s%s", (int)(newline - text), text,
                        newline + 1 + strcspn(newline + 1, "\n"));
}

/* Whether two studies differ only in that the second has more replicates. That key's place in
 * [study] depends on whether the user gave it. */
static bool extends(Draft *draft, const char *earlier, const char *later)
{
    static const char key[] = "\nreplicates = ";
    const char *before = strstr(earlier, key);
    const char *after = strstr(later, key);
    return before != NULL && after != NULL &&
           strtod(before + strlen(key), NULL) <= strtod(after + strlen(key), NULL) &&
           strcmp(without_line(draft, earlier, before), without_line(draft, later, after)) == 0 &&
           !draft->has_failed;
}

/* Sets *is_there if the file already has this content. */
static bool check_output(Draft *draft, const Output *output, const AdviceRequest *request,
                         bool *is_there)
{
    *is_there = false;
    if (!file_exists(output->path)) {
        return true;
    }
    const char *present = file_read_text(output->path, draft->arena, draft->error);
    *is_there = present != NULL && strcmp(present, output->content) == 0;
    for (size_t i = 0; !*is_there && i < request->n_inputs; i++) {
        if (request->inputs[i] != NULL && file_is_same(request->inputs[i], output->path)) {
            return FAIL_INPUT(
                draft->error,
                "%s: is an input, and would be lost; choose another folder with --out",
                output->path);
        }
    }
    return *is_there || request->overwrite ||
           (present != NULL && extends(draft, present, output->content)) ||
           FAIL_INPUT(draft->error,
                      "%s: is already there, and differs; choose another folder with --out, or "
                      "replace it with --overwrite",
                      output->path);
}

bool files_write(Draft *draft, const RealData *data, const AdviceRequest *request)
{
    Plan plan = {draft, .folder = request->folder};
    const Grammar *grammar = study_grammar(READ_STUDY, draft->arena, draft->error);
    if (grammar == NULL) {
        return false;
    }
    plan_data(&plan, &data->observations);
    plan_study(&plan, grammar);
    bool *is_there = draft->has_failed
                         ? NULL
                         : arena_array(draft->arena, plan.count, sizeof *is_there, draft->error);
    bool ok = is_there != NULL;
    for (size_t i = plan.count; ok && i-- > 0;) {
        ok = check_output(draft, &plan.outputs[i], request, &is_there[i]);
    }
    for (size_t i = 0; ok && i < plan.count; i++) {
        Text text = {0};
        text_add(&text, plan.outputs[i].content);
        ok = is_there[i] || file_write(plan.outputs[i].path, &text, draft->error);
        text_free(&text);
    }
    return ok;
}
