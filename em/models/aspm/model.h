/* Porch's (2003) model, made concrete for one set of data. Ages are counted from the age at
 * recruitment, numbers are in fish, and weights in tonnes. */
#ifndef GLAUCA_EM_MODELS_ASPM_MODEL_H
#define GLAUCA_EM_MODELS_ASPM_MODEL_H

#include "em/models/aspm/aspm.h"

enum { MOST_AGES = OLDEST_AGE + 1, MOST_GEARS = 2 * MOST_FLEETS };
#define NO_INDEX SIZE_MAX

typedef enum { CORE_SIZE, CORE_STEEPNESS, CORE_CV, CORE_INITIAL_F, CORE_COUNT } Core;

/* Yearly log deviations that are coordinates. Beyond its years, the nearest one holds. */
typedef struct {
    ErrorSeries errors;
    size_t slot, first_year, count; /* a count of 0 means no process error */
} Process;

/* Observations of one series. `scales` multiply the CV of each. */
typedef struct {
    ErrorSeries errors;
    size_t count;
    size_t *years;
    double *log_values, *scales;
} Record;

/* One that catches nothing is a survey. Where a fleet has exactly one index, that is its CPUE: its
 * F is q times an effort whose mean is that of catch over CPUE. Otherwise its mean F is estimated.
 */
typedef struct {
    FleetSettings settings;
    const double *catches; /* NULL for a survey */
    bool is_open[MAX_YEAR_STEPS];
    double per_step; /* 1 / the steps in its season */
    size_t cpue;     /* or NO_INDEX */
    double effort;
    Unknown age_50, mean_f;
    Process efforts;
    Record record;
} Fleet;

typedef struct {
    size_t fleet;
    Unknown relative_q;
    double q_unit;
    Process drift;
    Record record;
} Abundance;

typedef struct {
    const AspmSettings *settings;
    const Observations *data;
    bool is_scored;
    Biomass status_biomass;
    size_t n_years, n_ages, n_fleets, n_indices, dimension;
    double mortality[MOST_AGES], weight[MOST_AGES], maturity[MOST_AGES];
    double unfished; /* spawning biomass per recruit */
    double size_unit, barrier;
    Unknown core[CORE_COUNT];
    Process recruitment, mortality_deviations;
    Fleet fleets[MOST_GEARS];
    Abundance indices[MAX_INDICES];
} Aspm;

typedef struct {
    double at[MOST_GEARS][MOST_AGES];
} ByGear;

/* What a year's mortality does to one fish of each age (Eq. 1, 8 and 11). */
typedef struct {
    double natural[MOST_AGES]; /* of natural mortality, over a step */
    ByGear pulse;              /* from one pulse of a fleet */
    double left[MOST_AGES], spawning[MOST_AGES];
    ByGear exposed; /* the mean over the season, just before the fleet's pulse */
} Survival;

/* The same, as derivatives of the log density; and what they come to for the year's rates. */
typedef struct {
    double left[MOST_AGES], spawning[MOST_AGES];
    ByGear exposed;
    double by_f[MOST_GEARS], by_log_mortality;
} SurvivalAdjoint;

typedef struct {
    double numbers[MOST_AGES], plus_age, mortality_scale;
    Recruits young;
    double deviation; /* of recruitment */
    double spawners, f[MOST_GEARS], biomass[MOST_GEARS];
    double log_q[MAX_INDICES];
    double by_spawners, by_log_f[MOST_GEARS], by_log_biomass[MOST_GEARS];
} AspmYear;

typedef struct {
    Dual core[CORE_COUNT], age_50[MOST_GEARS], mean_f[MOST_GEARS], relative_q[MAX_INDICES];
    double by_core[CORE_COUNT];
    double r0, by_log_r0;
    ByGear vulnerability, by_vulnerability;
    Survival survival;
    SurvivalAdjoint adjoint;
    AspmYear years[];
} AspmTape;

/* A recruit's life under constant rates (Eq. 4, 6 and 13). */
typedef struct {
    double numbers[MOST_AGES], plus_age, spawners, yield;
} PerRecruit;

typedef struct {
    double msy, b_msy, f_msy;
    double recruits;      /* at MSY, in fish */
    double f[MOST_GEARS]; /* of each fleet, at MSY */
} Benchmarks;

/* In model.c */
bool aspm_init(Aspm *self, const FitRequest *request, Arena *arena, Error *error);

/* In survival.c. The first is false if a pulse would take nearly every fish. The second uses up
 * `adjoint`, and adds to by_vulnerability. */
bool survival_find(const Aspm *self, const ByGear *vulnerability, const double *f,
                   double mortality_scale, Survival *survival);
void survival_adjoint(const Aspm *self, const ByGear *vulnerability, const double *f,
                      const Survival *survival, SurvivalAdjoint *adjoint, ByGear *by_vulnerability);
Dual aspm_plus_weight(const Aspm *self, double mean_age);

/* In equilibrium.c. Benchmarks keep the fleets' shares of `f`, and F is that of the most fished
 * age. */
void per_recruit_find(const Aspm *self, const Survival *survival, const ByGear *vulnerability,
                      const double *f, PerRecruit *out);
void per_recruit_adjoint(const Aspm *self, const Survival *survival, const PerRecruit *found,
                         const PerRecruit *by, SurvivalAdjoint *adjoint);
double aspm_apical_f(const Aspm *self, const ByGear *vulnerability, const double *f);
Benchmarks aspm_benchmarks(const Aspm *self, const ByGear *vulnerability, const double *f,
                           double r0, double h);

/* In biomass.c. Replaces K, depletion and the benchmarks by those in an operating model's
 * biomasses. */
void aspm_measure_as_truth(const Aspm *self, const AspmTape *tape, const Benchmarks *at_msy,
                           double *quantities);

/* In errors.c. Each returns a log density, and adds to the derivatives. */
double process_weigh(const Process *process, const double *x, double cv, double *gradient,
                     double *by_cv);
double record_weigh(const Record *record, const double *errors, double cv, double *by_error,
                    double *by_cv);
double errors_log_sd(ErrorSeries errors, double cv);

static inline size_t process_slot(const Process *process, size_t year)
{
    const size_t offset = year > process->first_year ? year - process->first_year : 0;
    return process->slot + (offset < process->count ? offset : process->count - 1);
}

static inline double process_at(const Process *process, const double *x, size_t year)
{
    return process->count > 0 ? x[process_slot(process, year)] : 0;
}

static inline void process_adjoint(const Process *process, size_t year, double by, double *gradient)
{
    if (process->count > 0) {
        gradient[process_slot(process, year)] += by;
    }
}

/* In dynamics.c. The first is false for a stock that cannot exist, and the second adds its
 * gradient. */
bool aspm_project(const Aspm *self, const double *x, AspmTape *tape);
void aspm_project_back(const Aspm *self, AspmTape *tape, double *gradient);

/* The two halves of a year: ageing and recruitment, from the last survival that was found; and
 * fishing at the year's rates, which is false if it would take nearly every fish. */
void aspm_begin_year(const Aspm *self, AspmTape *tape, size_t t);
bool aspm_fish(const Aspm *self, AspmTape *tape, AspmYear *year);

/* In subject.c. The first gives the last year's F that was above zero, whose shares the benchmarks
 * keep. */
const double *aspm_last_fishing(const Aspm *self, const AspmTape *tape);
double aspm_catch(const Aspm *self, const AspmYear *year);
void aspm_describe_year(const Aspm *self, const AspmTape *tape, const Benchmarks *benchmarks,
                        size_t t, double values[PATH_COUNT]);

/* In forecast.c */
void aspm_forecast(const void *model, const double *x, void *memory, const Estimate *estimate,
                   size_t draw, Future future, const Forecast *forecast);

/* In density.c */
double aspm_log_density(const void *model, const double *x, double *gradient, void *memory);

#endif
