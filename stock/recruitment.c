/* Ricker:   R = x A^(1 - x),              A = (5h)^1.25.
 * Shepherd: R = x / (a + (1 - a) x^g),    a = 1/A; Beverton-Holt is g = 1. */
#include "stock/recruitment.h"

#include <math.h>

static double exponent(const Recruitment *recruitment)
{
    return recruitment->curve == CURVE_SHEPHERD ? recruitment->shape : 1;
}

double recruitment_compensation(const Recruitment *recruitment)
{
    const double h = recruitment->steepness;
    if (recruitment->curve == CURVE_RICKER) {
        return pow(5 * h, 1.25);
    }
    const double fifth = pow(0.2, exponent(recruitment));
    return h * fifth < 0.2 ? h * (1 - fifth) / (0.2 - h * fifth) : INFINITY;
}

double recruitment_relative(const Recruitment *recruitment, double x)
{
    const double slope = recruitment_compensation(recruitment);
    if (x <= 0) {
        return 0;
    }
    if (recruitment->curve == CURVE_RICKER) {
        return x * pow(slope, 1 - x);
    }
    return x / (1 / slope + (1 - 1 / slope) * pow(x, exponent(recruitment)));
}

double recruitment_at_equilibrium(const Recruitment *recruitment, double spr)
{
    const double slope = recruitment_compensation(recruitment);
    if (spr <= 1 / slope) {
        return 0;
    }
    const double x = recruitment->curve == CURVE_RICKER
                         ? 1 + log(spr) / log(slope)
                         : pow((spr - 1 / slope) / (1 - 1 / slope), 1 / exponent(recruitment));
    return x / spr;
}

double recruitment_max_steepness(const Recruitment *recruitment)
{
    return recruitment->curve == CURVE_RICKER ? INFINITY : pow(0.2, 1 - exponent(recruitment));
}
