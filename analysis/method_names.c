/* What a study's methods are, in words. */
#include "analysis/record.h"
#include "base/words.h"
#include "stock/production.h"

#include <string.h>

/* The shape p, whichever key gives it; NaN if it is estimated, or is a factor. */
static double fixed_shape(Document *document, Database *database, const char *section)
{
    double m = record_number(document, database, section, "m", NAN);
    const double peak = record_number(document, database, section, "bmsy_over_k", NAN);
    if (!isnan(peak)) {
        (void)document_check(document, production_m_for_peak(peak, &m, document->error));
    }
    return isnan(m) ? record_number(document, database, section, "shape", NAN) : m - 1;
}

static const char *model_in_words(Document *document, Database *database, const char *name)
{
    const char *section = document_format(document, "model.%s", name);
    const char *description = record_setting(document, database, section, "description");
    if (*description != '\0') {
        return description;
    }
    const EngineEntry engine = document->destination.glossary->engine(
        record_setting(document, database, section, "engine"));
    if (engine.is_program) {
        return document_format(document, "your program %s", name);
    }
    if (!engine.has_curve) {
        return document_format(document, "the %smodel", engine.adjective);
    }
    const char *curve = production_curve_name(fixed_shape(document, database, section));
    curve = curve != NULL ? curve : "Pella-Tomlinson";
    if (word_is(record_setting(document, database, section, "curve"), "fletcher_schaefer")) {
        curve = "Fletcher-Schaefer";
    }
    return document_format(document, "the %s%s model", engine.adjective, curve);
}

static const char *description_of(Document *document, Database *database, const char *prior)
{
    return record_setting(document, database, document_format(document, "prior.%s", prior),
                          "description");
}

/* A description may go on after a comma. That of a prior is cut there, and the rest of a model's
 * comes last. */
const char *record_method_in_words(Document *document, Database *database, size_t method)
{
    const Rows rows = record_select(document, database,
                                    document_format(document,
                                                    "SELECT ifnull(model, '') || '', ifnull(prior, "
                                                    "'') || '' FROM methods WHERE method_id = %zu",
                                                    method + 1));
    if (rows.n_rows == 0) {
        return "";
    }
    const char *model = model_in_words(document, database, rows.cells[0].text);
    const char *prior = description_of(document, database, rows.cells[1].text);
    const size_t head = strcspn(model, ",");
    prior = *prior != '\0' ? document_format(document, "%.*s", (int)strcspn(prior, ","), prior)
                           : document_format(document, "the %s prior", rows.cells[1].text);
    return document_format(document, "%.*s with %s%s", (int)head, model, prior, model + head);
}

/* The numbers are always shown, since a prior may have been edited and its description not. */
static const char *prior_in_words(Document *document, Database *database, const char *name)
{
    const char *description = description_of(document, database, name);
    Text sql = {0};
    text_add(&sql, "SELECT DISTINCT coalesce('r = ' || r, 'steepness = ' || h, 'set by the model') "
                   "FROM priors WHERE prior = ");
    text_add_quoted(&sql, name, '\'');
    text_add(&sql, " LIMIT 2");
    const Rows forms = record_select_text(document, database, &sql);
    description = *description != '\0' ? description : "a prior";
    return forms.n_rows == 0
               ? description
               : document_format(document, "%s, %s%s", description,
                                 forms.n_rows > 1 ? "such as " : "", forms.cells[0].text);
}

static const char *list_names(Document *document, Database *database, const char *column,
                              const char *(*in_words)(Document *, Database *, const char *))
{
    const Rows names = record_select(
        document, database,
        document_format(
            document, "SELECT ifnull(%s, '') || '' FROM methods GROUP BY 1 ORDER BY min(method_id)",
            column));
    const char *list = "";
    for (size_t i = 0; i < names.n_rows; i++) {
        list = document_format(document, "%s %s is %s.", list, names.cells[i].text,
                               in_words(document, database, names.cells[i].text));
    }
    return list;
}

void record_write_method_names(Document *document, Database *database)
{
    const char *priors = list_names(document, database, "prior", prior_in_words);
    if (*priors != '\0') {
        document_paragraph(document, STYLE_PLAIN,
                           "A method's name is that of its prior, and then of its model.%s%s",
                           priors, list_names(document, database, "model", model_in_words));
    }
}
