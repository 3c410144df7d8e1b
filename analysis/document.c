#include "analysis/document.h"

#include "analysis/headings.h"
#include "base/io/file.h"
#include "base/version.h"
#include "base/words.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

enum { FOLD_ABOVE_ROWS = 25, PRINT_UP_TO_ROWS = 60, MOST_ROWS = 1500, WRAP_ABOVE_LETTERS = 44 };

/* clang-format off */
static const char STYLE_SHEET[] =
    "body{font:16px/1.5 Helvetica,Arial,sans-serif;color:#1b1f23;background:#fff;margin:0}"
    "main{max-width:66rem;margin:auto;padding:1.5rem 1rem 4rem;overflow-wrap:break-word}"
    "h1{font-size:1.9rem;line-height:1.2;margin:.6em 0}"
    "h2{font-size:1.35rem;margin:2em 0 .6em;padding-top:.6em;border-top:1px solid #ccd3d9;"
    "break-after:avoid}"
    "a{color:#0072B2;text-decoration:none}a:hover{text-decoration:underline}"
    "h2 a{float:right;font-size:.8rem;font-weight:400;margin:.5em 0 0 1em}"
    "nav{background:#f3f5f7;padding:.6em .9em;font-size:.875rem;max-width:46rem}"
    "nav ol{margin:.2em 0 0;padding:0;list-style:decimal inside;columns:17rem}"
    "p,figcaption,summary{max-width:48rem}"
    ".lead{font-size:1.15rem}"
    ".warning{background:#fff4e0;border-left:4px solid #D55E00;padding:.6em .9em}"
    ".small,figcaption,summary{font-size:.875rem;color:#444c54}"
    "figure{margin:1.8em 0}figcaption{margin:.5em 0}figcaption b{color:#1b1f23}"
    "details{margin:.7em 0}details figure{margin:0 0 1.8em}summary{cursor:pointer;color:#0072B2}"
    "pre{white-space:pre-wrap;background:#f3f5f7;padding:.7em .9em;max-width:46rem;"
    "font-size:.85rem}"
    "code{font-size:.85em;color:#667}"
    ".legend{display:flex;flex-wrap:wrap;gap:.2em 1.3em;font-size:.85rem}"
    ".panels{display:grid;grid-template-columns:repeat(var(--columns),minmax(0,27rem));"
    "align-items:start}"
    ".panels>svg{width:100%;break-inside:avoid}"
    ".scroll{overflow:auto;max-height:75rem}details .scroll{max-height:36rem}"
    "table{border-collapse:collapse;font-size:.82rem;font-variant-numeric:tabular-nums}"
    "th,td{padding:.2em .6em;text-align:left;white-space:nowrap;vertical-align:top}"
    "th{border-bottom:1.5px solid #444;position:sticky;top:0;background:#fff;white-space:normal;"
    "vertical-align:bottom;line-height:1.2;max-width:8em}"
    "tbody tr:nth-child(even){background:#f3f5f7}"
    ".n{text-align:right}.w{white-space:normal;min-width:24em}"
    "@media screen and (max-width:56rem){h1{font-size:1.5rem}"
    ".panels{grid-template-columns:repeat(auto-fill,minmax(17rem,1fr))}}"
    "@media print{body{font-size:10pt}main{padding:0}h2 a{display:none}"
    ".drawn{break-inside:avoid}figcaption,summary{break-after:avoid}"
    "details:not(.long)::details-content{content-visibility:visible}"
    "details:not(.long) summary{list-style:none;color:#1b1f23}"
    ".scroll,details .scroll{overflow:visible;max-height:none}"
    "table{font-size:6.5pt}th{position:static}th,td{padding:.15em .4em}tr{break-inside:avoid}}";
/* clang-format on */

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
    document->title_end = html->length;
}

/* The headings are known only at the end, and their list goes under the title. */
static void insert_contents(Document *document)
{
    Text *html = &document->html;
    if (document->n_headings > 0 && !html->failed) {
        Text whole = {.failed = document->contents.failed};
        text_append(&whole, html->data, document->title_end);
        text_printf(&whole, "<nav id=\"contents\"><b>Contents</b><ol>%s</ol></nav>\n",
                    text_string(&document->contents));
        text_add(&whole, html->data + document->title_end);
        text_free(html);
        *html = whole;
    }
    text_free(&document->contents);
}

bool document_finish(Document *document)
{
    document_paragraph(document, STYLE_SMALL, "Written by glauca %s.", GLAUCA_VERSION);
    text_add(&document->html, "</main></body></html>\n");
    insert_contents(document);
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
    const size_t number = ++document->n_headings;
    document->folding = FOLD_NONE;
    text_printf(&document->contents, "<li><a href=\"#part%zu\">", number);
    text_add_markup(&document->contents, text);
    text_add(&document->contents, "</a>");
    text_printf(&document->html, "<h2 id=\"part%zu\"><a href=\"#contents\">Contents</a>", number);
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

bool destination_check(Destination destination, const char *path, Error *error)
{
    for (size_t i = 0; path != NULL && i < destination.n_inputs; i++) {
        if (destination.inputs[i] != NULL && file_is_same(path, destination.inputs[i])) {
            return FAIL_INPUT(error,
                              "%s: is an input or another output, and would be lost; choose "
                              "another name or folder",
                              path);
        }
    }
    return true;
}

static void save(Document *document, const char *folder, const char *name, Text *content)
{
    const char *path = document_format(document, "%s/%s", folder, name);
    (void)document_check(document,
                         document->failed ||
                             (destination_check(document->destination, path, document->error) &&
                              file_write(path, content, document->error)));
    text_free(content);
}

typedef struct {
    size_t number;
    const char *title, *caption, *file;
    size_t rows; /* 0 for a figure */
} Exhibit;

/* Returns the markup that ends it. A folded one shows only its title, until that is clicked. */
static const char *begin_exhibit(Document *document, Exhibit exhibit)
{
    Text *html = &document->html;
    const bool is_folded = document->folding != FOLD_NONE || exhibit.rows > FOLD_ABOVE_ROWS;
    const char *opening =
        exhibit.rows > 0 ? "<figure><figcaption>" : "<figure class=\"drawn\"><figcaption>";
    const char *fold = exhibit.rows > PRINT_UP_TO_ROWS ? "<details class=\"long\"><summary>"
                                                       : "<details><summary>";
    text_printf(html, "%s<b>%s %zu. ", is_folded ? fold : opening,
                exhibit.rows > 0 ? "Table" : "Figure", exhibit.number);
    text_add_markup(html, exhibit.title);
    text_add(html, ".</b> ");
    if (exhibit.rows > MOST_ROWS) {
        text_printf(html, "The first %s of %s rows (--tables writes them all).",
                    number_count(MOST_ROWS).text, number_count(exhibit.rows).text);
    } else if (exhibit.rows > FOLD_ABOVE_ROWS) {
        text_printf(html, "%s rows.", number_count(exhibit.rows).text);
    }
    if (is_folded) {
        text_printf(html, "</summary>%s", opening);
    }
    text_add_markup(html, exhibit.caption);
    text_printf(html, " <code>%s</code></figcaption>", exhibit.file);
    return is_folded ? "</figure></details>\n" : "</figure>\n";
}

static void pass_exhibit(Document *document)
{
    document->folding = document->folding == FOLD_NEXT ? FOLD_NONE : document->folding;
}

void document_figure(Document *document, Figure *figure, const char *title, const char *caption)
{
    if (figure->n_panels > 0) {
        const char *name = file_name(document, figure->name, "svg");
        const char *end =
            begin_exhibit(document, (Exhibit){++document->n_figures, title, caption, name, 0});
        figure_write_inline(figure, title, &document->html);
        text_add(&document->html, end);
        if (document->destination.figures != NULL) {
            Text svg = {0};
            figure_write_svg(figure, title, &svg);
            save(document, document->destination.figures, name, &svg);
        }
    }
    pass_exhibit(document);
    text_free(&figure->drawing);
}

/* The name in the CSV file appears when the pointer rests on a heading. */
static void write_headings(const Sheet *sheet, Text *html)
{
    Text label = {0};
    text_add(html, "<thead><tr>");
    for (size_t column = 0; column < sheet->n_columns; column++) {
        const char *name = sheet_exact(sheet, 0, column);
        const char *shown = sheet_shown(sheet, 0, column);
        text_clear(&label);
        heading_add_label(name, &label);
        text_printf(html, "<th%s title=\"",
                    sheet_column_is_numeric(sheet, column) ? " class=n" : "");
        text_add_markup(html, name);
        text_add(html, "\">");
        text_add_markup(html, strcmp(name, shown) == 0 ? text_string(&label) : shown);
        html->failed |= label.failed;
    }
    text_add(html, "</thead><tbody>\n");
    text_free(&label);
}

static void write_row(const Sheet *sheet, size_t row, Text *html)
{
    text_add(html, "<tr>");
    for (size_t column = 0; column < sheet->n_columns; column++) {
        const char *shown = sheet_shown(sheet, row, column);
        const char *class = word_width(shown) > WRAP_ABOVE_LETTERS ? " class=w" : "";
        text_printf(html, "<td%s>", sheet_column_is_numeric(sheet, column) ? " class=n" : class);
        text_add_markup(html, shown);
    }
    text_add(html, "\n");
}

static void write_table(const Sheet *sheet, Text *html)
{
    text_add(html, "<div class=\"scroll\"><table>");
    write_headings(sheet, html);
    for (size_t row = 1; row < sheet_rows(sheet) && row <= MOST_ROWS; row++) {
        write_row(sheet, row, html);
    }
    text_add(html, "</tbody></table></div>");
}

void document_table(Document *document, Sheet *sheet, const char *name, const char *title,
                    const char *caption)
{
    if (document_check(document, text_check(&sheet->strings, document->error)) &&
        sheet_rows(sheet) > 1) {
        name = file_name(document, name, "csv");
        const char *end = begin_exhibit(
            document, (Exhibit){++document->n_tables, title, caption, name, sheet_rows(sheet) - 1});
        write_table(sheet, &document->html);
        text_add(&document->html, end);
        if (document->destination.tables != NULL) {
            Text csv = {0};
            sheet_write_csv(sheet, &csv);
            save(document, document->destination.tables, name, &csv);
        }
    }
    pass_exhibit(document);
    sheet_free(sheet);
}
