/* The settings of a closed loop: [management], its periods, and the fleets' quotas. */
#ifndef GLAUCA_STUDY_DESIGN_MANAGEMENT_H
#define GLAUCA_STUDY_DESIGN_MANAGEMENT_H

#include "mp/procedure.h"
#include "om/sampling.h"

enum { MAX_MANAGED_YEARS = 200, MAX_PERIODS = 12 };

/* A grammar has them in this order. */
enum { KIND_MANAGEMENT, KIND_PROCEDURE, KIND_PERIOD, KIND_QUOTA, MANAGEMENT_KINDS };

typedef enum { MISREPORTING_CONTINUES, MISREPORTING_STOPS } Misreporting;

/* In years of the projection, from 1. */
typedef struct {
    const char *name;
    size_t from, to;
} Period;

typedef struct {
    size_t years, interval, data_gap;
    double initial_tac; /* NaN if there is none */
    double overage, implementation_sd, max_f;
    Series future_recruitment, future_mortality;
    Misreporting misreporting;
    size_t index_lapse;
    double limit_b_bmsy, limit_depletion; /* one of them is 0 */
    bool keeps_years;

    Period periods[1 + MAX_PERIODS]; /* the first is the whole */
    size_t n_periods;
    Procedure procedures[MAX_PROCEDURES];
    size_t n_procedures;
} Management;

bool management_sections(SectionKind kinds[MANAGEMENT_KINDS], Arena *arena, Error *error);

/* Whether the file has [management]. `of` are the sections of those kinds. */
bool management_is_given(const Sections *of);

/* Refuses a file whose sections of those kinds do not make a closed loop, or have no use without
 * one. */
bool management_check_sections(const Sections *of, Error *error);

/* The most of any scenario. */
size_t management_most_years(const Sections *of);
size_t management_most_periods(const Sections *of);

/* Makes the model's reference points follow any quotas. */
bool management_load_quotas(const Sections *of, size_t scenario, bool counts_discards,
                            OperatingModel *model, Error *error);

/* Fills all but the procedures, and says how the future is sampled. */
bool management_load(const Sections *of, size_t scenario, const Assumptions *truth,
                     Sampling *sampling, Management *management, Error *error);

#endif
