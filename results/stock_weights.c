#include "results/stock_weights.h"

#include "base/words.h"

#include <math.h>

static void choose_kept(StockWeights *stocks, double least_weight)
{
    const StockWeight *end = stocks->items + stocks->count;
    for (const StockWeight *stock = stocks->items; stock < end; stock++) {
        stocks->is_explained |= stock->explains_data && stock->weight >= least_weight;
    }
    for (StockWeight *stock = stocks->items; stock < end; stock++) {
        stock->is_kept =
            stock->weight >= least_weight && (stock->explains_data || !stocks->is_explained);
        stocks->n_kept += stock->is_kept ? 1 : 0;
    }
}

bool stock_weights_load(Database *database, Arena *arena, StockWeights *stocks, Error *error)
{
    enum { LOG_EVIDENCE, EXPLAINS, PRIOR_WEIGHT };
    *stocks = (StockWeights){0};
    if (!database->parts.is_conditioned) {
        return true;
    }
    Rows rows;
    const char *setting = database_setting(database, "advice", "least_weight", arena, error);
    if (setting == NULL ||
        !database_select(database, arena, &rows, error,
                         "SELECT log_evidence, explains_data, ifnull(prior_weight, 1)"
                         " FROM conditioned_stocks JOIN (SELECT operating_model, avg(cell_weight)"
                         " AS prior_weight FROM scenarios LEFT JOIN weights USING (scenario)"
                         " GROUP BY 1) USING (operating_model) ORDER BY operating_model")) {
        return false;
    }
    StockWeight *items = arena_array(arena, rows.n_rows, sizeof *items, error);
    if (items == NULL) {
        return false;
    }
    double top = -INFINITY;
    for (size_t i = 0; i < rows.n_rows; i++) {
        const Datum *row = rows_at(&rows, i);
        items[i] = (StockWeight){row[LOG_EVIDENCE].number + log(row[PRIOR_WEIGHT].number),
                                 .explains_data = row[EXPLAINS].number == 1};
        top = fmax(top, items[i].weight);
    }
    for (size_t i = 0; i < rows.n_rows; i++) {
        items[i].weight = exp(items[i].weight - top);
    }
    double least = 0;
    (void)number_parse(*setting != '\0' ? setting : USUAL_LEAST_WEIGHT, &least);
    *stocks = (StockWeights){items, .count = rows.n_rows};
    choose_kept(stocks, least);
    return true;
}
