/* The table of estimators. Their order is that of their keys, by which a study crosses factors, so
 * a new one goes at the end. */
#include "em/estimator.h"

extern const Estimator QUADRATURE, MCMC, MAXIMUM_LIKELIHOOD, STATE_SPACE, ASPM_FAST, ASPM, COMMAND,
    AGE_STRUCTURED, JABBA_SELECT;

const Estimator *const ESTIMATORS[] = {
    &QUADRATURE, &MCMC,    &MAXIMUM_LIKELIHOOD, &STATE_SPACE,  &ASPM_FAST,
    &ASPM,       &COMMAND, &AGE_STRUCTURED,     &JABBA_SELECT, NULL};
