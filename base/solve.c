#include "base/solve.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_roots.h>

enum { MAX_STEPS = 200 };

bool solve_root(gsl_function function, double lo, double hi, double *root, Error *error)
{
    gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    if (solver == NULL) {
        return FAIL_MEMORY(error);
    }
    int status = gsl_root_fsolver_set(solver, &function, lo, hi);
    bool done = false;
    for (int step = 0; status == GSL_SUCCESS && !done && step < MAX_STEPS; step++) {
        status = gsl_root_fsolver_iterate(solver);
        done =
            gsl_root_test_interval(gsl_root_fsolver_x_lower(solver),
                                   gsl_root_fsolver_x_upper(solver), 1e-300, 1e-13) == GSL_SUCCESS;
    }
    *root = gsl_root_fsolver_root(solver);
    gsl_root_fsolver_free(solver);
    return (status == GSL_SUCCESS && done) ||
           FAIL_RUNTIME(error, "found no root between %g and %g", lo, hi);
}

Bracket solve_bisect(bool (*holds)(double x, void *context), void *context, Bracket bracket,
                     int halvings)
{
    for (int i = 0; i < halvings; i++) {
        const double middle = (bracket.holds + bracket.fails) / 2;
        *(holds(middle, context) ? &bracket.holds : &bracket.fails) = middle;
    }
    return bracket;
}

static int scan(gsl_function function, double lo, double ratio, int n_points)
{
    double highest = -INFINITY;
    int winner = 0;
    for (int i = 0; i < n_points; i++) {
        const double value = GSL_FN_EVAL(&function, lo * pow(ratio, i));
        if (value > highest) {
            highest = value;
            winner = i;
        }
    }
    return winner;
}

double solve_peak(gsl_function function, double lo, double hi, int n_points, double tolerance)
{
    const double golden = (3 - sqrt(5)) / 2;
    const double ratio = pow(hi / lo, 1.0 / (n_points - 1));
    double best = fmin(lo * pow(ratio, scan(function, lo, ratio, n_points)), hi);
    double highest = GSL_FN_EVAL(&function, best);
    lo = fmax(lo, best / ratio);
    hi = fmin(hi, best * ratio);
    while (hi - lo > tolerance * hi) {
        const double x = best + golden * (hi - best > best - lo ? hi - best : lo - best);
        const double value = GSL_FN_EVAL(&function, x);
        if (value > highest) {
            *(x > best ? &lo : &hi) = best;
            best = x;
            highest = value;
        } else {
            *(x > best ? &hi : &lo) = x;
        }
    }
    return best;
}
