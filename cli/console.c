#include "cli/console.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool console_print(const Text *text, Error *error)
{
    if (!text_check(text, error)) {
        return false;
    }
    if (fwrite(text_string(text), 1, text->length, stdout) == text->length && fflush(stdout) == 0) {
        return true;
    }
    /* A reader such as `head` has seen enough: that ends the command, but needs no message. */
    return errno == EPIPE ? FAIL_RUNTIME(error, "%s", "")
                          : FAIL_RUNTIME(error, "cannot write the output (%s)", strerror(errno));
}

bool console_finish(Text *text, Error *error)
{
    const bool ok = console_print(text, error);
    text_free(text);
    return ok;
}

bool console_print_sheet(Sheet *sheet, bool as_csv, Error *error)
{
    Text text = {0};
    (as_csv ? sheet_write_csv : sheet_write_aligned)(sheet, &text);
    sheet_clear(sheet);
    return console_finish(&text, error);
}

/* One write for the line, so that tasks sharing a log do not interleave. A failure to write to
 * standard error has nowhere to be reported. */
void console_note(const char *format, ...)
{
    char line[8192];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    (void)fprintf(stderr, "glauca: %s\n", length < 0 ? format : line);
}

void console_note_lines(const char *opening, const char *lines)
{
    for (const char *line = lines; *line != '\0'; line += strcspn(line, "\n") + 1) {
        if (*line != '\n') {
            console_note("%s%.*s", opening, (int)strcspn(line, "\n"), line);
        }
    }
}

void console_warn_at(Place place, const char *warning)
{
    Error located;
    (void)FAIL_AT(&located, place, "%s", warning);
    console_note("warning: %s", located.message);
}

NumberText console_duration(double seconds)
{
    static const struct {
        double size;
        const char *name;
    } units[] = {{1, "s"}, {60, "min"}, {3600, "h"}, {86400, "days"}};
    size_t unit = 0;
    while (unit + 1 < COUNT_OF(units) && seconds >= 2 * units[unit + 1].size) {
        unit++;
    }
    NumberText out;
    const double amount = seconds / units[unit].size;
    (void)snprintf(out.text, sizeof out.text, "%.*f %s", amount < 9.95, amount, units[unit].name);
    return out;
}
