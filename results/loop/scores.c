#include "results/loop/scores.h"

#define SCORE_TEXT(id, name, label, definition) {name, label, definition},
const ScoreText SCORE_TEXTS[SCORE_COUNT] = {SCORES(SCORE_TEXT) SCORE_OF_ALL(SCORE_TEXT)};
