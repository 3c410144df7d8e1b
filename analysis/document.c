#include "analysis/document.h"

#include "base/io/file.h"
#include "base/version.h"
#include "base/words.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FOLD_ABOVE_ROWS = 60, MOST_ROWS = 1500, WRAP_ABOVE_LETTERS = 44 };

static const char STYLE_SHEET[] =
    "body{font:16px/1.5 Helvetica,Arial,sans-serif;color:#1b1f23;background:#fff;margin:0}"
    "main{max-width:66rem;margin:auto;padding:1.5rem 1rem 4rem;overflow-wrap:break-word}"
    "h1{font-size:1.9rem;line-height:1.2;margin:.6em 0}"
    "h2{font-size:1.35rem;margin:2.4em 0 .6em;padding-top:.6em;border-top:1px solid "
    "#ccd3d9;break-after:avoid}"
    "p,figcaption,summary{max-width:48rem}"
    ".lead{font-size:1.15rem}"
    ".warning{background:#fff4e0;border-left:4px solid #D55E00;padding:.6em .9em}"
    ".small,figcaption,summary{font-size:.875rem;color:#444c54}"
    "figure{margin:1.8em 0}figcaption{margin:.5em 0}figcaption b{color:#1b1f23}"
    "pre{white-space:pre-wrap;background:#f3f5f7;padding:.7em "
    ".9em;max-width:46rem;font-size:.85rem}"
    "code{font-size:.85em;color:#667}summary{cursor:pointer;color:#0072B2}"
    ".legend{display:flex;flex-wrap:wrap;gap:.2em 1.3em;font-size:.85rem}"
    ".panels{display:grid;grid-template-columns:repeat(var(--columns),minmax(0,27rem));align-items:"
    "start}"
    ".panels>svg{width:100%;break-inside:avoid}"
    ".scroll{overflow:auto;max-height:75rem}details .scroll{max-height:36rem}"
    "table{border-collapse:collapse;font-size:.82rem;font-variant-numeric:tabular-nums}"
    "th,td{padding:.2em .6em;text-align:left;white-space:nowrap;vertical-align:top}"
    "th{border-bottom:1.5px solid #444;position:sticky;top:0;background:#fff}"
    "tbody "
    "tr:nth-child(even){background:#f3f5f7}.n{text-align:right}.w{white-space:normal;min-width:"
    "24em}"
    "@media screen and "
    "(max-width:56rem){.panels{grid-template-columns:repeat(auto-fill,minmax(17rem,1fr))}"
    "h1{font-size:1.5rem}}"
    "@media "
    "print{body{font-size:10pt}main{padding:0}.drawn{break-inside:avoid}figcaption{break-after:"
    "avoid}"
    ".scroll,details "
    ".scroll{overflow:visible;max-height:none}table{font-size:6.5pt}th{position:static}"
    "th,td{padding:.15em .4em}tr{break-inside:avoid}}";

void document_begin(Document *document, Destination destination, const char *title, Error *error)
{
    *document = (Document){.destination = destination, .error = error};
    Text *html = &document->html;
    text_add(html, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
                   "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
                   "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                   "style-src 'unsafe-inline'\">"
                   "<title>");
    text_add_markup(html, title);
    text_printf(html, "</title><style>%s</style></head><body><main>\n<h1>", STYLE_SHEET);
    text_add_markup(html, title);
    text_add(html, "</h1>\n");
}

bool document_finish(Document *document)
{
    document_paragraph(document, STYLE_SMALL, "Written by glauca %s.", GLAUCA_VERSION);
    text_add(&document->html, "</main></body></html>\n");
    const bool ok = !document->failed &&
                    (document->destination.page == NULL ||
                     file_write(document->destination.page, &document->html, document->error));
    text_free(&document->html);
    arena_free(&document->arena);
    return ok;
}

static const char *format_list(Document *document, const char *format, va_list arguments)
    PRINTF_LIKE(2, 0);

static const char *format_list(Document *document, const char *format, va_list arguments)
{
    const char *text = arena_vprintf(&document->arena, document->error, format, arguments);
    return document_check(document, text != NULL) ? text : "";
}

const char *document_format(Document *document, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = format_list(document, format, arguments);
    va_end(arguments);
    return text;
}

void *document_array(Document *document, size_t count, size_t size)
{
    void *array = arena_array(&document->arena, count, size, document->error);
    return document_check(document, array != NULL) ? array : NULL;
}

void document_heading(Document *document, const char *text)
{
    text_add(&document->html, "<h2>");
    text_add_markup(&document->html, text);
    text_add(&document->html, "</h2>\n");
}

void document_paragraph(Document *document, Style style, const char *format, ...)
{
    static const char *const classes[] = {"", " class=\"lead\"", " class=\"warning\"",
                                          " class=\"small\""};
    va_list arguments;
    va_start(arguments, format);
    text_printf(&document->html, "<p%s>", classes[style]);
    text_add_markup(&document->html, format_list(document, format, arguments));
    text_add(&document->html, "</p>\n");
    va_end(arguments);
}

void document_lines(Document *document, const char *lines)
{
    text_add(&document->html, "<pre>");
    while (*lines != '\0') {
        const size_t length = strcspn(lines, "\n");
        text_add_markup(&document->html, document_format(document, "%.*s", (int)length, lines));
        text_add(&document->html, "\n");
        lines += length + (lines[length] == '\n' ? 1 : 0);
    }
    text_add(&document->html, "</pre>\n");
}

/* Users' names can reach a file's name, so all but letters, digits and _ become -. */
static const char *file_name(Document *document, const char *name, const char *extension)
{
    char *safe = arena_printf(&document->arena, document->error, "%s.%s", name, extension);
    for (size_t i = 0; safe != NULL && name[i] != '\0'; i++) {
        safe[i] = isalnum((unsigned char)name[i]) || name[i] == '_' || (unsigned char)name[i] > 127
                      ? name[i]
                      : '-';
    }
    return document_check(document, safe != NULL) ? safe : "";
}

static void save(Document *document, const char *folder, const char *name, Text *content)
{
    const char *path = document_format(document, "%s/%s", folder, name);
    (void)document_check(document, document->failed || file_write(path, content, document->error));
    text_free(content);
}

static void write_caption(Document *document, const char *kind, size_t number, const char *title,
                          const char *caption, const char *name)
{
    Text *html = &document->html;
    text_printf(html, "<figcaption><b>%s %zu. ", kind, number);
    text_add_markup(html, title);
    text_add(html, ".</b> ");
    text_add_markup(html, caption);
    text_printf(html, " <code>%s</code></figcaption>", name);
}

void document_figure(Document *document, Figure *figure, const char *title, const char *caption)
{
    if (figure->n_panels > 0) {
        const char *name = file_name(document, figure->name, "svg");
        text_add(&document->html, "<figure class=\"drawn\">");
        write_caption(document, "Figure", ++document->n_figures, title, caption, name);
        figure_write_inline(figure, title, &document->html);
        text_add(&document->html, "</figure>\n");
        if (document->destination.figures != NULL) {
            Text svg = {0};
            figure_write_svg(figure, title, &svg);
            save(document, document->destination.figures, name, &svg);
        }
    }
    text_free(&figure->drawing);
}

static void write_row(const Sheet *sheet, size_t row, Text *html)
{
    text_add(html, "<tr>");
    for (size_t column = 0; column < sheet->n_columns; column++) {
        const char *shown = sheet_shown(sheet, row, column);
        const char *class = word_width(shown) > WRAP_ABOVE_LETTERS ? " class=w" : "";
        text_printf(html, "<t%c%s>", row == 0 ? 'h' : 'd',
                    sheet_column_is_numeric(sheet, column) ? " class=n" : class);
        text_add_markup(html, shown);
    }
    text_add(html, row == 0 ? "</thead><tbody>\n" : "\n");
}

static void write_table(const Sheet *sheet, Text *html)
{
    const size_t rows = sheet_rows(sheet) - 1;
    if (rows > MOST_ROWS) {
        text_printf(
            html,
            "<details><summary>Show the first %s of %s rows (--tables writes them all)</summary>",
            number_count(MOST_ROWS).text, number_count(rows).text);
    } else if (rows > FOLD_ABOVE_ROWS) {
        text_printf(html, "<details><summary>Show its %s rows</summary>", number_count(rows).text);
    }
    text_add(html, "<div class=\"scroll\"><table><thead>");
    for (size_t row = 0; row <= rows && row <= MOST_ROWS; row++) {
        write_row(sheet, row, html);
    }
    text_printf(html, "</tbody></table></div>%s", rows > FOLD_ABOVE_ROWS ? "</details>" : "");
}

void document_table(Document *document, Sheet *sheet, const char *name, const char *title,
                    const char *caption)
{
    if (document_check(document, text_check(&sheet->strings, document->error)) &&
        sheet_rows(sheet) > 1) {
        name = file_name(document, name, "csv");
        text_add(&document->html, "<figure>");
        write_caption(document, "Table", ++document->n_tables, title, caption, name);
        write_table(sheet, &document->html);
        text_add(&document->html, "</figure>\n");
        if (document->destination.tables != NULL) {
            Text csv = {0};
            sheet_write_csv(sheet, &csv);
            save(document, document->destination.tables, name, &csv);
        }
    }
    sheet_free(sheet);
}
