/* A sheaf is the quantiles of one measure as they move along a panel. It is cut into cells, which
 * are added to a histogram. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_SHEAF_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_SHEAF_H

#include "em/production/quadrature/histogram.h"
#include "em/production/quadrature/steps.h"

/* One measure under one prior on r, or under all of them, in one panel. */
typedef struct {
    const Steps *steps;
    const Histogram *histogram;
    const Levels *levels;
    size_t n_terms; /* a table at an edge is the sum of these, each times its basis there */
    const float *tables[AXIS_NODES];
    float (*basis)[STEP_ROOM];
    const float *factors; /* at the edges of the steps */
    Four is_for;          /* 1 or 0 for each prior */
} Sheaf;

/* Fills the length of the path that the quantiles have taken by the end of each step, in bins, with
 * less weight where there is little mass. Returns how far apart they are, on average. */
static float sheaf_survey(const Sheaf *sheaf, const float *mass, float *path)
{
    const Steps *steps = sheaf->steps;
    float places[2][STEP_ROOM];
    for (size_t side = 0; side < 2; side++) {
        const size_t m = (1 + 2 * side) * sheaf->levels->n_steps / 4;
        EACH_VECTOR (e, steps->n_steps + 1) {
            Vector sum = splat(0);
            for (size_t i = 0; i < sheaf->n_terms; i++) {
                sum = madd(V(sheaf->basis[i][e]), splat(sheaf->tables[i][m]), sum);
            }
            V(places[side][e]) =
                histogram_place(sheaf->histogram, vector_exp(sum) * V(sheaf->factors[e]));
        }
    }
    float apart[STEP_ROOM];
    float weights[STEP_ROOM];
    EACH_VECTOR (e, steps->n_steps) {
        const Vector move = vector_max(vector_abs(V(places[0][e + 1]) - V(places[0][e])),
                                       vector_abs(V(places[1][e + 1]) - V(places[1][e])));
        V(weights[e]) = vector_sqrt(
            vector_sqrt(vector_min(V(mass[e]) * (5.0F * (float)steps->n_steps), splat(1))));
        V(path[e]) = (move + 0.02F) * V(weights[e]);
        V(apart[e]) = vector_abs(V(places[1][e]) - V(places[0][e]));
    }
    for (size_t e = 1; e < steps->n_steps; e++) {
        path[e] += path[e - 1];
    }
    return dot(apart, weights, steps->n_steps) / (dot(weights, weights, steps->n_steps) + FLT_MIN);
}

/* How a sheaf is cut into cells: at every so many levels, and at some of the edges of the steps. */
typedef struct {
    size_t n_strata, n_edges;
    size_t edges[STEP_ROOM];
    float sharpness; /* across the levels, from 0 to 1 */
} Cuts;

/* Into about `budget` cells, as nearly square as may be: a thin ridge into many steps and few
 * levels, and a broad one the other way. */
static void sheaf_cut(const Sheaf *sheaf, const float *mass, float budget, Cuts *cuts)
{
    const size_t n_steps = sheaf->steps->n_steps;
    float path[STEP_ROOM];
    /* The 95% interval is half of the levels, but the outer ones matter less. */
    const float height = 1.5F * sheaf_survey(sheaf, mass, path);
    const float length = path[n_steps - 1];
    size_t n = height > 0 ? sheaf->levels->n_steps / 8 : 1;
    while (n < sheaf->levels->n_steps && 2 * (float)(n * n) * length < budget * height) {
        n *= 2;
    }
    cuts->n_strata = n;
    /* Tables that hardly move are best left as they are: their own levels are then exact. */
    const float moved = smaller(length * (float)n / (2.0F * height + FLT_EPSILON), 1);
    cuts->sharpness = moved * moved;
    const float pace = larger(length * (float)n / budget, 0.3F * height / (float)n);
    size_t count = 1;
    cuts->edges[0] = 0;
    float due = pace;
    for (size_t e = 1, latest = n_steps / 4; e < n_steps; e++) {
        if (path[e - 1] + path[e] > 2 * due || e == latest) {
            cuts->edges[count++] = e;
            due = path[e - 1] + pace;
            latest = e + n_steps / 4;
        }
    }
    cuts->edges[count++] = n_steps;
    cuts->n_edges = count;
}

/* Straight lines between samples of a curve are off, on average, by a twelfth of the samples'
 * second difference. Taking that from the samples leaves an error that only swings about 0. It is
 * done to the places and to the mass below, in both directions. */
static void sharpen_strata(const Levels *levels, const Cuts *cuts, float *mass, float *bend)
{
    const size_t n = cuts->n_strata;
    const size_t stride = levels->n_steps / n;
    const float *p = levels->probability;
    float below = 0;
    for (size_t m = 1; m <= n; m++) {
        bend[m] = m < n ? -cuts->sharpness / 12 : 0;
        const size_t at = m * stride;
        const float above =
            m < n ? p[at] + bend[m] * (p[at - stride] - 2 * p[at] + p[at + stride]) : 1;
        mass[m - 1] = above - below;
        below = above;
    }
    bend[0] = 0;
    memset(mass + n, 0, PADDING * sizeof *mass);
    memset(bend + n, 0, PADDING * sizeof *bend);
}

/* How far the mass below, averaged between two edges, is above its straight line, times the steps.
 */
INLINE Four steps_sag(const Steps *steps, size_t from, size_t to)
{
    return steps->area[to] - steps->area[from] -
           (steps->below[from] + steps->below[to]) * ((float)(int)(to - from) / 2);
}

INLINE Four sharpened_below(const Steps *steps, const Cuts *cuts, size_t i)
{
    const size_t *edge = cuts->edges + i;
    if (i == 0 || i + 1 == cuts->n_edges) {
        return steps->below[*edge];
    }
    return steps->below[*edge] +
           (steps_sag(steps, edge[-1], *edge) + steps_sag(steps, *edge, edge[1])) /
               (float)(int)(edge[1] - edge[-1]);
}

/* Places in a histogram, in a row for each edge. */
enum { GRID_ROOM = 4 * (MOST_LEVELS + 1) + 2 * PADDING };

static void place_rows(const Sheaf *sheaf, const Cuts *cuts, float (*tables)[MOST_LEVELS + PADDING],
                       size_t first, size_t n_rows, float *places)
{
    const size_t row = cuts->n_strata + 1;
    float factors[GRID_ROOM];
    for (size_t i = 0; i < n_rows; i++) {
        const size_t edge = cuts->edges[first + i];
        EACH_VECTOR (m, row) {
            Vector sums[2] = {splat(0), splat(0)};
            size_t term = sheaf->n_terms;
            for (; term > 1; term -= 2) {
                sums[0] =
                    madd(splat(sheaf->basis[term - 1][edge]), V(tables[term - 1][m]), sums[0]);
                sums[1] =
                    madd(splat(sheaf->basis[term - 2][edge]), V(tables[term - 2][m]), sums[1]);
            }
            if (term == 1) {
                sums[0] = madd(splat(sheaf->basis[0][edge]), V(tables[0][m]), sums[0]);
            }
            V(places[i * row + m]) = sums[0] + sums[1];
            V(factors[i * row + m]) = splat(sheaf->factors[edge]);
        }
    }
    V(places[n_rows * row]) = V(factors[n_rows * row]) = splat(0);
    EACH_VECTOR (i, n_rows * row) {
        V(places[i]) = vector_exp(V(places[i])) * V(factors[i]);
    }
    EACH_VECTOR (i, n_rows * row) {
        V(places[i]) = histogram_place(sheaf->histogram, V(places[i]));
    }
}

INLINE void sharpen_row(const Cuts *cuts, size_t i, const float *here, const float *bend,
                        float *out)
{
    const size_t row = cuts->n_strata + 1;
    const bool is_end = i == 0 || i + 1 == cuts->n_edges;
    const float *before = is_end ? here : here - row;
    const float *after = is_end ? here : here + row;
    const float left = is_end ? 1 : (float)(int)(cuts->edges[i] - cuts->edges[i - 1]);
    const float right = is_end ? 1 : (float)(int)(cuts->edges[i + 1] - cuts->edges[i]);
    const float scale =
        (left * left - left * right + right * right) / (-6 * (left + right) * left * right);
    EACH_VECTOR (m, row) {
        const Vector x = V(here[m]);
        const Vector across = V((here - 1)[m]) + V(here[m + 1]) - (x + x);
        Vector sum = madd(across, V(bend[m]), x);
        sum = madd(V(before[m]) - x, splat(scale * right), sum);
        V(out[m]) = madd(V(after[m]) - x, splat(scale * left), sum);
    }
}

/* A cell has a corner at each of two neighbouring levels of two neighbouring rows, and is spread as
 * the even distribution with its variance. */
static void spread_cells(const Histogram *histogram, const float *corners, const float *mass,
                         size_t row, size_t count, Spreads *spreads)
{
    EACH_VECTOR (i, count) {
        const Vector diagonal = V(corners[i + row + 1]) - V(corners[i]);
        const Vector other = V(corners[i + row]) - V(corners[i + 1]);
        const Vector sum =
            V(corners[i + row + 1]) + V(corners[i]) + (V(corners[i + row]) + V(corners[i + 1]));
        const Vector width = vector_sqrt(madd(diagonal, diagonal, other * other) / 2);
        spreads_set(histogram, sum / 4, width, V(mass[i]), i, spreads);
    }
}

static void sheaf_add(const Sheaf *sheaf, const Cuts *cuts)
{
    const size_t row = cuts->n_strata + 1;
    const size_t stride = sheaf->levels->n_steps / cuts->n_strata;
    float tables[AXIS_NODES][MOST_LEVELS + PADDING];
    for (size_t i = 0; i < sheaf->n_terms; i++) {
        memset(tables[i] + row, 0, (PADDING - 1) * sizeof(float));
        for (size_t m = 0; m < row; m++) {
            tables[i][m] = sheaf->tables[i][m * stride];
        }
    }
    float strata[MOST_LEVELS + PADDING];
    float bend[MOST_LEVELS + PADDING];
    sharpen_strata(sheaf->levels, cuts, strata, bend);
    /* A block of rows at a time, with one more on each side for the sharpening. */
    const size_t block = 4 * (MOST_LEVELS + 1) / row - 3;
    for (size_t first = 0; first + 1 < cuts->n_edges; first += block) {
        const size_t last = first + block < cuts->n_edges ? first + block : cuts->n_edges - 1;
        const size_t from = first > 0 ? first - 1 : 0;
        float places[PADDING + GRID_ROOM], corners[GRID_ROOM], mass[GRID_ROOM]; // NOLINT
        places[PADDING - 1] = 0;
        place_rows(sheaf, cuts, tables, from,
                   (last + 1 < cuts->n_edges ? last + 2 : last + 1) - from, places + PADDING);
        for (size_t i = first; i <= last; i++) {
            sharpen_row(cuts, i, places + PADDING + (i - from) * row, bend,
                        corners + (i - first) * row);
            EACH_VECTOR (m, row) {
                V(mass[(i - first) * row + m]) = V(strata[m]);
            }
        }
        Spreads spreads;
        spread_cells(sheaf->histogram, corners, mass, row, (last - first) * row, &spreads);
        Four below = sharpened_below(sheaf->steps, cuts, first);
        for (size_t i = first; i < last; i++) {
            const Four above = sharpened_below(sheaf->steps, cuts, i + 1);
            histogram_add(sheaf->histogram, &spreads, (i - first) * row, cuts->n_strata,
                          sheaf->is_for * (above - below));
            below = above;
        }
    }
}

#endif
