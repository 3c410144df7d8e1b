/* The coarse rule uses every other knot. The null rule is that less the full rule, and so shows the
 * error that the spacing of the knots brings to a histogram. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_NULL_RULE_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_NULL_RULE_H

#include "em/models/production/quadrature/rule.h"

/* The nearest knots come first, so that it is the further of two crowded ones that is dropped. */
static Coarse coarse_stencil(const Rule *rule, size_t interval)
{
    const size_t kept = rule->n_knots / 2 + 1;
    Coarse coarse = {.count = 0};
    float t[STENCIL];
    float per_span = 0;
    for (size_t turn = 0, tried = 0; turn < 2 * STENCIL && tried < STENCIL; turn++) {
        const size_t place = turn % 2 == 0 ? interval / 2 - turn / 2 : interval / 2 + 1 + turn / 2;
        if (place >= kept) {
            continue;
        }
        const size_t knot = place + 1 < kept ? 2 * place : rule->n_knots - 1;
        const float at =
            (float)(rule->knots[knot].z - rule->knots[interval].z) / rule->span[interval];
        per_span = tried++ == 1 ? 1 / (at - t[0]) : per_span;
        bool is_crowded = false;
        for (size_t k = 0; tried > 2 && k < coarse.count; k++) {
            is_crowded |= fabsf(at - t[k]) * per_span < CROWDED;
        }
        t[coarse.count] = at;
        coarse.knots[coarse.count] = knot;
        coarse.count += is_crowded ? 0 : 1;
    }
    Four at;
    memcpy(&at, INTERVAL_AT, sizeof at);
    for (size_t k = 0; k < coarse.count; k++) {
        Four product = {1, 1, 1, 1};
        float scale = 1;
        for (size_t l = 0; l < coarse.count; l++) {
            product = l == k ? product : product * (at - t[l]);
            scale = l == k ? scale : scale * (t[k] - t[l]);
        }
        coarse.basis[k] = product / scale;
    }
    return coarse;
}

static void rule_weigh_null(Integration *work)
{
    Rule *rule = &work->rule;
    for (size_t j = 0; j < work->n_priors; j++) {
        EACH_VECTOR (i, rule->n_knots) {
            V(rule->weighings[j].null_weight[i]) =
                -V(rule->weighings[j].weight[i]) * (float)(rule->n_knots > 1);
        }
    }
    for (size_t i = 0; i + 1 < rule->n_knots; i++) {
        const Coarse coarse = rule->coarse[i] = coarse_stencil(rule, i);
        for (Weighing *weighing = rule->weighings; weighing < rule->weighings + work->n_priors;
             weighing++) {
            const Four mass = {weighing->cell_mass[0][i], weighing->cell_mass[1][i],
                               weighing->cell_mass[2][i], weighing->cell_mass[3][i]};
            for (size_t k = 0; k < coarse.count; k++) {
                const Four parts = mass * coarse.basis[k];
                weighing->null_weight[coarse.knots[k]] +=
                    (parts[0] + parts[1]) + (parts[2] + parts[3]);
            }
        }
    }
}

#endif
