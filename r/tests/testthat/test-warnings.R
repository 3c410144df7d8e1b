narrow <- "uniform(0, 0.05)"

test_that("a study's doubts are warnings even when quiet, and come with its results", {
  skip_without_glauca()
  set <- list(study.replicates = 2, prior.NARROW.r = narrow)
  said <- capture_warnings(results <- run_study("marlin", set = set, quiet = TRUE))
  expect_match(said, "NARROW_", all = FALSE)
  doubts <- attr(results, "warnings")
  expect_identical(doubts, read_results(results, "warnings"))
  expect_true(any(doubts$warning == "r_at_bound" & startsWith(doubts$method, "NARROW_")))
  expect_output(print(results), "r_at_bound")
})

test_that("a database without that view is still read", {
  skip_without_glauca()
  db <- attr(run_shark(), "db")
  connection <- DBI::dbConnect(RSQLite::SQLite(), db)
  DBI::dbExecute(connection, "DROP VIEW IF EXISTS warnings")
  DBI::dbDisconnect(connection)
  results <- read_results(db)
  expect_s3_class(results, "glauca_mare")
  expect_null(attr(results, "warnings"))
})

test_that("a catch limit has the doubts of its fit", {
  skip_without_glauca()
  data <- simulate_data("marlin", quiet = TRUE)
  study <- list(
    model.S = list(shape = 1), prior.P = list(r = narrow), procedure.RAMP = list(rule = "ramp")
  )
  expect_match(capture_warnings(catch_limits(study, data, quiet = TRUE)), "RAMP", all = FALSE)
})

test_that("advice comes with its study's doubts", {
  skip_without_glauca()
  data <- simulate_data("marlin", quiet = TRUE)
  few <- list(study.replicates = 1, stock.steepness = 0.7, stock.mortality_multiplier = 1)
  ranking <- suppressWarnings(advise("my-stock",
    catch = data[c("year", "catch")], cpue = data[c("year", "index_longline")], folder = tempfile(),
    set = few, quiet = TRUE
  ))
  expect_setequal(read_results(ranking, "methods")$method, ranking$method)
  expect_s3_class(attr(ranking, "warnings"), "data.frame")
})

test_that("a retrospective run is a warning even when quiet", {
  skip_without_glauca()
  lines <- readLines(test_report())
  report <- tempfile()
  writeLines(append(lines, "Retro_year: 2009", match("DEFINITIONS", lines)), report)
  expect_warning(import_assessment(report, tempfile(), quiet = TRUE), "after 2009")
})
