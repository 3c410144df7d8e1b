#include "stock/lane_stock.h"

bool schedule_sexes_die_alike(const Schedule *schedule)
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

/* The place of a sex's youngest class. */
static size_t first_of(const LaneStock *stock, Sex sex)
{
    return stock->n_groups > 1 ? sex * stock->n_ages : 0;
}

LaneStock lane_stock_of(const Schedule *schedule, bool sexes_die_alike, Recruitment recruitment)
{
    const size_t n_groups = sexes_die_alike ? 1 : SEX_COUNT;
    LaneStock stock = {schedule->n_ages,
                       n_groups,
                       n_groups * schedule->n_ages,
                       .uses_pope = schedule->uses_pope,
                       (float)schedule->spawning_time,
                       recruitment};
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        stock.birth_share[sexes_die_alike ? 0 : sex] += (float)schedule->birth_share[sex];
        stock.share_of_group[sex] = sexes_die_alike ? schedule->birth_share[sex] : 1;
    }
    return stock;
}

void lane_stock_fill(const LaneStock *stock, const Schedule *schedule, LaneClass *classes)
{
    for (size_t c = 0; c < stock->count; c++) {
        const AgeClass *from = &schedule->at[c / stock->n_ages][c % stock->n_ages];
        classes[c] = (LaneClass){(float)from->mortality, (float)from->selectivity,
                                 .bycatch = (float)from->bycatch};
    }
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        const double share = stock->share_of_group[sex];
        for (size_t age = 0; share > 0 && age < stock->n_ages; age++) {
            const AgeClass *from = &schedule->at[sex][age];
            LaneClass *class = &classes[first_of(stock, sex) + age];
            class->selected_weight += (float)(share * from->selected_weight);
            class->output += (float)(share * from->output);
            class->bycatch_weight += (float)(share * from->bycatch_weight);
        }
    }
}

void lane_stock_merge(const LaneStock *stock, const Population *values, float *means)
{
    for (size_t c = 0; c < stock->count; c++) {
        means[c] = 0;
    }
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        const double share = stock->share_of_group[sex];
        for (size_t age = 0; share > 0 && age < stock->n_ages; age++) {
            means[first_of(stock, sex) + age] += (float)(share * values->numbers[sex][age]);
        }
    }
}

void lane_stock_list(const LaneStock *stock, const float *numbers, ByClass listed)
{
    for (size_t c = 0; c < columns_count(stock->n_ages); c++) {
        const Sex sex = c < stock->n_ages ? SEX_FEMALE : SEX_MALE;
        const size_t age = sex == SEX_FEMALE ? c : c - stock->n_ages;
        listed[c] = age < stock->n_ages
                        ? stock->share_of_group[sex] * numbers[first_of(stock, sex) + age]
                        : 0;
    }
}
