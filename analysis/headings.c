#include "analysis/headings.h"

#include "stock/quantity.h"

#include <ctype.h>
#include <string.h>

static const char *const LABELS[][2] = {
    {"at_max_depth", "Draws at the greatest depth"},
    {"bfmi", "BFMI"},
    {"bias_se", "SE"},
    {"bmsy_k", "Bmsy/K"},
    {"catch_msy", "Catch/MSY"},
    {"coverage_se", "SE"},
    {"covered", "Share within the interval"},
    {"cpu_path", "Instruction set"},
    {"cv_catch", "CV of catch"},
    {"cv_cpue", "CV of CPUE"},
    {"df", "Degrees of freedom"},
    {"ess_bulk", "Effective draws, bulk"},
    {"ess_tail", "Effective draws, tails"},
    {"hmsy", "Hmsy"},
    {"is_a_test", "Is it a test?"},
    {"lead_se", "SE"},
    {"log_rmse", "RMSE of logs"},
    {"m_log_sd", "Log-SD of m"},
    {"mare", "MARE"},
    {"mare_se", "SE"},
    {"mase", "MASE"},
    {"median_are", "Median error"},
    {"median_are_se", "SE"},
    {"mohn_rho", "Mohn's rho"},
    {"natural_mase", "MASE, natural scale"},
    {"n_failed", "Failed"},
    {"next_b_bmsy", "Next B/Bmsy"},
    {"nrmse", "RMSE over the mean"},
    {"our_se", "SE"},
    {"pit", "Predictive probability"},
    {"published_se", "SE"},
    {"q2.5", "2.5%"},
    {"q50", "Median"},
    {"q97.5", "97.5%"},
    {"r_log_sd", "Log-SD of r"},
    {"rhat", "R-hat"},
    {"rms_difference", "RMS difference"},
    {"rmse", "RMSE"},
    {"rmse_se", "SE"},
    {"sd", "SD"},
    {"se", "SE"},
    {"true_msy", "True MSY"},
    {"width_ratio", "Width, posterior over prior"},
};

static const char *listed_label(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(LABELS); i++) {
        if (strcmp(name, LABELS[i][0]) == 0) {
            return LABELS[i][1];
        }
    }
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (strcmp(name, QUANTITY_NAMES[q]) == 0) {
            return QUANTITY_LABELS[q];
        }
    }
    return name;
}

/* A word of one letter is a symbol, and keeps its case. */
void heading_add_label(const char *name, Text *label)
{
    const char *words = listed_label(name);
    const bool starts_with_word = strcspn(words, "_ ") > 1;
    for (const char *c = words; *c != '\0'; c++) {
        const int shown = c == words && starts_with_word ? toupper((unsigned char)*c) : *c;
        text_printf(label, "%c", *c == '_' ? ' ' : shown);
    }
}
