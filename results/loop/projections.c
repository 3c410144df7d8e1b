#include "results/loop/projections.h"

#include <stdlib.h>

enum { KEY_COLUMNS = 4, PROJECTION_COLUMNS = 5, YEAR_COLUMNS = 10 };

static size_t size_of_years(ProjectionShape shape)
{
    return shape.keeps_years ? shape.n_years * sizeof(ManagedYear) : 0;
}

static size_t size_of_scores(ProjectionShape shape)
{
    return shape.n_periods * STORED_SCORES * sizeof(double);
}

size_t projections_size(ProjectionShape shape)
{
    return sizeof(Projections) + shape.n_procedures * (sizeof(Projection) + size_of_scores(shape) +
                                                       size_of_years(shape) + shape.n_years + 1);
}

/* The letters come last, since they need no alignment. */
Projections *projections_new(ProjectionShape shape, int first_year, Error *error)
{
    Projections *all = malloc(projections_size(shape));
    if (all == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    all->shape = shape;
    all->first_year = first_year;
    char *next = (char *)(all->of + shape.n_procedures);
    for (size_t i = 0; i < shape.n_procedures; i++) {
        all->of[i].scores = (void *)next;
        next += size_of_scores(shape);
        all->of[i].years = shape.keeps_years ? (void *)next : NULL;
        next += size_of_years(shape);
    }
    for (size_t i = 0; i < shape.n_procedures; i++) {
        all->of[i].states = next + i * (shape.n_years + 1);
    }
    return all;
}

static bool store_states(Store *store, Replicate *const *replicates, size_t count, Error *error)
{
    Queue queue;
    queue_begin(&queue, store, TABLE_PROJECTIONS, PROJECTION_COLUMNS);
    bool ok = true;
    for (size_t i = 0; ok && i < replicates[0]->projections->shape.n_procedures * count; i++) {
        const size_t procedure = i / count;
        const Replicate *replicate = replicates[i % count];
        const Projection *projection = &replicate->projections->of[procedure];
        const Datum row[PROJECTION_COLUMNS] = {
            NUMBER(replicate->scenario + 1), NUMBER(procedure + 1),
            NUMBER(replicate->replicate + 1), NUMBER(projection->failures),
            TEXT(projection->states)};
        ok = queue_add(&queue, row, error);
    }
    return ok && queue_flush(&queue, error);
}

static bool store_scores(Store *store, Replicate *const *replicates, size_t count, Error *error)
{
    const ProjectionShape shape = replicates[0]->projections->shape;
    Queue queue;
    queue_begin(&queue, store, TABLE_SCORES, KEY_COLUMNS + STORED_SCORES);
    bool ok = true;
    for (size_t i = 0; ok && i < shape.n_procedures * shape.n_periods * count; i++) {
        const size_t procedure = i / count / shape.n_periods;
        const size_t period = i / count % shape.n_periods;
        const Replicate *replicate = replicates[i % count];
        Datum row[KEY_COLUMNS + STORED_SCORES] = {NUMBER(replicate->scenario + 1),
                                                  NUMBER(procedure + 1), NUMBER(period + 1),
                                                  NUMBER(replicate->replicate + 1)};
        for (size_t score = 0; score < STORED_SCORES; score++) {
            row[KEY_COLUMNS + score] =
                NUMBER(replicate->projections->of[procedure].scores[period][score]);
        }
        ok = queue_add(&queue, row, error);
    }
    return ok && queue_flush(&queue, error);
}

static bool queue_years(Queue *queue, const Replicate *replicate, size_t procedure, Error *error)
{
    const Projections *all = replicate->projections;
    bool ok = true;
    for (size_t t = 0; ok && t < all->shape.n_years; t++) {
        const ManagedYear *year = &all->of[procedure].years[t];
        const Datum row[YEAR_COLUMNS] = {NUMBER(replicate->scenario + 1),
                                         NUMBER(replicate->replicate + 1),
                                         NUMBER(procedure + 1),
                                         NUMBER(all->first_year + (int)t),
                                         NUMBER(year->tac),
                                         NUMBER(year->caught),
                                         NUMBER(year->depletion),
                                         NUMBER(year->b_bmsy),
                                         NUMBER(year->f_fmsy),
                                         TEXT(year->has_failed ? "failed"
                                              : year->is_short ? "short"
                                                               : "ok")};
        ok = queue_add(queue, row, error);
    }
    return ok;
}

static bool store_years(Store *store, Replicate *const *replicates, size_t count, Error *error)
{
    const ProjectionShape shape = replicates[0]->projections->shape;
    Queue queue;
    queue_begin(&queue, store, TABLE_YEARS, YEAR_COLUMNS);
    bool ok = true;
    for (size_t i = 0; ok && shape.keeps_years && i < count * shape.n_procedures; i++) {
        ok = queue_years(&queue, replicates[i / shape.n_procedures], i % shape.n_procedures, error);
    }
    return ok && queue_flush(&queue, error);
}

/* Each table's rows go in the order of its key. */
bool projections_store(Store *store, Replicate *const *replicates, size_t count, Error *error)
{
    return store_states(store, replicates, count, error) &&
           store_scores(store, replicates, count, error) &&
           store_years(store, replicates, count, error);
}
