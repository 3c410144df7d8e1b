#include "stock/stock_draw.h"

bool stock_draws_allocate(StockDraws *draws, Arena *arena, Error *error)
{
    const size_t each = draws->n_errors + draws->n_deviations;
    draws->items = arena_array(arena, draws->count, sizeof *draws->items, error);
    float *numbers = arena_array(arena, draws->count, each * sizeof *numbers, error);
    for (size_t i = 0; draws->items != NULL && numbers != NULL && i < draws->count; i++) {
        draws->items[i].errors = numbers + i * each;
        draws->items[i].deviations = draws->items[i].errors + draws->n_errors;
    }
    return draws->items != NULL && numbers != NULL;
}
