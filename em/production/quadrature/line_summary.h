/* What a settled line gives to the axis of r, and to draws. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_LINE_SUMMARY_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_LINE_SUMMARY_H

#include "em/production/quadrature/line.h"

/* The panels that have mass, in rising order of K. */
typedef struct {
    const LinePanel *panels[MOST_PANELS];
    float shares[MOST_PANELS];
    size_t count;
} Stretches;

static Stretches line_stretches(const Line *line)
{
    const double *shares = line->shares;
    Stretches sorted = {.count = 0};
    for (size_t i = 0; i < line->n_panels; i++) {
        const LinePanel *panel = &line->panels[i];
        if (shares[i] < FLT_EPSILON * FLT_EPSILON) {
            continue;
        }
        size_t at = sorted.count++;
        for (; at > 0 && sorted.panels[at - 1]->lo > panel->lo; at--) {
            sorted.panels[at] = sorted.panels[at - 1];
            sorted.shares[at] = sorted.shares[at - 1];
        }
        sorted.panels[at] = panel;
        sorted.shares[at] = (float)shares[i];
    }
    return sorted;
}

/* The mean of min(a, most), and of its square, where a = r F/Fmsy. */
INLINE void capped_moments(const Stretches *stretches, Vector most, Vector *mean, Vector *square)
{
    *mean = splat(FLT_MIN);
    *square = splat(0);
    for (size_t s = 0; s < stretches->count; s++) {
        const LinePanel *panel = stretches->panels[s];
        Vector sums[4] = {{0}};
        Vector squares[4] = {{0}};
        for (size_t i = 0; i < LINE_CELLS; i += 4) {
#pragma GCC unroll 4
            for (size_t j = 0; j < 4; j++) {
                const Vector capped = vector_min(splat(panel->rate[i + j]), most);
                const Vector weighted = panel->mass[i + j] * capped;
                sums[j] += weighted;
                squares[j] = madd(weighted, capped, squares[j]);
            }
        }
        *mean += stretches->shares[s] * (sums[0] + sums[1] + (sums[2] + sums[3]));
        *square += stretches->shares[s] * (squares[0] + squares[1] + (squares[2] + squares[3]));
    }
}

/* F/Fmsy at the r of each cell is min(a, cap x r)/r. The cells rise in r, so once the cap has
 * stopped mattering it does not matter again. */
static void line_cap_ratios(const Line *line, const Stretches *stretches)
{
    float uncapped = FLT_MIN;
    for (size_t s = 0; s < stretches->count; s++) {
        const LinePanel *panel = stretches->panels[s];
        uncapped += stretches->shares[s] * dot(panel->mass, panel->rate, LINE_CELLS);
    }
    float means[SUM_LANES];
    float squares[SUM_LANES];
    for (size_t first = 0; first < AXIS_CELLS; first += SUM_LANES) {
        const bool is_capped = first == 0 || means[SUM_LANES - 1] < (1 - 1e-5F) * uncapped;
        const Vector last[] = {splat(first > 0 ? means[SUM_LANES - 1] : 0),
                               splat(first > 0 ? squares[SUM_LANES - 1] : 0)};
        EACH_VECTOR (i, SUM_LANES) {
            const Vector r = V(line->cell_r[first + i]);
            Vector mean = last[0];
            Vector square = last[1];
            if (is_capped) {
                capped_moments(stretches, (float)F_FMSY_CAP * r, &mean, &square);
            }
            V(means[i]) = mean;
            V(squares[i]) = square;
            V(line->node->log_f_mean[first + i]) = vector_log(mean / r);
            V(line->node->f_cv2[first + i]) = vector_max(square / mean / mean - 1, splat(0));
        }
    }
}

/* The quantiles of K, and the depletion and the biomass that go with each. */
static void line_tabulate(const Integration *work, const Line *line, const Stretches *stretches)
{
    const Levels *levels = &work->levels[PASS_FINE];
    float tables[MEASURE_MSY][MOST_LEVELS + 2 * PADDING];
    const float log_rate_scale = logf(line_rate_scale(work->surface, line) + FLT_MIN);
    float below = 0;
    for (size_t s = 0, first = 0; s < stretches->count; s++) {
        const LinePanel *panel = stretches->panels[s];
        const float above = s + 1 < stretches->count ? below + stretches->shares[s] : 1;
        float shares[MOST_LEVELS + PADDING];
        size_t count = 0;
        for (; first + count <= levels->n_steps && levels->probability[first + count] <= above;
             count++) {
            shares[count] = (levels->probability[first + count] - below) / stretches->shares[s];
        }
        float at[MOST_LEVELS + PADDING];
        if (count > 0) {
            line_panel_invert(work, panel, shares, count, at);
        }
        EACH_VECTOR (m, count) {
            const Vector log_k =
                vector_log((float)panel->origin * (1 + line_panel_excess(panel, V(at[m]))));
            V(tables[MEASURE_K][first + m]) = log_k;
            V(tables[MEASURE_DEPLETION][first + m]) =
                chebyshev(panel->log_depletion.c, LINE_NODES, V(at[m]));
            V(tables[MEASURE_F_FMSY][first + m]) =
                log_k + chebyshev(panel->log_fished.c, LINE_NODES, V(at[m])) - log_rate_scale;
        }
        first += count;
        below += stretches->shares[s];
    }
    for (Measure measure = 0; measure < MEASURES_TAKEN[AXIS_R]; measure++) {
        float *rough = node_table(work, AXIS_R, line->node, 0, measure, PASS_ROUGH);
        memcpy(node_table(work, AXIS_R, line->node, 0, measure, PASS_FINE), tables[measure],
               (levels->n_steps + 1) * sizeof(float));
        for (size_t m = 0; 2 * m <= levels->n_steps; m++) {
            rough[m] = tables[measure][2 * m];
        }
    }
}

static void integrate_lines(Integration *work, size_t count)
{
    settle_lines(work, count);
    for (const Line *line = work->lines; line < work->lines + count; line++) {
        const Stretches stretches = line_stretches(line);
        if (stretches.count > 0) {
            line_cap_ratios(line, &stretches);
        }
        if (stretches.count > 0 && work->tabled[AXIS_R] != 0) {
            line_tabulate(work, line, &stretches);
        }
    }
}

static void locate_on_lines(Integration *work, const double (*at)[AXIS_COUNT], const double *shares,
                            size_t count, double *k)
{
    Node nodes[LINE_BATCH];
    for (size_t l = 0; l < count; l++) {
        memcpy(work->lines[l].at, at[l], sizeof at[l]);
        work->lines[l].node = &nodes[l];
    }
    settle_lines(work, count);
    for (size_t l = 0; l < count; l++) {
        const Stretches stretches = line_stretches(&work->lines[l]);
        float share = (float)shares[l];
        size_t s = 0;
        for (; s + 1 < stretches.count && share > stretches.shares[s]; s++) {
            share -= stretches.shares[s];
        }
        k[l] = NAN;
        if (s < stretches.count) {
            const LinePanel *panel = stretches.panels[s];
            float place[PADDING];
            share /= stretches.shares[s];
            line_panel_invert(work, panel, &share, 1, place);
            k[l] = panel->origin * (1 + exp(panel->lo + (panel->hi - panel->lo) * place[0]));
        }
    }
}

#endif
