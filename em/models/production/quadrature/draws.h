/* Draws from an integrated posterior. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_DRAWS_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_DRAWS_H

#include "em/models/production/describe.h"
#include "em/models/production/quadrature/integration.h"

/* For an integration with tables and one prior. The draws are not in random order. False if no
 * stock survives. */
bool integration_draw(Integration *work, ProductionPoint *points, size_t count);

#endif
