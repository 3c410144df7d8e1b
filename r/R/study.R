#' Run a simulation study
#'
#' Fits every method to every replicate of every scenario, or tests every procedure if the study
#' has a `management` section. Results are stored as they come. If you interrupt it, the same call
#' goes on from where it stopped.
#'
#' @param study A study file, the name of a shipped study such as `"blue-shark"`, or a
#'   [list of settings][settings].
#' @param db The database to store the results in. Without one, they last as long as the R session.
#' @param set [Changes to the settings][settings], such as `list(study.replicates = 10)`.
#' @param estimators A named list of [your own functions][serve]. Each becomes a model of that name,
#'   and so is fitted under each of the study's priors.
#' @param procedures A named list of your own functions that set a catch limit.
#' @param allow_commands Whether to run commands that the settings name. Your own functions do not
#'   need it. Allow them only if you trust the study's author.
#' @param quiet Whether to hide the progress. Warnings still show.
#' @param ... Other options of `glauca run`, such as `threads = 4`, `overwrite = TRUE` or
#'   `keep_going = TRUE`.
#' @return What [read_results()] gives: a data frame of errors by scenario, method and quantity, or
#'   of a closed loop's performance. Its attribute `db` is the database's path, and `warnings` is
#'   a data frame of the doubts about each fit.
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' average_catch <- function(data) list(msy = mean(data$catch))
#' results <- run_study("marlin",
#'   set = list(study.replicates = 5),
#'   estimators = list(AVERAGE = average_catch)
#' )
#' results
#' plot(results)
#' @export
run_study <- function(study, db = NULL, set = list(), estimators = list(), procedures = list(),
                      allow_commands = FALSE, quiet = FALSE, ...) {
  job <- new_job(quiet)
  on.exit(end_job(job))
  arguments <- settings_arguments(job, study, set)
  arguments <- function_arguments(job, arguments, estimators, procedures, allow_commands)
  path <- if (is.null(db)) unfinished_path(study, arguments) else file_argument(db)
  output <- run_job(job, c("run", arguments, option_arguments(list(db = path, ...))))
  if (isTRUE(list(...)[["dry_run"]])) {
    writeLines(output)
    return(invisible())
  }
  if (is.null(db)) {
    finished <- tempfile("study", fileext = ".db")
    if (file.rename(path, finished)) path <- finished
  }
  results <- read_results(path)
  warn_of_failures(path)
  results
}

# The same for the same call, so that it resumes.
unfinished_path <- function(study, arguments) {
  content <- if (is_section(study)) section_names(study) else tools::md5sum(arguments[1])
  file.path(tempdir(), paste0(digest_of(list(content, arguments[-1])), ".db"))
}

warn_of_failures <- function(db) {
  progress <- read_results(db, "progress")
  if (progress$fits_failed > 0) {
    failed <- read_results(db, "SELECT DISTINCT status FROM fits WHERE status <> 'ok'")$status
    has_messages <- has_table(db, "messages") &&
      nrow(read_results(db, "SELECT 1 FROM messages LIMIT 1")) > 0
    warning(
      sprintf("%.0f of %.0f results had a failure", progress$fits_failed, progress$fits_stored),
      if (length(failed) > 0) sprintf(" (%s), and are left out", paste(failed, collapse = ", ")),
      if (has_messages) "; see read_results(x, \"messages\")",
      call. = FALSE
    )
  }
}

#' Simulated data, and the truth behind them
#'
#' `simulate_data()` gives the very data that [run_study()] fits in one replicate. `true_stock()`
#' gives each operating model by year, without random recruitment.
#'
#' @inheritParams run_study
#' @param replicate,scenario Which one, counted from 1. You can also narrow the factors with `set`.
#' @param exact Whether to leave out the observation errors.
#' @return A data frame with a row for each year. That of `simulate_data()` suits [fit_stock()].
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' data <- simulate_data("marlin", replicate = 3)
#' tail(data)
#' plot(data)
#' plot(true_stock("marlin"))
#' @export
simulate_data <- function(study, replicate = 1, scenario = 1, set = list(), exact = FALSE,
                          quiet = FALSE) {
  job <- new_job(quiet)
  on.exit(end_job(job))
  options <- option_arguments(list(replicate = replicate, scenario = scenario, exact = exact))
  output <- run_job(job, c("simulate", settings_arguments(job, study, set), options))
  structure(read_output(output), class = c("glauca_data", "data.frame"))
}

#' @rdname simulate_data
#' @export
true_stock <- function(study, set = list()) {
  job <- new_job()
  on.exit(end_job(job))
  output <- run_job(job, c("truth", settings_arguments(job, study, set)))
  structure(read_output(output), class = c("glauca_truth", "data.frame"))
}

#' Make a study from a Stock Synthesis assessment
#'
#' @inheritParams run_study
#' @param report A `Report.sso`, or its folder.
#' @param folder Where to write the study and its tables. Nothing is overwritten.
#' @param tolerance The largest difference from the assessment to accept, in percent.
#' @return The path of the study file, for [run_study()].
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' if (file.exists("Report.sso")) {
#'   study <- import_assessment("Report.sso", tempfile())
#'   plot(true_stock(study))
#' }
#' @export
import_assessment <- function(report, folder, tolerance = NULL, quiet = FALSE) {
  job <- new_job(quiet)
  on.exit(end_job(job))
  folder <- file_argument(folder)
  options <- option_arguments(list(tolerance = tolerance))
  output <- run_job(job, c("import", file_argument(report), folder, options))
  if (!quiet) message(paste(output, collapse = "\n"))
  file.path(folder, "study.ini")
}
