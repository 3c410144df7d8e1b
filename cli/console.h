/* Results go to standard output; notes and warnings to standard error. */
#ifndef GLAUCA_CLI_CONSOLE_H
#define GLAUCA_CLI_CONSOLE_H

#include "base/io/sheet.h"
#include "base/words.h"

bool console_print(const Text *text, Error *error);

/* Prints the text and frees it. */
bool console_finish(Text *text, Error *error);

/* Prints the sheet's rows and empties it. */
bool console_print_sheet(Sheet *sheet, bool as_csv, Error *error);

void console_note(const char *format, ...) PRINTF_LIKE(1, 2);

/* A note for each line that is not empty. */
void console_note_lines(const char *opening, const char *lines);

void console_warn_at(Place place, const char *warning);

/* "8.5 s", "12 min", "3.2 h". */
NumberText console_duration(double seconds);

#endif
