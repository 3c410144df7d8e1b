/* A stock's biology and the fishery's selectivity, and the schedules at age that they imply.
 * Lengths are in cm, weights in kg, ages in years and rates per year. */
#ifndef GLAUCA_STOCK_LIFE_HISTORY_H
#define GLAUCA_STOCK_LIFE_HISTORY_H

#include "stock/age_table.h"
#include "stock/recruitment.h"

typedef struct {
    Series natural_mortality; /* by age */
    double age_1, length_1;   /* two points on the growth curve */
    double age_2, length_2;
    double growth_k;
    double growth_shape;       /* Richards' exponent; 1 is von Bertalanffy */
    double weight_a, weight_b; /* W = a L^b */
} SexTraits;

typedef enum { SELECTIVITY_LOGISTIC, SELECTIVITY_DOMED } SelectivityForm;

/* Each limb is a logistic in length: 50% at its midpoint, and 95% (or 5%) one width later. Here and
 * in a LifeHistory, a table that is not NULL takes the place of a curve. */
typedef struct {
    SelectivityForm form;
    double length_50, width;
    double descent_50, descent_width;
    const AgeTable *at_age, *catch_weight;
    const AgeTable *retention; /* the share of the fish caught that is kept */
    double discard_mortality;  /* the share of the rest that dies */
} Selectivity;

typedef struct Schedule Schedule;

typedef struct {
    size_t max_age; /* a plus group, unless: */
    bool lacks_plus_group;
    bool caught_in_january; /* selectivity and catch go by the size on 1 January, not mid-year */
    SexTraits sex[SEX_COUNT];
    double extra_mortality; /* M is 1 + this times the traits' */
    double length_cv;
    double female_fraction; /* at birth */
    size_t first_mature_age;
    double maturity_length_50, maturity_slope;
    double maturity_age_50; /* above 0, maturity goes by age, and the slope is per year */
    double fecundity, fecundity_exponent; /* young per litter = fecundity W^exponent */
    double breeding_cycle;                /* years between litters */
    double log_r0;                        /* unfished recruits, in thousands */
    Recruitment recruitment;
    Selectivity selectivity;
    const Schedule *fleets; /* several fleets as one, in place of that selectivity; or NULL */
    const AgeTable *mortality_at_age, *weight_at_age, *maturity_at_age, *fecundity_at_age;
    int last_year;        /* reference points use its rows, in tables without rows of their own */
    double spawning_time; /* as a share of the year */
    bool uses_pope;
} LifeHistory;

/* Means over the lengths of one age and sex. What the tables do not tell is NaN. */
typedef struct {
    double mortality;
    double weight; /* on 1 January */

    /* At mid-year: */
    double caught, catch_weight;    /* selectivity and mean weight before any discarding */
    double selectivity;             /* of the fish that die */
    double selected_weight;         /* that x weight */
    double landed_weight;           /* the same for the fish that are kept */
    double bycatch, bycatch_weight; /* F x selectivity of fleets whose F is fixed; that x weight */

    /* Zero for males: */
    double maturity;
    double mature_weight; /* maturity x weight, on 1 January */
    double litter;        /* young a year from a female that breeds */
    double output;        /* maturity x litter */
} AgeClass;

struct Schedule {
    size_t n_ages;
    bool lacks_plus_group, uses_pope;
    double spawning_time;
    double birth_share[SEX_COUNT];
    AgeClass at[SEX_COUNT][OLDEST_AGE + 1];
};

/* The parts of a life history that an analyst can be wrong about, unless they are tables. */
typedef enum { CURVE_OF_GROWTH, CURVE_OF_MATURITY, CURVE_OF_SELECTIVITY } LifeCurve;

/* Females on 1 January, with weight and maturity each averaged over length by itself. */
typedef struct {
    double weight[OLDEST_AGE + 1];
    double maturity[OLDEST_AGE + 1];
} Females;

bool life_history_has(const LifeHistory *life, LifeCurve curve);

/* A table of fecundity does not say how many females are mature. */
static inline bool life_history_tells_maturity(const LifeHistory *life)
{
    return life->fecundity_at_age == NULL || life->maturity_at_age != NULL;
}

/* Multiplies M, the growth rate, and the length at maturity. */
void life_history_scale(LifeHistory *life, double mortality, double growth, double maturity);

/* As at the reference points. */
double life_history_mortality(const LifeHistory *life, Sex sex, size_t age);
double life_history_length(const SexTraits *traits, double age);
double life_history_weight(const SexTraits *traits, double length);

/* The part of a schedule that spawning needs, at a small fraction of its cost. */
void life_history_females(const LifeHistory *life, Females *females);

/* That of the reference points. */
void life_history_schedule(const LifeHistory *life, Schedule *schedule);

void schedule_scale_mortality(Schedule *schedule, double scale);

/* Turns such a schedule into that of another year. */
void life_history_move(const LifeHistory *life, When when, Schedule *schedule);

#endif
