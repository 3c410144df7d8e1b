/* From a [prior] section to what an estimator is handed. */
#ifndef GLAUCA_STUDY_METHODS_H
#define GLAUCA_STUDY_METHODS_H

#include "em/model_keys.h"
#include "em/priors/leslie.h"
#include "em/priors/perturbed.h"

/* [estimator], [model] and [prior], in that order, each without a name. */
bool methods_sections(SectionKind kinds[3], Arena *arena, Error *error);

/* `stock` is what the words `leslie` and `pinned` refer to; it is NULL for a fit to real data. */
bool methods_prior(const Section *section, size_t scenario, const Stock *stock, LeslieAges ages,
                   Distribution *r, Error *error);

/* Checks the section as far as that can be done without the values of a stock's words. */
bool methods_check(const Section *section, size_t scenario, Error *error);

/* A model's priors under one [prior] section. */
typedef struct {
    Distribution r, steepness;
    ShapePrior shape;
    double mortality_error;
} MethodPriors;

/* The model as the method fits it. */
Model methods_model(const Model *model, const MethodPriors *method);

/* Replaces *steepness if the section has a prior of its own on it. */
bool methods_steepness(const Section *section, size_t scenario, const Stock *stock,
                       Distribution *steepness, Error *error);

double methods_mortality_error(const Section *section, size_t scenario);

/* Gives the true life history the section's errors: as the derived words see it, or as the others
 * do. */
bool methods_assumed_life(const Section *section, size_t scenario, bool for_derived,
                          LifeHistory *life, Error *error);

/* Whether it has any word that stands for something of the stock. */
bool methods_needs_stock(const Section *section, size_t scenario);

/* False if the section leaves that curve to each scenario. */
bool methods_given_curve(const Section *section, size_t scenario, DerivedCurve *curve);

/* Whether r uses the word `derived` or `derived_sd`. */
bool methods_is_derived(const Section *section, size_t scenario);

/* Whether r uses the word `leslie` or `pinned`. */
bool methods_is_demographic(const Section *section, size_t scenario);

/* `method` comes with the model's shape. The word `derived` fixes a free shape at the curve's, and
 * stands for the r that gives the curve's Hmsy in this model, under the shape in force. */
bool methods_derived_prior(const Section *section, size_t scenario, const Stock *stock,
                           LeslieAges ages, const DerivedCurve *curve, const Model *model,
                           MethodPriors *method, Error *error);

#endif
