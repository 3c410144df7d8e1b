/* Depletion from a fall in mean weight, after one step in total mortality: Gedamke and Hoenig's
 * (2006) transitional model, in weight (Ducharme-Barth 2025, sections 3.2.3 and 10.2). */
#ifndef GLAUCA_EM_PRIORS_MEAN_WEIGHT_H
#define GLAUCA_EM_PRIORS_MEAN_WEIGHT_H

#include "base/io/year_table.h"
#include "em/priors/biology.h"
#include "em/priors/weight_records.h"

typedef struct {
    WeightRecords records;
    int change_year;
    double highest_z;
    bool must_decline;
} MeanWeights;

typedef struct {
    double asymptotic_weight, capture_weight, growth_k;
    double z_before, z_after;
} WeightTransition;

/* The annual means of the fish above a weight, in the years that have a standard error. */
typedef struct {
    size_t count;
    double year[MAX_YEARS], mean[MAX_YEARS], precision[MAX_YEARS];
} AnnualMeans;

void mean_weight_observe(const WeightRecords *records, double above, AnnualMeans *means);
double mean_weight_predict(const WeightTransition *transition, double years_since_change);

/* Maximum likelihood, with both rates between natural mortality and highest_z. */
Rejection mean_weight_fit(const MeanWeights *data, const Biology *biology,
                          WeightTransition *transition);

/* Spawning output per recruit after the change, over that before. */
double mean_weight_depletion(const LifeHistory *life, const WeightTransition *transition);

#endif
