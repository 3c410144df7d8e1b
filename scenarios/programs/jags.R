#!/usr/bin/env Rscript
# An estimator for glauca's command engine: the Pella-Tomlinson model of Geng et al. (2020), fitted
# to the first index by rjags. docs/protocol.md explains the lines that it reads and writes.

# The answers keep standard output to themselves. Whatever else is printed, even by compiled code or
# by another program, goes to standard error.
answers <- processx::conn_set_stdout(processx::conn_create_fd(2L, close = FALSE), drop = FALSE)

suppressPackageStartupMessages(library(rjags))

iterations <- 5000
quantities <- c("msy", "depletion", "r", "k", "b_bmsy", "f_fmsy")

# log q is the mean residual plus a flat shift, which mixes far better than log q itself.
dynamics <- "
  P[1] <- initial_depletion
  for (t in 2:n) {
    P[t] <- max(P[t - 1] + r / p * P[t - 1] * (1 - pow(P[t - 1], p)) - catch[t - 1] / k, 1e-4)
  }
  survives ~ dbern(step(min(P) - 0.001))
  shift ~ dunif(-10, 10)
  log_q <- mean_log_index - mean(log(P[seen])) + shift
  for (i in 1:length(seen)) {
    log_index[i] ~ dnorm(log_q + log(P[seen[i]]), precision)
  }
  p <- max(shape, 1e-6)
  peak <- pow(1 + p, -1 / p)
  msy <- r / (1 + p) * peak * k
  depletion <- P[n]
  b_bmsy <- P[n] / peak
  f_fmsy <- min(catch[fished] / (k * P[fished]) / (r / (1 + p)), 100)"

# Each line's values by its name, which for a prior is as in "prior r". NULL at the end of input.
read_request <- function(input) {
  request <- list()
  while (length(line <- readLines(input, 1)) == 1) {
    words <- strsplit(line, "\t", fixed = TRUE)[[1]]
    if (words[1] == "end") {
      return(request)
    }
    heading <- seq_len(if (words[1] == "prior") 2 else 1)
    name <- paste(words[heading], collapse = " ")
    if (is.null(request[[name]])) request[[name]] <- words[-heading]
  }
  NULL
}

as_numbers <- function(words) as.numeric(replace(words, words == "NA", NA))

jags_prior <- function(name, words) {
  if (is.null(words)) stop("this example needs a prior on ", name)
  x <- as_numbers(words[-1])
  cut <- sprintf("T(%.17g, %.17g)", x[3], min(x[4], 1e300))
  switch(words[1],
    fixed = sprintf("%s <- %.17g", name, x[1]),
    uniform = sprintf("%s ~ dunif(%.17g, %.17g)", name, x[3], x[4]),
    loguniform = sprintf(
      "log_%1$s ~ dunif(%2$.17g, %3$.17g)\n%1$s <- exp(log_%1$s)", name, log(x[3]), log(x[4])
    ),
    normal = sprintf("%s ~ dnorm(%.17g, %.17g) %s", name, x[1], x[2]^-2, cut),
    lognormal = sprintf("%s ~ dlnorm(%.17g, %.17g) %s", name, log(x[1]), x[2]^-2, cut),
    gamma = sprintf("%s ~ dgamma(%.17g, %.17g)", name, x[1], x[2]),
    stop("this example does not know the ", words[1], " family")
  )
}

# Every chain starts from a large K, at which the stock survives.
initial_values <- function(request, catch) {
  k <- request[["prior k"]]
  large <- min(0.99 * as_numbers(k[5]), 2 * sum(catch, na.rm = TRUE))
  start <- switch(k[1], fixed = list(), loguniform = list(log_k = log(large)), list(k = large))
  set.seed(as_numbers(request$seed))
  lapply(sample.int(1e9, as_numbers(request$chains)), function(seed) {
    c(start, precision = 1, .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
  })
}

fit <- function(request) {
  if (request$task != "fit") stop("this example sets no limit; use rule = ramp")
  catch <- as_numbers(request$catch)
  log_index <- log(as_numbers(request$index[-1]))
  seen <- which(!is.na(log_index))
  data <- list(
    n = length(catch), catch = catch, fished = sum(!is.na(catch)), seen = seen,
    log_index = log_index[seen], mean_log_index = mean(log_index[seen]), survives = 1
  )
  unknowns <- c("r", "k", "shape", "initial_depletion", "precision")
  priors <- vapply(unknowns, function(name) jags_prior(name, request[[paste("prior", name)]]), "")
  code <- textConnection(c("model {", priors, dynamics, "}"))
  on.exit(close(code))
  starts <- initial_values(request, catch)
  model <- jags.model(code, data, starts, n.chains = length(starts), quiet = TRUE)
  update(model, iterations / 5, progress.bar = "none")
  chains <- coda.samples(model, quantities, iterations, progress.bar = "none")

  draws <- as.matrix(chains)
  summaries <- apply(draws, 2, function(x) c(mean(x), quantile(x, c(0.025, 0.975, 0.5)), sd(x)))
  msy <- chains[, "msy"]
  rhat <- if (length(starts) > 1) coda::gelman.diag(msy, transform = TRUE)$psrf[1] else 1
  c(
    paste(colnames(draws), apply(summaries, 2, paste, collapse = " ")),
    if (rhat >= as_numbers(request$max_rhat)) "status not_converged"
  )
}

input <- file("stdin", "r")
while (!is.null(request <- read_request(input))) {
  stopifnot(request$protocol == "1")
  answer <- tryCatch(fit(request), error = function(error) {
    c("status failed", paste("message", gsub("\\s+", " ", conditionMessage(error))))
  })
  processx::conn_write(answers, paste0(c(answer, paste("end", request$id)), "\n", collapse = ""))
}
