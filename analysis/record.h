/* What any study's report reads from its database as it stands. Each records any failure in the
 * document, and then gives "" or no rows. */
#ifndef GLAUCA_ANALYSIS_RECORD_H
#define GLAUCA_ANALYSIS_RECORD_H

#include "analysis/document.h"
#include "results/coverage.h"
#include "results/database.h"

Rows record_select(Document *document, Database *database, const char *sql);
Rows record_select_text(Document *document, Database *database, Text *sql); /* and frees it */

/* A row of the table `settings`, as text or as one number. */
const char *record_setting(Document *document, Database *database, const char *section,
                           const char *key);
double record_number(Document *document, Database *database, const char *section, const char *key,
                     double fallback);

/* "the Schaefer model with half the Leslie prior". Methods count from 0. */
const char *record_method_in_words(Document *document, Database *database, size_t method);

/* A paragraph that says what the names of the methods stand for. */
void record_write_method_names(Document *document, Database *database);

/* A table of the query's rows, as they are. */
void record_tabulate(Document *document, Database *database, const char *const *headings,
                     const char *sql, const char *name, const char *title, const char *caption);

/* Warns of reference points that mean little, and of results that a later version would correct. */
void record_warn(Document *document, Database *database);

void record_warn_if_incomplete(Document *document, const Extent *extent, size_t n_methods,
                               size_t n_stored);

/* How often each method or procedure met each warning, if any did. */
void record_write_warnings(Document *document, Database *database);

/* What is needed to redo the study: its methods, its settings, and the runs that made the database.
 */
void record_write_design(Document *document, Database *database);

#endif
