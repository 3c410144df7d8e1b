/* A self-contained HTML page of paragraphs, figures and tables. Every string given to it is text:
 * nothing is read as markup. It remembers its first failure, and document_finish reports that. */
#ifndef GLAUCA_ANALYSIS_DOCUMENT_H
#define GLAUCA_ANALYSIS_DOCUMENT_H

#include "analysis/glossary.h"
#include "analysis/plot/figure.h"
#include "base/arena.h"
#include "base/io/sheet.h"

/* Where the page goes, and folders for its figures and tables by name. Any may be NULL. */
typedef struct {
    const char *page;
    const char *figures;
    const char *tables;
    const char *const *inputs; /* which none of them may replace; any may be NULL too */
    size_t n_inputs;
    const Glossary *glossary; /* for a report on a study */
} Destination;

static inline bool destination_is_set(Destination destination)
{
    return destination.page != NULL || destination.figures != NULL || destination.tables != NULL;
}

/* Fails if `path` is one of the inputs. */
bool destination_check(Destination destination, const char *path, Error *error);

typedef enum { FOLD_NONE, FOLD_NEXT, FOLD_REST } Folding;

typedef struct {
    Destination destination;
    Arena arena; /* for what the sections need while they write */
    Text html, contents;
    size_t title_end; /* in html */
    size_t n_headings, n_figures, n_tables;
    Folding folding;
    Error *error;
    bool failed;
} Document;

typedef enum { STYLE_PLAIN, STYLE_LEAD, STYLE_WARNING, STYLE_SMALL } Style;

void document_begin(Document *document, Destination destination, const char *title, Error *error);

/* Writes the page unless something has failed, and frees the document either way. */
bool document_finish(Document *document);

/* Records a failure whose cause is in document->error. Returns whether all is still well. */
static inline bool document_check(Document *document, bool ok)
{
    document->failed = document->failed || !ok;
    return !document->failed;
}

/* A string or zeroed array that lasts as long as the document: "" or NULL after a failure. */
const char *document_format(Document *document, const char *format, ...) PRINTF_LIKE(2, 3);
void *document_array(Document *document, size_t count, size_t size);

void document_heading(Document *document, const char *text);
void document_paragraph(Document *document, Style style, const char *format, ...) PRINTF_LIKE(3, 4);

/* Supporting figures and tables are folded away: the next one, or all until the next heading. */
static inline void document_fold_next(Document *document)
{
    document->folding = document->folding == FOLD_NONE ? FOLD_NEXT : document->folding;
}

static inline void document_fold_rest(Document *document)
{
    document->folding = FOLD_REST;
}

/* Text whose lines are kept as they are, such as those of a file. */
void document_lines(Document *document, const char *lines);

/* These free the figure or the sheet. One without panels or rows is left out. A long table is
 * folded away, and a very long one cut short, in the page but not in its file. */
void document_figure(Document *document, Figure *figure, const char *title, const char *caption);
void document_table(Document *document, Sheet *sheet, const char *name, const char *title,
                    const char *caption);

#endif
