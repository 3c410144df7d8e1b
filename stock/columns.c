#include "stock/columns.h"

void columns_fill(Columns *columns, const Schedule *schedule)
{
    columns->n_ages = schedule->n_ages;
    columns->count = columns_count(schedule->n_ages);
    columns->uses_pope = schedule->uses_pope;
    columns->spawning_time = schedule->spawning_time;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        columns->birth_share[sex] = schedule->birth_share[sex];
        for (size_t age = 0, c = sex * schedule->n_ages; age < schedule->n_ages; age++, c++) {
            const AgeClass *class = &schedule->at[sex][age];
            columns->mortality[c] = class->mortality;
            columns->weight[c] = class->weight;
            columns->mature_weight[c] = class->mature_weight;
            columns->output[c] = class->output;
            columns->selectivity[c] = class->selectivity;
            columns->selected_weight[c] = class->selected_weight;
            columns->landed_weight[c] = class->landed_weight;
        }
    }
    for (size_t c = SEX_COUNT * schedule->n_ages; c < columns->count; c++) {
        columns->mortality[c] = columns->mortality[0];
        columns->weight[c] = columns->mature_weight[c] = columns->output[c] = 0;
        columns->selectivity[c] = columns->selected_weight[c] = columns->landed_weight[c] = 0;
    }
}
