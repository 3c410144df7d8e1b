#include "stock/lane_stock.h"

static bool sexes_die_alike(const Schedule *schedule)
{
    bool are_alike = true;
    for (size_t age = 0; schedule->birth_share[SEX_MALE] > 0 && age < schedule->n_ages; age++) {
        const AgeClass *female = &schedule->at[SEX_FEMALE][age];
        const AgeClass *male = &schedule->at[SEX_MALE][age];
        are_alike = are_alike && female->mortality == male->mortality &&
                    female->selectivity == male->selectivity;
    }
    return are_alike;
}

void lane_stock_fill(LaneStock *stock, const Schedule *schedule, Recruitment recruitment,
                     Biomass status)
{
    const size_t n_ages = schedule->n_ages;
    const size_t n_groups = sexes_die_alike(schedule) ? 1 : SEX_COUNT;
    *stock = (LaneStock){n_ages,
                         n_groups,
                         n_groups * n_ages,
                         .uses_pope = schedule->uses_pope,
                         (float)schedule->spawning_time,
                         (float)population_highest_f(schedule),
                         status,
                         recruitment};
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        const size_t group = n_groups > 1 ? sex : 0;
        const double share = n_groups > 1 ? 1 : schedule->birth_share[sex];
        stock->birth_share[group] += (float)schedule->birth_share[sex];
        for (size_t age = 0; share > 0 && age < n_ages; age++) {
            const AgeClass *from = &schedule->at[sex][age];
            LaneClass *class = &stock->at[group * n_ages + age];
            class->mortality = (float)from->mortality;
            class->selectivity = (float)from->selectivity;
            class->selected_weight += (float)(share * from->selected_weight);
            class->output += (float)(share * from->output);
            class->status_weight += (float)(share * (status == BIOMASS_MATURE  ? from->mature_weight
                                                     : status == BIOMASS_TOTAL ? from->weight
                                                                               : 0));
        }
    }
}

void lane_stock_list(const LaneStock *stock, const Columns *columns, const float *numbers,
                     ByClass listed)
{
    for (size_t c = 0; c < columns->count; c++) {
        const size_t sex = c / stock->n_ages;
        listed[c] = sex >= SEX_COUNT      ? 0
                    : stock->n_groups > 1 ? numbers[c]
                                          : columns->birth_share[sex] * numbers[c % stock->n_ages];
    }
}
