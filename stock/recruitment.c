/* Shepherd:      R = x / (a + (1 - a) x^g), a = 1/A; Beverton-Holt is g = 1.
 * Survival:      R = x A^(1 - x^g) (Taylor et al. 2013); Ricker is g = 1.
 * Ricker power:  R = x A^((1 - x)^g) (Punt and Cope 2019), and 1 beyond x = 1.
 * Hockey stick:  a line from (0, floor) through (0.2, h), until it reaches 1.
 * A is the slope at the origin. */
#include "stock/recruitment.h"

#include <math.h>

double recruitment_exponent(const Recruitment *recruitment)
{
    const RecruitmentCurve curve = recruitment->curve;
    return curve == CURVE_SHEPHERD || curve == CURVE_SURVIVAL || curve == CURVE_RICKER_POWER
               ? recruitment->shape
               : 1;
}

static double hockey_slope(const Recruitment *recruitment)
{
    return 5 * (recruitment->steepness - recruitment->floor);
}

double recruitment_compensation(const Recruitment *recruitment)
{
    const double h = recruitment->steepness;
    const double fifth = pow(0.2, recruitment_exponent(recruitment));
    switch (recruitment->curve) {
    case CURVE_RICKER:
    case CURVE_SURVIVAL:
        return pow(5 * h, 1 / (1 - fifth));
    case CURVE_RICKER_POWER:
        return pow(5 * h, pow(0.8, -recruitment->shape));
    case CURVE_HOCKEY_STICK:
        return recruitment->floor > 0 ? INFINITY : hockey_slope(recruitment);
    default:
        return h * fifth < 0.2 ? h * (1 - fifth) / (0.2 - h * fifth) : INFINITY;
    }
}

double recruitment_relative(const Recruitment *recruitment, double x)
{
    const double slope = recruitment_compensation(recruitment);
    const double g = recruitment_exponent(recruitment);
    if (x <= 0) {
        return 0;
    }
    switch (recruitment->curve) {
    case CURVE_RICKER:
    case CURVE_SURVIVAL:
        return x * pow(slope, 1 - pow(x, g));
    case CURVE_RICKER_POWER:
        return x < 1 ? x * pow(slope, pow(1 - x, g)) : 1;
    case CURVE_HOCKEY_STICK:
        return fmin(recruitment->floor + hockey_slope(recruitment) * x, 1);
    default:
        x = recruitment->curve == CURVE_BEVERTON_HOLT_FLAT ? fmin(x, 1) : x;
        return x / (1 / slope + (1 - 1 / slope) * pow(x, g));
    }
}

double recruitment_at_equilibrium(const Recruitment *recruitment, double spr)
{
    const double slope = recruitment_compensation(recruitment);
    const double root = 1 / recruitment_exponent(recruitment);
    if (spr <= 1 / slope) {
        return 0;
    }
    switch (recruitment->curve) {
    case CURVE_RICKER:
    case CURVE_SURVIVAL:
        return pow(1 + log(spr) / log(slope), root) / spr;
    case CURVE_RICKER_POWER:
        return (1 - pow(fmax(-log(spr), 0) / log(slope), root)) / spr;
    case CURVE_HOCKEY_STICK: {
        const double room = 1 - hockey_slope(recruitment) * spr;
        return room > recruitment->floor ? recruitment->floor / room : 1;
    }
    default:
        return pow((spr - 1 / slope) / (1 - 1 / slope), root) / spr;
    }
}

double recruitment_max_steepness(const Recruitment *recruitment)
{
    const RecruitmentCurve curve = recruitment->curve;
    const bool is_bounded = curve == CURVE_BEVERTON_HOLT || curve == CURVE_SHEPHERD ||
                            curve == CURVE_BEVERTON_HOLT_FLAT;
    return is_bounded ? pow(0.2, 1 - recruitment_exponent(recruitment)) : INFINITY;
}
