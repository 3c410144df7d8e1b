/* Posterior summaries by adaptive quadrature, with q and the precision integrated exactly.
 * One set of nodes serves up to SHARED_PRIORS priors on r. See docs/estimators.md. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_QUADRATURE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_QUADRATURE_H

#include "em/estimator.h"

typedef struct Quadrature Quadrature;

bool quadrature_fit(const FitRequest *request, Workspace *workspace, Fit *fits, Error *error);
void quadrature_free(Quadrature *quadrature);

#endif
