#include "em/priors/sample.h"

#include "base/running.h"

const Column *sample_trait(const PriorSample *sample, const Traits *traits, TraitId id)
{
    for (size_t i = 0; i < traits->n_varying; i++) {
        if (traits->varying[i] == id) {
            return &sample->columns[i];
        }
    }
    return NULL;
}

bool column_compact(const Column *column, Arena *arena, Column *out, Error *error)
{
    *out = (Column){column->name, arena_array(arena, column->count, sizeof(double), error), 0};
    for (size_t i = 0; out->values != NULL && i < column->count; i++) {
        if (!isnan(column->values[i])) {
            out->values[out->count++] = column->values[i];
        }
    }
    return out->values != NULL;
}

static Running moments(const Column *column, bool of_logs)
{
    Running running = {0};
    for (size_t i = 0; i < column->count; i++) {
        running_add(&running, of_logs ? log(column->values[i]) : column->values[i]);
    }
    return running;
}

Distribution column_lognormal(const Column *column)
{
    const Running logs = moments(column, true);
    const double sd = sqrt(running_variance(logs));
    return sd > 1e-9 ? distribution_lognormal(exp(logs.mean), sd)
                     : distribution_fixed(exp(logs.mean));
}

Distribution column_beta(const Column *column)
{
    const Running x = moments(column, false);
    const double size = x.mean * (1 - x.mean) / (x.squares / x.n) - 1;
    return size < 1e18 ? (Distribution){.family = FAMILY_BETA,
                                        .a = x.mean * size,
                                        .b = (1 - x.mean) * size,
                                        .hi = 1}
                       : distribution_fixed(x.mean);
}

Distribution column_half_normal(const Column *column)
{
    const Running x = moments(column, false);
    return x.squares > 0 ? (Distribution){.family = FAMILY_NORMAL,
                                          .b = sqrt(x.mean * x.mean + x.squares / x.n),
                                          .hi = INFINITY}
                         : distribution_fixed(x.mean);
}

double column_correlation(const Column *a, const Column *b, bool of_logs)
{
    Running first = {0};
    Running second = {0};
    double products = 0;
    for (size_t i = 0; i < a->count; i++) {
        const double x = of_logs ? log(a->values[i]) : a->values[i];
        const double y = of_logs ? log(b->values[i]) : b->values[i];
        if (isfinite(x + y)) {
            const double change = x - first.mean;
            running_add(&first, x);
            running_add(&second, y);
            products += change * (y - second.mean);
        }
    }
    return first.squares * second.squares > 0 ? products / sqrt(first.squares * second.squares)
                                              : NAN;
}

static size_t nearest(Levels levels, double x)
{
    size_t best = 0;
    for (size_t i = 1; i < levels.count; i++) {
        best = fabs(levels.values[i] - x) < fabs(levels.values[best] - x) ? i : best;
    }
    return best;
}

void column_grid_weights(const Column *a, Levels of_a, const Column *b, Levels of_b,
                         double *weights)
{
    const double n = moments(a, false).n;
    for (size_t i = 0; i < of_a.count * of_b.count; i++) {
        weights[i] = 0;
    }
    for (size_t i = 0; i < a->count; i++) {
        if (!isnan(a->values[i])) {
            weights[nearest(of_a, a->values[i]) * of_b.count +
                    (b != NULL ? nearest(of_b, b->values[i]) : 0)]++;
        }
    }
    for (size_t i = 0; i < of_a.count * of_b.count; i++) {
        weights[i] /= n;
    }
}
