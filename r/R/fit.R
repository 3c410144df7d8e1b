#' Fit a model to one stock
#'
#' @inheritParams run_study
#' @param data A data frame with a year, catch and one or more indices, or a file of them. An error
#'   names a row by its line, which is the row's number plus one.
#' @param catch,cpue,se JABBA's three tables, in place of `data`. Each is a data frame or a file,
#'   and `se` may be left out.
#' @param ... Options of `glauca fit`, with `_` for `-`. The usual ones are `model` (`"schaefer"`,
#'   `"pella"` or `"fox"`), `r_prior`, `engine`, `peels`, `forecast`, `forecast_catch`, `years`,
#'   `seed` and `report`.
#' @param config A file of settings, the name of a shipped one such as `"jabba"`, or a
#'   [list of settings][settings].
#' @param db A database to keep the fit in.
#' @return A list of data frames. `summary` has each quantity's mean, SD, median and 95% interval.
#'   The others include `trajectories`, `draws`, `index_fits`, `kobe`, `forecasts` and `inputs`,
#'   which says how the data were read. A fit that does not converge is an error.
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' data <- simulate_data("marlin")
#' fit <- fit_stock(data, model = "fox", r_prior = "lognormal(0.3, 0.4)")
#' fit$summary
#' plot(fit)
#' @export
fit_stock <- function(data = NULL, ..., config = NULL, set = list(), db = NULL,
                      catch = NULL, cpue = NULL, se = NULL) {
  job <- new_job(quiet = TRUE)
  on.exit(end_job(job))
  settings <- if (is.null(config)) {
    as_options("--set", assignments(set))
  } else {
    c("--config", settings_arguments(job, config, set, "config"))
  }
  path <- if (is.null(db)) job_file(job, "fit.db") else file_argument(db)
  options <- option_arguments(list(db = path, ...))
  text <- run_job(job, c("fit", data_arguments(job, data, catch, cpue, se), settings, options))
  names <- read_results(path, "SELECT name FROM sqlite_master WHERE type = 'table'")$name
  names <- stats::setNames(nm = setdiff(names, "trajectory_draws"))
  fit <- lapply(names, function(name) read_results(path, name))
  fit$inputs$file <- sub(paste0(job$folder, "/"), "", fit$inputs$file, fixed = TRUE)
  structure(fit, text = gsub(paste0(job$folder, "/"), "", text, fixed = TRUE), class = "glauca_fit")
}

#' @export
print.glauca_fit <- function(x, ...) {
  writeLines(attr(x, "text"))
  invisible(x)
}

#' Apply management procedures to real data
#'
#' @inheritParams run_study
#' @inheritParams fit_stock
#' @param study A closed-loop study, or only the sections that its procedures use, as a file or a
#'   [list of settings][settings].
#' @param ... Options of `glauca tac`, such as `previous_tac = 40000` or `history_ends = 2020`.
#' @return A data frame of each `procedure` and its next catch limit, `tac`.
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' catch_limits(list(procedure.SLOPE = list(rule = "islope")), simulate_data("marlin"),
#'   procedures = list(LAST = function(data) tail(data$catch, 1)), previous_tac = 3000
#' )
#' @export
catch_limits <- function(study, data = NULL, set = list(), estimators = list(), procedures = list(),
                         allow_commands = FALSE, quiet = FALSE, ...,
                         catch = NULL, cpue = NULL, se = NULL) {
  job <- new_job(quiet)
  on.exit(end_job(job))
  arguments <- settings_arguments(job, study, set)
  arguments <- function_arguments(job, arguments, estimators, procedures, allow_commands)
  options <- option_arguments(list(csv = TRUE, ...))
  data <- data_arguments(job, data, catch, cpue, se)
  read_output(run_job(job, c("tac", arguments, data, options)))
}
