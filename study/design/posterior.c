#include "study/design/posterior.h"

#include <math.h>

void posterior_find_middle(Posterior *posterior)
{
    const StockDraws *draws = &posterior->draws;
    const double half = ((double)draws->count - 1) / 2;
    double least = INFINITY;
    for (size_t i = 0; i < draws->count; i++) {
        double rank = -0.5;
        for (size_t j = 0; j < draws->count; j++) {
            const double gap = draws->items[i].depletion - draws->items[j].depletion;
            rank += gap > 0 ? 1 : gap == 0 ? 0.5 : 0;
        }
        const double distance = hypot((double)i - half, rank - half);
        posterior->middle = distance < least ? i : posterior->middle;
        least = fmin(distance, least);
    }
}

static bool are_coprime(size_t a, size_t b)
{
    while (b > 0) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a == 1;
}

/* The stride is near the golden section. */
const StockDraw *posterior_draw_for(const Posterior *posterior, double start, size_t replicate)
{
    const size_t count = posterior->draws.count;
    size_t stride = (size_t)(0.618 * (double)count);
    while (!are_coprime(count, stride)) {
        stride++;
    }
    return &posterior->draws.items[((size_t)(start * (double)count) + replicate * stride) % count];
}
