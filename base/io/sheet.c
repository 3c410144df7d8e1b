#include "base/io/sheet.h"

#include "base/words.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t keep(Sheet *sheet, const char *string)
{
    const size_t offset = sheet->strings.length;
    text_append(&sheet->strings, string, strlen(string) + 1);
    return offset;
}

static void add_cell(Sheet *sheet, SheetCell cell)
{
    if (sheet->n_cells == sheet->capacity) {
        const size_t capacity = 2 * sheet->capacity + 64;
        SheetCell *larger = realloc(sheet->cells, capacity * sizeof *larger);
        if (larger == NULL) {
            sheet->strings.failed = true;
            return;
        }
        sheet->cells = larger;
        sheet->capacity = capacity;
    }
    sheet->cells[sheet->n_cells++] = cell;
}

void sheet_text(Sheet *sheet, const char *text)
{
    const size_t offset = keep(sheet, text);
    add_cell(sheet, (SheetCell){offset, offset, false});
}

void sheet_texts(Sheet *sheet, const char *const *null_terminated)
{
    for (; *null_terminated != NULL; null_terminated++) {
        sheet_text(sheet, *null_terminated);
    }
}

void sheet_heading(Sheet *sheet, const char *name, const char *label)
{
    const size_t exact = keep(sheet, name);
    add_cell(sheet, (SheetCell){exact, keep(sheet, label), false});
}

void sheet_number_as(Sheet *sheet, double value, const char *shown)
{
    const size_t exact = keep(sheet, isnan(value) ? "" : number_text(value).text);
    add_cell(sheet, (SheetCell){exact, keep(sheet, shown), true});
}

void sheet_number(Sheet *sheet, double value, int significant_digits)
{
    sheet_number_as(sheet, value, number_rounded(value, significant_digits).text);
}

void sheet_decimal(Sheet *sheet, double value, int decimals)
{
    NumberText shown = number_rounded(value, 3);
    if (fabs(value) < 1e6) {
        const bool rounds_to_zero = fabs(value) < 0.5 * pow(10, -decimals);
        (void)snprintf(shown.text, sizeof shown.text, "%.*f", decimals, rounds_to_zero ? 0 : value);
    }
    sheet_number_as(sheet, value, shown.text);
}

void sheet_count(Sheet *sheet, size_t count)
{
    sheet_number_as(sheet, (double)count, number_count(count).text);
}

void sheet_end_row(Sheet *sheet)
{
    if (sheet->n_columns == 0) {
        sheet->n_columns = sheet->n_cells;
    }
    while (sheet->n_columns > 0 && sheet->n_cells % sheet->n_columns != 0 &&
           !sheet->strings.failed) {
        sheet_text(sheet, "");
    }
}

size_t sheet_rows(const Sheet *sheet)
{
    return sheet->n_columns == 0 || sheet->strings.failed ? 0 : sheet->n_cells / sheet->n_columns;
}

const char *sheet_exact(const Sheet *sheet, size_t row, size_t column)
{
    return sheet->strings.data + sheet->cells[row * sheet->n_columns + column].exact;
}

const char *sheet_shown(const Sheet *sheet, size_t row, size_t column)
{
    return sheet->strings.data + sheet->cells[row * sheet->n_columns + column].shown;
}

bool sheet_column_is_numeric(const Sheet *sheet, size_t column)
{
    return sheet_rows(sheet) > 1 && sheet->cells[sheet->n_columns + column].is_number;
}

static void write_csv_text(const char *text, Text *out)
{
    Text safe = {0};
    if (*text != '\0' && strchr("=+-@\t\r", *text) != NULL) {
        text_add(&safe, "'");
    }
    text_add(&safe, text);
    if (strpbrk(text, ",;\"\t\r\n") != NULL) {
        text_add_quoted(out, text_string(&safe), '"');
    } else {
        text_add(out, text_string(&safe));
    }
    out->failed |= safe.failed;
    text_free(&safe);
}

void sheet_write_csv(const Sheet *sheet, Text *out)
{
    out->failed |= sheet->strings.failed;
    for (size_t i = 0; i < sheet_rows(sheet) * sheet->n_columns; i++) {
        const char *exact = sheet->strings.data + sheet->cells[i].exact;
        if (sheet->cells[i].is_number) {
            text_add(out, exact);
        } else {
            write_csv_text(exact, out);
        }
        text_add(out, (i + 1) % sheet->n_columns == 0 ? "\n" : ",");
    }
}

static void write_aligned_row(const Sheet *sheet, size_t row, const size_t *widths, Text *out)
{
    for (size_t column = 0; column < sheet->n_columns; column++) {
        const char *shown = sheet_shown(sheet, row, column);
        const int padding = (int)(widths[column] - word_width(shown));
        const bool right = sheet_column_is_numeric(sheet, column);
        text_printf(out, "%*s%s%*s", right ? padding : 0, "", shown, 2 + (right ? 0 : padding), "");
    }
    while (out->length > 0 && out->data[out->length - 1] == ' ') {
        out->data[--out->length] = '\0';
    }
    text_add(out, "\n");
}

void sheet_write_aligned(const Sheet *sheet, Text *out)
{
    size_t *widths = calloc(sheet->n_columns + 1, sizeof *widths);
    out->failed |= sheet->strings.failed || widths == NULL;
    const size_t rows = widths == NULL ? 0 : sheet_rows(sheet);
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < sheet->n_columns; column++) {
            const size_t width = word_width(sheet_shown(sheet, row, column));
            widths[column] = width > widths[column] ? width : widths[column];
        }
    }
    for (size_t row = 0; row < rows; row++) {
        write_aligned_row(sheet, row, widths, out);
    }
    free(widths);
}

void sheet_clear(Sheet *sheet)
{
    text_clear(&sheet->strings);
    sheet->n_cells = 0;
}

void sheet_free(Sheet *sheet)
{
    text_free(&sheet->strings);
    free(sheet->cells);
    *sheet = (Sheet){0};
}

void sheet_headings(Sheet *sheet, const char *const (*headings)[2], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sheet_heading(sheet, headings[i][0], headings[i][1]);
    }
    sheet_end_row(sheet);
}
