# Usage: Rscript marlin.R MODEL.stan CATCH.csv CPUE.csv DRAWS.csv
# Writes Stan's draws, and prints the CPU seconds of warm-up and sampling, without compilation.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(rstan))
catches <- read.csv(arguments[2])
cpue <- read.csv(arguments[3])
model <- stan_model(arguments[1], boost_lib = "/usr/include")
data <- list(n_years = nrow(catches), n_points = nrow(cpue), year = cpue$year - catches$year[1] + 1,
             reported = catches[[2]], index = cpue$index, se = cpue$se_log)
kept <- c("msy", "depletion", "r", "k", "process_sd")
fit <- suppressWarnings(sampling(model, data, pars = kept, chains = 4, warmup = 1000,
                                 iter = 2500, seed = 1,
                                 init_r = 0.5, refresh = 0, control = list(adapt_delta = 0.9)))
draws <- as.array(fit)
write.csv(data.frame(chain = rep(1:4, each = dim(draws)[1]), apply(draws[, , kept], 3, c)),
          arguments[4], row.names = FALSE)
cat(sum(get_elapsed_time(fit)), "\n")
