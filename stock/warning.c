#include "stock/warning.h"

#define WARNING_TEXT(id, name, topic, meaning) {name, ABOUT_##topic, meaning},
const WarningText WARNING_TEXTS[WARNING_COUNT] = {WARNINGS(WARNING_TEXT)};
