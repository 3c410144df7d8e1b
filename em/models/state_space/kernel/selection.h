/* What a SelectTerms adds to an evaluation. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_SELECTION_H
#define GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_SELECTION_H

#include "base/vector/arrays.h"
#include "em/models/state_space/kernel/kernel.h"

/* With the slope of its log in log P. */
typedef struct {
    Vector value, elasticity;
} Ratio;

/* As biomass_ratio_at has it. */
INLINE Ratio ratio_at(const BiomassRatio *ratio, Vector depletion)
{
    const Vector less_one =
        vector_expm1(vector_clamp((float)-ratio->bend * (depletion - (float)RATIO_PIVOT), -30, 30));
    const Vector value =
        madd(less_one, splat((float)(-ratio->slope / ratio->bend)), splat((float)ratio->middle));
    const Vector least = splat((float)(LEAST_RATIO * ratio->middle));
    return (Ratio){vector_max(value, least),
                   where_less(least, value,
                              (float)ratio->slope * depletion * (1 + less_one) / value, splat(0))};
}

/* Each ratio is a gamma variable, from its score by the cube of Wilson and Hilferty (1931). */
INLINE void mix_rates(const StateSpace *model, const Batch *batch, size_t i, Tape *tape)
{
    const SelectTerms *selection = model->selection;
    const size_t first_score = model->n_parameters + model->n_states + model->n_catches;
    for (size_t s = 1; s < selection->n_fished; s++) {
        const float sd = (float)(selection->rates[s].cv / 3);
        const Vector root = vector_max(
            madd(V(batch->x[first_score + s - 1][i]), splat(sd), splat(1 - sd * sd)), splat(0.01F));
        V(tape->rates[s][i]) = (float)selection->rates[s].mean * root * root * root;
    }
    for (size_t t = 0; t < model->n_years; t++) {
        const double *shares = selection->shares + t * selection->n_fished;
        Vector mixed = splat((float)shares[0]);
        for (size_t s = 1; s < selection->n_fished; s++) {
            mixed = madd(V(tape->rates[s][i]), splat((float)shares[s]), mixed);
        }
        V(tape_r(model, tape, t)[i]) = mixed * V(tape->parameters[PARAMETER_R][i]);
    }
}

/* Turns the quantities into those of a truth: sizes and F go by the exploitable biomass. `fished`
 * is the depletion in the last year with a catch. */
INLINE void convert_quantities(const SelectTerms *selection, Vector fished, size_t i, Tape *tape)
{
    const BiomassRatio *exploitable = &selection->exploitable;
    const BiomassRatio *status = &selection->status;
    Lanes *out = tape->quantities;
    const Vector at_msy = ratio_at(exploitable, V(tape->peak[i])).value;
    const Vector now = ratio_at(status, V(out[QUANTITY_DEPLETION][i])).value;
    V(out[QUANTITY_K][i]) *= (float)biomass_ratio_at(exploitable, 1);
    V(out[QUANTITY_B_MSY][i]) *= at_msy;
    V(out[QUANTITY_F_MSY][i]) /= at_msy;
    V(out[QUANTITY_F_FMSY][i]) =
        vector_min(V(out[QUANTITY_F_FMSY][i]) * at_msy / ratio_at(exploitable, fished).value,
                   splat((float)F_FMSY_CAP));
    V(out[QUANTITY_DEPLETION][i]) *= now / (float)biomass_ratio_at(status, 1);
    V(out[QUANTITY_B_BMSY][i]) *= now / ratio_at(status, V(tape->peak[i])).value;
}

#endif
