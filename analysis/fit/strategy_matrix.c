#include "analysis/fit/strategy_matrix.h"

#include "base/words.h"

const MatrixText MATRIX_TEXTS[GOAL_COUNT] = {
    [GOAL_NO_OVERFISHING] = {"matrix_no_overfishing", "Kobe II strategy matrix: no overfishing",
                             "The probability, in percent, that F is at most Fmsy."},
    [GOAL_NOT_OVERFISHED] = {"matrix_not_overfished", "Kobe II strategy matrix: not overfished",
                             "The probability, in percent, that B is at least Bmsy. The last "
                             "column is the stock after the last catch."},
    [GOAL_GREEN] = {"matrix_green", "Kobe II strategy matrix: green",
                    "The probability, in percent, of both."},
};

void strategy_matrix_fill(const Estimate *estimate, Goal goal, Sheet *sheet)
{
    enum { MOST_COLUMNS = 13 };
    const size_t last = estimate->forecast_years - (goal == GOAL_NOT_OVERFISHED ? 0 : 1);
    const size_t step = estimate->forecast_years / MOST_COLUMNS + 1;
    sheet_text(sheet, "forecast");
    for (size_t t = last % step; t <= last; t += step) {
        sheet_text(sheet,
                   number_text(observations_catch_year(estimate->data) + 1 + (double)t).text);
    }
    sheet_end_row(sheet);
    for (size_t i = 0; i < estimate->n_forecasts; i++) {
        sheet_text(sheet, estimate->forecasts[i].name);
        for (size_t t = last % step; t <= last; t += step) {
            sheet_decimal(sheet, 100 * forecast_chance(&estimate->forecasts[i], estimate, t, goal),
                          0);
        }
        sheet_end_row(sheet);
    }
}
