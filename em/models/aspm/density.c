/* The log posterior of the full model, and its gradient. */
#include "em/models/aspm/model.h"

#include <string.h>

typedef struct {
    const Aspm *self;
    const double *x;
    double *gradient;
    AspmTape *tape;
    double total;
} Evaluation;

static Dual read(Evaluation *now, const Unknown *unknown)
{
    return unknown_read(unknown, now->x, now->self->barrier, &now->total, now->gradient);
}

static void read_parameters(Evaluation *now)
{
    const Aspm *self = now->self;
    AspmTape *tape = now->tape;
    for (Core core = 0; core < CORE_COUNT; core++) {
        tape->core[core] = read(now, &self->core[core]);
        tape->by_core[core] = 0;
    }
    tape->r0 = tape->core[CORE_SIZE].value * self->size_unit / self->unfished;
    tape->by_log_r0 = 0;
    for (size_t k = 0; k < self->n_indices; k++) {
        tape->relative_q[k] = read(now, &self->indices[k].relative_q);
    }
    for (size_t i = 0; i < self->n_fleets; i++) {
        tape->age_50[i] = read(now, &self->fleets[i].age_50);
        tape->mean_f[i] = read(now, &self->fleets[i].mean_f);
        for (size_t a = 0; a < self->n_ages; a++) {
            const double past_half =
                (double)(a + self->settings->recruit_age) - tape->age_50[i].value;
            tape->vulnerability.at[i][a] =
                1 / (1 + exp(-past_half / self->fleets[i].settings.dispersion));
            tape->by_vulnerability.at[i][a] = 0;
        }
    }
}

static void set_rates(const Evaluation *now)
{
    const Aspm *self = now->self;
    AspmTape *tape = now->tape;
    for (size_t k = 0; k < self->n_indices; k++) {
        const double log_q = log(tape->relative_q[k].value * self->indices[k].q_unit);
        for (size_t t = 0; t < self->n_years; t++) {
            tape->years[t].log_q[k] = log_q + process_at(&self->indices[k].drift, now->x, t);
        }
    }
    for (size_t t = 0; t < self->n_years; t++) {
        AspmYear *year = &tape->years[t];
        year->by_spawners = 0;
        for (size_t i = 0; i < self->n_fleets; i++) {
            const Fleet *fleet = &self->fleets[i];
            const double mean = fleet->cpue == NO_INDEX
                                    ? tape->mean_f[i].value
                                    : fleet->effort * exp(year->log_q[fleet->cpue]);
            const bool fishes = fleet->catches != NULL && fleet->catches[t] > 0;
            year->f[i] = fishes ? mean * exp(process_at(&fleet->efforts, now->x, t)) : 0;
            year->by_log_f[i] = year->by_log_biomass[i] = 0;
        }
    }
}

static void log_q_adjoint(const Evaluation *now, size_t k, size_t t, double by)
{
    const Abundance *index = &now->self->indices[k];
    const Dual q = now->tape->relative_q[k];
    unknown_adjoint(&index->relative_q, q, by / q.value, now->gradient);
    process_adjoint(&index->drift, t, by, now->gradient);
}

/* Fleet i's catch if k is NO_INDEX, and otherwise that index of it. */
static void weigh_record(Evaluation *now, const Record *record, size_t i, size_t k)
{
    AspmTape *tape = now->tape;
    double errors[MAX_YEARS];
    double by_error[MAX_YEARS];
    for (size_t n = 0; n < record->count; n++) {
        const AspmYear *year = &tape->years[record->years[n]];
        errors[n] =
            record->log_values[n] - (k == NO_INDEX ? log(year->biomass[i] * year->f[i])
                                                   : log(year->biomass[i]) + year->log_q[k]);
    }
    now->total += record->count == 0 ? 0
                                     : record_weigh(record, errors, tape->core[CORE_CV].value,
                                                    by_error, &tape->by_core[CORE_CV]);
    for (size_t n = 0; n < record->count; n++) {
        AspmYear *year = &tape->years[record->years[n]];
        year->by_log_biomass[i] -= by_error[n];
        if (k == NO_INDEX) {
            year->by_log_f[i] -= by_error[n];
        } else {
            log_q_adjoint(now, k, record->years[n], -by_error[n]);
        }
    }
}

static void weigh_process(Evaluation *now, const Process *process)
{
    now->total += process_weigh(process, now->x, now->tape->core[CORE_CV].value, now->gradient,
                                &now->tape->by_core[CORE_CV]);
}

static void fleet_adjoint(const Evaluation *now, size_t i)
{
    const Aspm *self = now->self;
    const Fleet *fleet = &self->fleets[i];
    const AspmTape *tape = now->tape;
    for (size_t t = 0; t < self->n_years; t++) {
        const double by = tape->years[t].by_log_f[i];
        process_adjoint(&fleet->efforts, t, by, now->gradient);
        if (fleet->cpue == NO_INDEX) {
            unknown_adjoint(&fleet->mean_f, tape->mean_f[i], by / tape->mean_f[i].value,
                            now->gradient);
        } else {
            log_q_adjoint(now, fleet->cpue, t, by);
        }
    }
    for (size_t a = 0; a < self->n_ages; a++) {
        const double v = tape->vulnerability.at[i][a];
        unknown_adjoint(&fleet->age_50, tape->age_50[i],
                        -tape->by_vulnerability.at[i][a] * v * (1 - v) / fleet->settings.dispersion,
                        now->gradient);
    }
}

double aspm_log_density(const void *model, const double *x, double *gradient, void *memory)
{
    const Aspm *self = model;
    AspmTape *tape = memory;
    Evaluation now = {self, x, gradient, tape, 0};
    memset(gradient, 0, self->dimension * sizeof *gradient);
    read_parameters(&now);
    set_rates(&now);
    if (!aspm_project(self, x, tape)) {
        return -INFINITY;
    }
    for (size_t i = 0; i < self->n_fleets; i++) {
        weigh_record(&now, &self->fleets[i].record, i, NO_INDEX);
        weigh_process(&now, &self->fleets[i].efforts);
    }
    for (size_t k = 0; k < self->n_indices; k++) {
        weigh_record(&now, &self->indices[k].record, self->indices[k].fleet, k);
        weigh_process(&now, &self->indices[k].drift);
    }
    weigh_process(&now, &self->recruitment);
    weigh_process(&now, &self->mortality_deviations);
    aspm_project_back(self, tape, gradient);
    for (size_t i = 0; i < self->n_fleets; i++) {
        fleet_adjoint(&now, i);
    }
    tape->by_core[CORE_SIZE] = tape->by_log_r0 / tape->core[CORE_SIZE].value;
    for (Core core = 0; core < CORE_COUNT; core++) {
        unknown_adjoint(&self->core[core], tape->core[core], tape->by_core[core], gradient);
    }
    return now.total;
}
