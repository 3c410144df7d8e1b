/* Stock-recruit curves in steepness form (Mace and Doonan 1988). Spawning output x and
 * recruits are relative to their unfished levels; every curve passes (0.2, h) and (1, 1), except
 * that the hockey stick stops at 1. */
#ifndef GLAUCA_STOCK_RECRUITMENT_H
#define GLAUCA_STOCK_RECRUITMENT_H

#include <stdbool.h>

typedef enum {
    CURVE_BEVERTON_HOLT,
    CURVE_RICKER,
    CURVE_SHEPHERD,
    CURVE_SURVIVAL,
    CURVE_RICKER_POWER,
    CURVE_BEVERTON_HOLT_FLAT,
    CURVE_HOCKEY_STICK,
    CURVE_COUNT,
} RecruitmentCurve;

typedef struct {
    RecruitmentCurve curve;
    double steepness;
    double shape;           /* the exponent g of the curves that have one */
    double floor;           /* the hockey stick's recruits as the stock nears zero */
    double sd;              /* of log deviations from the curve */
    double autocorrelation; /* of those deviations, from one year to the next */
} Recruitment;

/* Its shape, or 1 on a curve that has none. */
double recruitment_exponent(const Recruitment *recruitment);

double recruitment_relative(const Recruitment *recruitment, double x);

/* The slope at the origin: 4h/(1 - h) for Beverton-Holt, and infinite at h = 1. */
double recruitment_compensation(const Recruitment *recruitment);

/* Equilibrium recruits when a recruit spawns `spr` times its unfished output. */
double recruitment_at_equilibrium(const Recruitment *recruitment, double spr);

static inline double recruitment_min_steepness(const Recruitment *recruitment)
{
    return 0.2 + 0.8 * recruitment->floor;
}

double recruitment_max_steepness(const Recruitment *recruitment);

/* For estimators: the Beverton-Holt case of the above, with derivatives by their argument and by
 * steepness. */
typedef struct {
    double value, by_spawners, by_steepness;
} Recruits;

static inline Recruits beverton_holt(double h, double spawners)
{
    const double divisor = 1 - h + spawners * (5 * h - 1);
    const double scale = 4 / (divisor * divisor);
    return (Recruits){4 * h * spawners / divisor, scale * h * (1 - h),
                      scale * spawners * (1 - spawners)};
}

/* At equilibrium, where a recruit spawns `spr` times its unfished output. */
static inline Recruits beverton_holt_steady(double h, double spr)
{
    const double divisor = spr * (5 * h - 1);
    return (Recruits){(4 * h * spr - 1 + h) / divisor, (1 - h) / (divisor * spr),
                      4 * (1 - spr) / (divisor * (5 * h - 1))};
}

#endif
