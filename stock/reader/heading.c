#include "stock/reader/heading.h"

#include "base/words.h"
#include "stock/reader/vocabulary.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* How many words of each class a heading has, outside brackets and inside. */
typedef struct {
    size_t outside[WORD_UNKNOWN + 1], inside[WORD_UNKNOWN + 1];
    size_t n_words;
    bool opens_with_number; /* "n", "no" or "number" */
} Tally;

static bool is_letter(char c)
{
    return isalpha((unsigned char)c) || (unsigned char)c >= 0x80;
}

/* Words part at punctuation, between letters and digits, and where a capital follows a small
 * letter. Returns the rest of the text, or NULL if it has no word. */
static const char *next_word(const char *text, char word[HEADING_ROOM])
{
    while (*text != '\0' && !is_letter(*text) && !isdigit((unsigned char)*text)) {
        text++;
    }
    size_t length = 0;
    const bool of_letters = is_letter(*text);
    while (length + 1 < HEADING_ROOM &&
           (of_letters ? is_letter(text[length]) : isdigit((unsigned char)text[length]) != 0)) {
        if (length > 0 && isupper((unsigned char)text[length]) &&
            islower((unsigned char)text[length - 1])) {
            break;
        }
        word[length] = (char)tolower((unsigned char)text[length]);
        length++;
    }
    word[length] = '\0';
    return length > 0 ? text + length : NULL;
}

static void append_word(char list[HEADING_ROOM], const char *word, const char *between)
{
    const size_t length = strlen(list);
    (void)snprintf(list + length, HEADING_ROOM - length, "%s%.*s", length > 0 ? between : "",
                   (int)(HEADING_ROOM - length), word);
}

static void join_words(const char *text, const char *between, char joined[HEADING_ROOM])
{
    char word[HEADING_ROOM];
    joined[0] = '\0';
    while ((text = next_word(text, word)) != NULL) {
        append_word(joined, word, between);
    }
}

void heading_words(const char *heading, char words[HEADING_ROOM])
{
    join_words(heading, " ", words);
}

static bool is_listed(const char *word, const char *list)
{
    char key[HEADING_ROOM + 2];
    (void)snprintf(key, sizeof key, "%c%s%c", list[0], word, list[0]);
    return strstr(list, key) != NULL;
}

static WordClass classify(const char *word)
{
    WordClass class = 0;
    while (class < WORD_UNKNOWN && !is_listed(word, VOCABULARY[class])) {
        class ++;
    }
    return class;
}

static const char *unit_of(const char *word, WordClass class)
{
    if (class == WORD_TONNES || class == WORD_NUMBER) {
        return class == WORD_TONNES ? "tonnes" : "numbers";
    }
    static const char *const units[] = {"kg", "kt", "lb", "pounds", "grams"};
    for (size_t i = 0; class == WORD_UNIT && i < COUNT_OF(units); i++) {
        if (word_starts(word, units[i])) {
            return units[i];
        }
    }
    return NULL;
}

static void take_word(const char *word, bool is_inside, Meaning *meaning, Tally *tally)
{
    const WordClass class = classify(word);
    const char *unit = unit_of(word, class);
    meaning->unit = unit != NULL ? unit : meaning->unit;
    (is_inside ? tally->inside : tally->outside)[class]++;
    tally->opens_with_number |= tally->n_words++ == 0 && class == WORD_NUMBER;
    const bool qualifies = (class >= WORD_SE && class <= WORD_INTERVAL) || class == WORD_FILLER;
    if (class == WORD_MAYBE_LIMIT && !is_inside) {
        memcpy(meaning->limited, meaning->subject, sizeof meaning->limited);
        append_word(meaning->name, word, " ");
        append_word(meaning->subject, word, " ");
    }
    if (!qualifies && !is_inside) {
        append_word(meaning->name, word, " ");
    }
    if ((class >= WORD_GEAR || class == WORD_SURVEY) && !is_inside) {
        append_word(meaning->subject, word, " ");
        append_word(meaning->limited, word, " ");
    }
}

static Tally tally_words(const char *heading, Meaning *meaning)
{
    Tally tally = {0};
    const char *bracket = heading + strcspn(heading, "([");
    char word[HEADING_ROOM];
    for (const char *rest = heading; (rest = next_word(rest, word)) != NULL;) {
        take_word(word, rest > bracket, meaning, &tally);
    }
    return tally;
}

static bool has_anywhere(const Tally *tally, WordClass class)
{
    return tally->outside[class] + tally->inside[class] > 0;
}

/* Takes a percentage off the subject, as in q2.5, L95 or 97.5%. */
static bool strip_percentage(char subject[HEADING_ROOM])
{
    static const char *const endings[] = {"2 5", "97 5", "025", "975", "95", "05", "90", NULL};
    const size_t length = strlen(subject);
    for (const char *const *ending = endings; *ending != NULL; ending++) {
        const size_t start = length - strlen(*ending);
        if (length >= strlen(*ending) && strcmp(subject + start, *ending) == 0 &&
            (start == 0 || subject[start - 1] == ' ')) {
            subject[start > 0 ? start - 1 : 0] = '\0';
            subject[word_in(subject, WORD_LIST("p", "q", "x")) ? 0 : length] = '\0';
            return true;
        }
    }
    return false;
}

static Limit find_limit(const Tally *tally, Meaning *meaning)
{
    const bool is_interval = has_anywhere(tally, WORD_INTERVAL);
    const bool is_side = has_anywhere(tally, WORD_MAYBE_LIMIT);
    if (has_anywhere(tally, WORD_LIMIT)) {
        memcpy(meaning->limited, meaning->subject, sizeof meaning->limited);
    }
    const bool is_percentage = strip_percentage(meaning->limited);
    if (has_anywhere(tally, WORD_LIMIT) || is_interval || (is_side && is_percentage)) {
        return LIMIT_PROBABLE;
    }
    return is_side || is_percentage ? LIMIT_POSSIBLE : LIMIT_NO;
}

/* The kinds that are never a stock's catch or abundance; KIND_NAME if it is none of them. */
static Kind find_exclusion(const char *heading, const Tally *tally, Meaning *meaning)
{
    const size_t *has = tally->outside;
    const bool is_rate = has[WORD_PER] > 0 || (has[WORD_INDEX] > 0 && has[WORD_CATCH] == 0);
    const bool is_share = strchr(heading, '%') != NULL && meaning->limit == LIMIT_NO;
    if (has_anywhere(tally, WORD_QUOTA)) {
        return KIND_QUOTA;
    }
    if (has_anywhere(tally, WORD_PRICE) || strchr(heading, '$') != NULL ||
        strstr(heading, "\u20AC") != NULL) {
        return KIND_PRICE;
    }
    if (has[WORD_OTHER] > 0 || is_share) {
        return KIND_OTHER;
    }
    if (has[WORD_EFFORT] > 0 && has[WORD_PER] == 0) {
        return KIND_EFFORT;
    }
    const bool is_unit_of_effort = has[WORD_TIME_FISHED] > 0 && !is_rate;
    if (tally->opens_with_number && !is_rate && (is_unit_of_effort || has[WORD_COUNTED] > 0)) {
        return is_unit_of_effort ? KIND_EFFORT : KIND_COUNT;
    }
    meaning->could_be_name = *meaning->subject != '\0' || has[WORD_CATCH] > 0;
    if (has[WORD_MAYBE_QUOTA] > 0 && meaning->limit == LIMIT_NO) {
        meaning->could_be_name = *meaning->subject != '\0';
        return KIND_QUOTA;
    }
    if (is_unit_of_effort || (has[WORD_COUNTED] > 0 && !is_rate)) {
        return is_unit_of_effort ? KIND_EFFORT : KIND_COUNT;
    }
    const bool is_symbol = word_in(heading, WORD_LIST("f", "q"));
    meaning->could_be_name &= !is_symbol;
    return has[WORD_MAYBE_OTHER] + has[WORD_LOG] > 0 || is_symbol ? KIND_OTHER : KIND_NAME;
}

static Kind find_series_kind(const char *heading, const Tally *tally, const Meaning *meaning)
{
    const size_t *has = tally->outside;
    const bool is_bare = *meaning->subject == '\0';
    if (has[WORD_PER] > 0 || word_starts(heading, "index") || word_starts(heading, "cpue")) {
        return KIND_INDEX;
    }
    if (has[WORD_LANDINGS] + has[WORD_DISCARDS] > 0 && !word_starts(heading, "catch")) {
        return has[WORD_DISCARDS] > 0 ? KIND_DISCARDS : KIND_LANDINGS;
    }
    if (has[WORD_CATCH] > 0 || word_starts(heading, "catch")) {
        return KIND_CATCH;
    }
    if (has_anywhere(tally, WORD_INDEX) || has[WORD_SURVEY] > 0) {
        return KIND_INDEX;
    }
    if (tally->inside[WORD_CATCH] > 0 || (is_bare && has[WORD_TONNES] > 0)) {
        return KIND_CATCH;
    }
    if (is_bare && has[WORD_NUMBER] > 0) {
        return KIND_COUNT;
    }
    return is_bare && has[WORD_VALUE] + has[WORD_AVERAGE] > 0 ? KIND_VALUE : KIND_NAME;
}

static Kind find_kind(const char *heading, const Tally *tally, Meaning *meaning)
{
    const size_t *has = tally->outside;
    const bool is_r_name =
        word_in(meaning->name, WORD_LIST("x", "x 1", "unnamed 0")) || word_starts(heading, "...");
    if (tally->n_words == 0 || is_r_name || has[WORD_ROW] == tally->n_words) {
        return KIND_ROW_NAME;
    }
    if (has[WORD_REMARK] > 0 && has[WORD_INDEX] + has[WORD_CATCH] == 0 &&
        *meaning->subject == '\0') {
        return KIND_REMARK;
    }
    if (has_anywhere(tally, WORD_SE) || has_anywhere(tally, WORD_CV)) {
        return KIND_SE;
    }
    const Kind excluded = find_exclusion(heading, tally, meaning);
    if (excluded != KIND_NAME) {
        return excluded;
    }
    meaning->could_be_name = has[WORD_SURVEY] > 0 && !has_anywhere(tally, WORD_INDEX);
    return find_series_kind(heading, tally, meaning);
}

Meaning heading_meaning(const char *heading)
{
    Meaning meaning = {.unit = ""};
    const Tally tally = tally_words(heading, &meaning);
    meaning.limit = find_limit(&tally, &meaning);
    meaning.kind = find_kind(heading, &tally, &meaning);
    const bool is_log = has_anywhere(&tally, WORD_LOG) || word_has(heading, "log");
    meaning.spread = has_anywhere(&tally, WORD_CV) ? SPREAD_CV : SPREAD_SE;
    meaning.spread = is_log && meaning.spread == SPREAD_SE ? SPREAD_LOG_SE : meaning.spread;
    meaning.could_be_code = strlen(heading) <= 3 && tally.n_words == 1 &&
                            tally.outside[WORD_QUOTA] + tally.outside[WORD_OTHER] == 0;
    meaning.is_total = tally.outside[WORD_TOTAL] > 0;
    meaning.is_average = tally.outside[WORD_AVERAGE] > 0;
    meaning.is_gear = tally.outside[WORD_GEAR] > 0;
    meaning.is_variant = has_anywhere(&tally, WORD_VARIANT) || tally.outside[WORD_NUMBER] > 0;
    return meaning;
}

Grouping heading_grouping(const char *heading, bool *may_be_codes)
{
    char words[HEADING_ROOM];
    heading_words(heading, words);
    *may_be_codes = !is_listed(words, FLEET_HEADINGS);
    if (is_listed(words, CODED_FLEET_HEADINGS) || !*may_be_codes) {
        return GROUP_FLEET;
    }
    if (is_listed(words, STOCK_HEADINGS)) {
        return GROUP_STOCK;
    }
    if (is_listed(words, SEASON_HEADINGS)) {
        return GROUP_SEASON;
    }
    *may_be_codes = false;
    return is_listed(words, UNIT_HEADINGS) ? GROUP_UNIT : GROUP_NONE;
}

bool headings_match(const char *a, const char *b)
{
    char first[HEADING_ROOM];
    char second[HEADING_ROOM];
    join_words(a, "", first);
    join_words(b, "", second);
    return *first != '\0' && strcmp(first, second) == 0;
}
