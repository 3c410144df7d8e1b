# Usage: Rscript age_structured.R TEMPLATE DATA
# Fits the blue shark by TMB's Laplace approximation. DATA has year, catch and the indices. Prints
# the depletion of a stock with no deviations, the fit's MSY and depletion, and its CPU seconds.
arguments <- commandArgs(trailingOnly = TRUE)
stem <- file.path(tempdir(), "ages")
invisible(file.copy(arguments[1], paste0(stem, ".cpp")))
invisible(TMB::compile(paste0(stem, ".cpp"), flags = "-O2 -w"))
dyn.load(TMB::dynlib(stem))

# As in scenarios/blue-shark.ini.
ages <- 0:30
sex <- function(growth, weight_a, weight_b, mortality, is_female) {
  length_at <- function(age) {
    49.8 + (283.2 - 49.8) * expm1(-growth * (age - 0.5)) / expm1(-growth * 25.5)
  }
  july <- length_at(ages + 0.5)
  selectivity <- plogis(log(19) * (july - 145) / 21.3365)
  maturity <- is_female * (ages >= 5) * plogis(0.138 * (length_at(ages) - 145))
  data.frame(
    mortality = approx(c(0:5, 7, 10, 15, 25), c(0.366, 0.245, 0.195, mortality), ages, rule = 2)$y,
    selectivity = selectivity,
    caught = selectivity * weight_a * july^weight_b,
    output = maturity,
    mature = maturity * weight_a * length_at(ages)^weight_b
  )
}
biology <- rbind(
  sex(0.129, 5.39e-6, 3.10, c(0.168, 0.151, 0.139, 0.124, 0.112, 0.104, 0.099), TRUE),
  sex(0.131, 3.29e-6, 3.23, c(0.166, 0.147, 0.134, 0.118, 0.104, 0.094, 0.087), FALSE)
)

table <- read.csv(arguments[2])
indices <- log(as.matrix(table[-(1:2)]))
points <- which(!is.na(indices), arr.ind = TRUE)
data <- c(biology, list(
  catches = table$catch / max(table$catch),
  index = points[, 2] - 1, year = points[, 1] - 1, log_value = indices[points]
))
start <- list(
  log_msy = 0, logit_h = 0, log_scale = 0, log_sd = log(0.3), logit_rho = 0,
  log_extra = rep(log(0.2), ncol(indices)), log_q = colMeans(indices, na.rm = TRUE) - 4.5,
  scores = rep(0.15, nrow(table)) # at which recruits follow the curve
)
seconds <- system.time({
  model <- TMB::MakeADFun(data, start, random = c("log_q", "scores"), DLL = "ages", silent = TRUE)
  first <- model$env$par
  best <- nlminb(model$par, model$fn, model$gr)
  report <- TMB::sdreport(model)
})
stopifnot(best$convergence == 0, report$pdHess)
cat(
  "", exp(model$report(first)$log_depletion), max(table$catch) * exp(best$par[["log_msy"]]),
  exp(report$value[[1]]), sum(seconds[1:2]), "\n"
)
