#include "stock/quantity.h"

#include "base/words.h"

#define NAME(id, name, label, has_truth) name,
#define LABEL(id, name, label, has_truth) label,
#define HAS_TRUTH(id, name, label, has_truth) has_truth,
const char *const QUANTITY_NAMES[QUANTITY_COUNT] = {QUANTITIES(NAME)};
const char *const QUANTITY_LABELS[QUANTITY_COUNT] = {QUANTITIES(LABEL)};
const bool QUANTITY_HAS_TRUTH[QUANTITY_COUNT] = {QUANTITIES(HAS_TRUTH)};
const char *const FIT_STATUS_NAMES[FIT_STATUS_COUNT] = {"ok", "imprecise", "not_converged",
                                                        "failed", "catch_not_supplied"};

const char *const SUMMARY_HEADINGS[] = {"quantity", "mean", "sd", "q2.5", "q50", "q97.5", NULL};

/* A constant's SD is zero, whatever rounding has left. */
void summary_add(Sheet *sheet, const char *name, const Summary *summary)
{
    sheet_text(sheet, name);
    sheet_number(sheet, summary->mean, 3);
    sheet_number(sheet, summary->sd < 1e-12 * fabs(summary->mean) ? 0 : summary->sd, 3);
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        sheet_number(sheet, summary->quantile[level], 3);
    }
}

bool quantity_find(const char *word, Quantity *found, Error *error)
{
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (QUANTITY_HAS_TRUTH[q] &&
            (word_is(word, QUANTITY_NAMES[q]) || word_is(word, QUANTITY_LABELS[q]))) {
            *found = q;
            return true;
        }
    }
    error_set(error, ERROR_INPUT, "\"%s\" is not a quantity with a true value; choose from", word);
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (QUANTITY_HAS_TRUTH[q]) {
            error_append(error, "%s %s", q > 0 ? "," : "", QUANTITY_NAMES[q]);
        }
    }
    return false;
}

bool quantity_list_parse(const char *text, Arena *arena, QuantityList *list, Error *error)
{
    Words words = {0};
    bool is_listed[QUANTITY_COUNT] = {false};
    *list = (QuantityList){0};
    bool ok = words_split(text, arena, &words, error);
    for (size_t i = 0; ok && (i < words.count || i == 0); i++) {
        Quantity q = 0;
        ok = quantity_find(words.count > 0 ? words.items[i] : "", &q, error);
        if (ok && !is_listed[q]) {
            is_listed[q] = true;
            list->items[list->count++] = q;
        }
    }
    return ok;
}
