#include "stock/production.h"

#include "base/solve.h"

static double peak_beyond(double m, void *peak)
{
    return production_peak_depletion(m - 1) - *(const double *)peak;
}

bool production_m_for_peak(double peak, double *m, Error *error)
{
    return solve_root((gsl_function){peak_beyond, &peak}, 1e-6, 1e3, m, error);
}
