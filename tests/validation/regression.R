# Usage: Rscript regression.R DATABASE TABLES
# Compares the report's linear models and ranking with R's own, on the same rows.
library(DBI)
paths <- commandArgs(trailingOnly = TRUE)
db <- dbConnect(RSQLite::SQLite(), paths[1])
ours <- function(name, quantity) read.csv(file.path(paths[2], paste0(name, "_", quantity, ".csv")))

for (quantity in c("msy", "depletion")) {
    rows <- dbGetQuery(db, "SELECT * FROM estimates WHERE quantity = ? AND status = 'ok'",
                       params = list(quantity))
    rows$steepness <- factor(rows$steepness)
    full <- lm(log(are) ~ prior * model * steepness * catch_history + cv_catch * cv_cpue, rows)
    chosen <- step(full, direction = "both", trace = 0)
    theirs <- coef(summary(chosen))
    coefficients <- ours("coefficients", quantity)
    variance <- ours("variance", quantity)
    stopifnot(identical(gsub("=", "", coefficients$term), rownames(theirs)),
              identical(variance$term, rownames(anova(chosen))))
    gaps <- c(coefficients$estimate - theirs[, 1], coefficients$se - theirs[, 2],
              variance$sum_of_squares / anova(chosen)[["Sum Sq"]] - 1)
    cat(sprintf("%s: the same %d terms; coefficients, errors and sums of squares within %.0e\n",
                quantity, nrow(variance) - 1, max(abs(gaps))))
    stopifnot(max(abs(gaps)) < 1e-7)

    first <- rows[rows$scenario == 1, ]
    rank <- ours("ranking", quantity)[1, ]
    paired <- t.test(first$are[first$method == rank$next.], first$are[first$method == rank$best],
                     paired = TRUE)
    stopifnot(all.equal(c(rank$lead, rank$lead_se), unname(c(paired$estimate, paired$stderr))),
              (rank$verdict == "clear") == (paired$p.value < 0.05))

    view <- dbGetQuery(db, "SELECT * FROM mare WHERE quantity = ? AND n > 0",
                       params = list(quantity))
    measures <- ours("performance", quantity)
    shared <- c("mare", "mare_se", "bias", "coverage")
    stopifnot(all.equal(measures[shared], view[shared]))
}
dbDisconnect(db)
