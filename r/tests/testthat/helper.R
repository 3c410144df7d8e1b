# In CI a missing program is a failure.
skip_without_glauca <- function() {
  testthat::skip_if(is.na(glauca_path(required = nzchar(Sys.getenv("CI")))), "no glauca program")
}

test_report <- function() {
  report <- Sys.getenv("GLAUCA_TEST_REPORT")
  testthat::skip_if(report == "" && Sys.getenv("CI") == "", "GLAUCA_TEST_REPORT names no report")
  report
}

# One scenario of the blue shark study.
shark <- function(...) {
  utils::modifyList(
    list(
      study.replicates = 3, stock.steepness = 0.6, fishery.catch_history = "declining",
      observation.cv_catch = 0.1, observation.cv_cpue = 0.1
    ),
    list(...)
  )
}

# Muffles the counts of doubtful fits, which have tests of their own.
without_doubts <- function(code) {
  withCallingHandlers(code, warning = function(condition) {
    is_count <- grepl("^[a-z_]+ in [0-9,]+ of ", conditionMessage(condition))
    if (is_count) invokeRestart("muffleWarning")
  })
}

run_shark <- function(..., set = list()) {
  without_doubts(run_study("blue-shark", set = do.call(shark, set), quiet = TRUE, ...))
}

estimates_of <- function(results, method, quantity = "msy") {
  rows <- read_results(results, "estimates")
  rows[rows$method == method & rows$quantity == quantity, ]
}

# Runs code in a fresh R, where objects are global as they are for a user.
run_script <- function(code, ...) {
  path <- tempfile(fileext = ".R")
  writeLines(c("library(glauca)", deparse(code)), path)
  libraries <- paste0("R_LIBS=", shQuote(paste(.libPaths(), collapse = ":")))
  system2(file.path(R.home("bin"), "Rscript"), path, env = c(libraries, "R_TESTS="), ...)
}
