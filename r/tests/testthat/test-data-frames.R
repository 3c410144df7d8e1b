test_that("a study can be a list, with a data frame of catches", {
  skip_without_glauca()
  catches <- data.frame(year = 1991:2020, catch = seq(100, 1e5, length.out = 30) / 33)
  study <- list(
    study = list(replicates = 2),
    stock = list(
      steepness = c(0.6, 0.8), log_r0 = 6, max_age = 15, maturity_length_50 = 184,
      maturity_slope = 0.1, fecundity_exponent = 1
    ),
    female = list(
      natural_mortality = 0.36, age_1 = 0, length_1 = 60, age_2 = 10, length_2 = 210,
      growth_k = 0.65, weight_a = 5.4e-7, weight_b = 3.58
    ),
    fishery = list(
      first_year = 1991, last_year = 2020, selectivity_length_50 = 140, selectivity_width = 25
    ),
    catch = list(mine = list(tonnes = catches)),
    observation = list(cv_cpue = 0.2), estimator = list(intervals = FALSE),
    model.PLAIN = list(), prior.FLAT = list()
  )
  expect_equal(true_stock(study)$catch, rep(catches$catch, 2))
  expect_silent(results <- without_doubts(run_study(study, quiet = TRUE)))
  expect_equal(unique(results$method), "FLAT_PLAIN")
  expect_equal(unique(results$steepness), c(0.6, 0.8))
  expect_true(all(is.na(results$coverage)))
  expect_identical(class(head(results)), "data.frame")
  expect_output(print(results), sprintf("%.3g", mean(results$mare[results$quantity == "msy"])))
  expect_error(run_study(study, set = list(stock.log_r0 = NA)), "without NA")
})

test_that("fit_stock gives what the program prints", {
  skip_without_glauca()
  data <- simulate_data("blue-shark", set = shark(), quiet = TRUE)
  file <- tempfile(fileext = ".csv")
  write.csv(data, file, row.names = FALSE)
  options <- "--model fox --r-prior 'lognormal(0.1, 0.4)' --years 1950:2010 --csv"
  printed <- read.csv(text = system2(glauca_path(), c("fit", file, options), TRUE, FALSE))
  fit <- fit_stock(data, model = "fox", r_prior = "lognormal(0.1, 0.4)", years = 1950:2010)
  expect_equal(fit$summary$mean[1:4], printed$mean[1:4], tolerance = 1e-3)
  expect_equal(max(fit$trajectories$year), 2010)
  expect_output(print(fit), "MSY is")
  listed <- fit_stock(data,
    config = list(model = list(shape = 0), prior = list(r = "lognormal(0.1, 0.4)")),
    years = "1950:2010", forecast = 2, forecast_catch = c(100, 200)
  )
  expect_equal(listed$summary, fit$summary)
  expect_length(unique(listed$forecasts$forecast), 2)
  data$index[5] <- -1
  expect_error(fit_stock(data), "^data:6: index for 1954 is -1")
})

test_that("a prior comes with its draws", {
  skip_without_glauca()
  prior <- derive_prior("blue-shark-leslie")
  expect_equal(prior$mean, unname(colMeans(attr(prior, "draws")[prior$quantity])))
  expect_output(print(prior), "r = lognormal")
})

test_that("an assessment is imported", {
  skip_without_glauca()
  report <- test_report()
  folder <- tempfile()
  study <- suppressWarnings(import_assessment(report, folder, quiet = TRUE))
  expect_gt(min(true_stock(study)$spawning_output), 0)
  expect_error(import_assessment(study, tempfile(), quiet = TRUE), class = "glauca_error")
})

test_that("every result has a plot, which leaves the device as it was", {
  skip_without_glauca()
  data <- simulate_data("marlin", quiet = TRUE)
  loop <- list(management.years = 6, procedure.A.rule = "true_fmsy")
  results <- suppressWarnings(list(
    data, true_stock("marlin"), derive_prior("marlin-equilibrium"), run_shark(),
    run_shark(set = loop), fit_stock(data), fit_stock(data, engine = "ml")
  ))
  folder <- tempfile()
  dir.create(folder)
  pdf(file.path(folder, "%d.pdf"), onefile = FALSE)
  on.exit(dev.off())
  for (result in results) expect_silent(plot(result))
  expect_length(list.files(folder), length(results))
  expect_equal(par("mfrow"), c(1, 1))
  expect_error(plot(results[[4]], quantity = "h"), "results only for msy")
})

test_that("advise ranks the methods and leaves its report", {
  skip_without_glauca()
  folder <- tempfile()
  few <- list(study.replicates = 1, stock.steepness = c(0.6, 0.8), stock.mortality_multiplier = 1)
  data <- simulate_data("marlin")
  expect_warning(
    ranking <- without_doubts(advise("my-stock", data, folder, set = few, quiet = TRUE)),
    "the stock may have been fished before"
  )
  expect_equal(nrow(ranking), 14)
  expect_true(is.numeric(ranking$worst_error))
  expect_true(file.exists(file.path(folder, "report.html")))
})

test_that("a factor of numbers and text keeps both", {
  skip_without_glauca()
  shapes <- list(study.replicates = 1, model.LPM.shape = c("1", "uniform(0, 1)"))
  expect_warning(
    expect_warning(results <- run_study("marlin", set = shapes, quiet = TRUE), "r_at_bound"),
    "shape_at_bound in 8 of 32 fits"
  )
  expect_setequal(results$model_LPM_shape, c("1.0", "uniform(0, 1)"))
})

test_that("arguments that would be ignored are refused", {
  skip_without_glauca()
  expect_error(derive_prior("blue-shark-leslie", draws = "mine.csv"), "remove draws")
  expect_error(fit_stock(simulate_data("marlin"), years = c(1980:1990, 2000:2022)), "no gap")
})

test_that("JABBA's three tables give the fit of one", {
  skip_without_glauca()
  data <- simulate_data("blue-shark", set = shark(), quiet = TRUE)
  se <- data.frame(year = data$year, index = seq(0.1, 0.4, length.out = nrow(data)))
  fit <- function(...) suppressWarnings(fit_stock(..., engine = "state_space"))$summary
  expect_equal(
    fit(catch = data[c("year", "catch")], cpue = data[c("year", "index")], se = se),
    fit(cbind(data, se_log = se$index))
  )
})

test_that("the models with ages take their biology from a list", {
  skip_without_glauca()
  data <- simulate_data("marlin", quiet = TRUE)
  biology <- list(
    stock = list(max_age = 10, maturity_length_50 = 180, maturity_slope = 0.1),
    female = list(
      natural_mortality = 0.36, age_1 = 0, length_1 = 60, age_2 = 10, length_2 = 210,
      growth_k = 0.65, weight_a = 5.4e-7, weight_b = 3.58
    ),
    fishery = list(selectivity_length_50 = 140, selectivity_width = 25),
    model = list(sampler = "fast")
  )
  for (engine in c("age_structured", "jabba_select")) {
    fit <- suppressWarnings(fit_stock(data, engine = engine, config = biology, forecast = 3))
    msy <- fit$summary$median[fit$summary$quantity == "msy"]
    expect_gt(msy, max(data$catch) / 5)
    expect_lt(msy, max(data$catch) * 5)
    expect_gt(nrow(fit$forecasts), 0)
  }
})

test_that("a procedure is given JABBA's three tables", {
  skip_without_glauca()
  limits <- catch_limits(list(),
    catch = data.frame(year = 2001:2005, catch = 101:105),
    cpue = data.frame(year = 2001:2005, JPN.II = c(50, 40, 30, 20, 10)),
    se = data.frame(year = 2001:2005, JPN.II = c(0.1, 0.1, 0.1, 0.1, 0.25)),
    procedures = list(SUM = function(data) sum(data[5, c("catch", "index", "se")])), quiet = TRUE
  )
  expect_equal(limits$tac, 115.25)
})
