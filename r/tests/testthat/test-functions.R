test_that("a Schaefer fit by optim gives the answers of the ml engine", {
  skip_without_glauca()
  schaefer <- function(data) {
    depletion <- function(x) {
      step <- function(p, catch) max(p + exp(x[1]) * p * (1 - p) - catch / exp(x[2]), 1e-6)
      Reduce(step, data$catch[-nrow(data)], 1, accumulate = TRUE)
    }
    misfit <- function(x) log(var(log(data$index / depletion(x))))
    best <- list(par = log(c(0.2, 20 * max(data$catch))))
    for (restart in 1:3) best <- optim(best$par, misfit, control = list(reltol = 1e-14))
    x <- exp(best$par)
    list(msy = x[1] * x[2] / 4, r = x[1], k = x[2], depletion = depletion(best$par)[nrow(data)])
  }
  results <- run_shark(
    set = list(estimator.engine = "ml", study.replicates = 4), estimators = list(OPTIM = schaefer)
  )
  for (quantity in c("msy", "r", "k", "depletion")) {
    ours <- estimates_of(results, "NON_LPM", quantity)$estimate
    expect_length(ours, 4)
    expect_lt(max(abs(estimates_of(results, "NON_OPTIM", quantity)$estimate / ours - 1)), 1e-4)
  }
})

test_that("a function gets the very data, its priors and a seed", {
  skip_without_glauca()
  echo <- function(data, seed, priors) {
    print("this is no part of the answer")
    list(
      msy = sum(data$catch * data$index), r = priors$r$a, k = priors$k$upper / max(data$catch),
      depletion = runif(1), p = seed, h = diff(priors$r$log_density(priors$r$a + c(0.2, 0)))
    )
  }
  one <- run_shark(estimators = list(ECHO = echo), threads = 1)
  data <- simulate_data("blue-shark", replicate = 2, set = shark(), quiet = TRUE)
  expect_equal(estimates_of(one, "DEM_ECHO")$estimate[2], sum(data$catch * data$index))
  second <- function(quantity) estimates_of(one, "DEML_ECHO", quantity)$estimate[2]
  expect_equal(c(second("r"), second("k"), second("h")), c(0.08, 50, 0.5))
  set.seed(second("p"))
  expect_equal(second("depletion"), runif(1))
  two <- run_shark(estimators = list(ECHO = echo), threads = 2)
  expect_identical(read_results(two, "fits"), read_results(one, "fits"))
})

test_that("several indices come by name, with their standard errors", {
  skip_without_glauca()
  results <- without_doubts(run_study("marlin",
    set = list(study.replicates = 1, index.survey.cpue_se = 0.2), quiet = TRUE,
    estimators = list(NAMES = function(data) list(msy = 1, message = names(data)))
  ))
  expect_setequal(
    read_results(results, "messages")$message, "year catch index_longline index_survey se_survey"
  )
})

test_that("intervals, draws, a status, warnings and errors are stored", {
  skip_without_glauca()
  moody <- function(data, priors) {
    if (priors$r$a == 0.08 && runif(1) < 0.5) stop("singular\nmatrix")
    warning("a slight doubt")
    list(
      msy = c(2, 1, 4), r = c(lower = 1, estimate = 2, upper = 4), k = 0:1000,
      status = if (priors$r$a == 0.38) "not_converged" else "ok"
    )
  }
  expect_warning(
    results <- run_shark(estimators = list(M = moody), set = list(study.replicates = 12)),
    "had a failure"
  )
  first <- function(quantity) {
    unname(unlist(estimates_of(results, "DEM_M", quantity)[1, c("estimate", "lower", "upper")]))
  }
  expect_equal(c(first("msy"), first("r"), first("k")), c(2, 1, 4, 2, 1, 4, 500, 25, 975))
  said <- read_results(results, "SELECT DISTINCT status, message FROM messages ORDER BY 1")
  expect_equal(said$status, c("failed", "not_converged", "ok"))
  expect_equal(said$message, c("singular matrix", rep("Warning: a slight doubt", 2)))
  expect_error(run_shark(estimators = list(M = function(data) nonesuch(data))), "nonesuch")
  expect_error(run_shark(estimators = list(M = function(data) 3)), "a named list")
  half_named <- function(data) list(msy = c(estimate = 4, lo = 1, hi = 7))
  expect_error(run_shark(estimators = list(M = half_named)), "name every number")
  expect_error(run_shark(estimators = function(data) 3), "a list of functions")
})

test_that("global objects and packages go with a function, and only a change stops a resume", {
  skip_without_glauca()
  db <- tempfile(fileext = ".db")
  session <- function(factor, replicates) {
    run_script(stdout = TRUE, stderr = TRUE, bquote({
      library(tools)
      factor <- .(factor)
      unrelated <- Sys.time()
      x <- 1:3
      helpers <- list(scale = function(value) value * factor * nchar(file_ext("a.csv")))
      slope <- function() coef(lm(I(2 * x) ~ x))[[2]]
      make <- function(offset) function(data) list(msy = helpers$scale(slope()) + offset)
      mine <- make(factor)
      for (i in seq_len(.(replicates))) mine(NULL)
      set <- .(shark(study.replicates = replicates, model.PTPM.shape = 0.5))
      outcome <- try(run_study("blue-shark", .(db), set, list(MINE = mine), quiet = TRUE))
    }))
  }
  expect_length(session(10, 1), 0)
  expect_length(session(10, 4), 0)
  expect_equal(estimates_of(db, "DEM_MINE")$estimate, rep(70, 4))
  expect_match(session(11, 5), "holds a different study", all = FALSE)
})

test_that("a function is a procedure, in a loop and on real data", {
  skip_without_glauca()
  decline <- function(data, previous_tac, history_ends) {
    if (is.na(previous_tac)) history_ends else previous_tac - 1
  }
  results <- run_shark(procedures = list(MINE = decline), set = list(management.years = 7))
  expect_equal(unique(read_results(results, "management")$tac), 2015:2013)
  expect_output(print(results), "Mean performance")
  data <- data.frame(year = 2001:2005, catch = 1:5)
  limits <- catch_limits(list(), data,
    procedures = list(MINE = decline), previous_tac = 8, quiet = TRUE
  )
  expect_equal(limits, data.frame(procedure = "MINE", tac = 7L))
})

test_that("a function of the user's does not let another's command run", {
  skip_without_glauca()
  mark <- tempfile()
  study <- tempfile(fileext = ".ini")
  system2(glauca_path(), c("copy", "marlin", dirname(study)), stderr = FALSE)
  theirs <- c("[model.THEIRS]", "engine = command", paste("command = touch", mark))
  writeLines(c(readLines(file.path(dirname(study), "marlin.ini")), theirs), study)
  mine <- list(MINE = function(data) list(msy = 1))
  expect_error(run_study(study, estimators = mine), "--allow-commands")
  listed <- list(model.LPM = list(engine = "command", Command = paste("touch", mark)))
  expect_error(run_study("marlin", set = listed, estimators = mine), "--allow-commands")
  expect_false(file.exists(mark))
})

test_that("the output of other programs is no part of an answer", {
  skip_without_glauca()
  chatter <- function() system("echo msy 1; echo tac 1; echo end 1; seq 30000; printf unfinished")
  noisy <- function(data) list(msy = 26000 + chatter())
  results <- run_shark(estimators = list(N = noisy))
  expect_equal(estimates_of(results, "DEM_N")$estimate, rep(26000, 3))
  limits <- catch_limits(list(), data.frame(year = 2001:2005, catch = 1:5),
    procedures = list(N = function(data) 8 + chatter()), quiet = TRUE
  )
  expect_equal(limits$tac, 8)
})

test_that("a script may print as it prepares, inside the call of serve", {
  request <- c("protocol\t1", "task\tfit", "id\t1", "seed\t1", "year\t2001", "catch\t5", "end")
  answer <- run_script(stdout = TRUE, stderr = FALSE, input = request, quote(serve({
    system("echo compiling")
    function(data) list(msy = print(data$catch))
  })))
  expect_identical(answer, c("msy 5", "end 1"))
})

test_that("a quantity without a finite value is the only one missing", {
  skip_without_glauca()
  gappy <- function(data) {
    list(
      msy = 26000, r = NaN, k = NA, p = NULL, h = Inf, b_msy = c(1:9, NaN), f_msy = rep(NA, 9),
      b_bmsy = numeric(), depletion = c(0.5, NaN, NaN), status = NULL
    )
  }
  rows <- read_results(run_shark(estimators = list(G = gappy)), "estimates")
  rows <- rows[rows$method == "DEM_G" & rows$replicate == 1 & !is.na(rows$estimate), ]
  expect_equal(stats::setNames(rows$estimate, rows$quantity), c(msy = 26000, depletion = 0.5))
  expect_equal(rows$status, c("ok", "ok"))
  expect_error(run_shark(estimators = list(G = function(data) list(msy = NaN))), "NA for msy")
})
