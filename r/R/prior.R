#' Derive a prior from life history
#'
#' @inheritParams run_study
#' @param prior A prior file, the name of a shipped one such as `"blue-shark-leslie"`, or a
#'   [list of settings][settings].
#' @param ... Other options of `glauca prior`, such as `report = "prior.html"`.
#' @return A data frame with a row for each quantity. Its attribute `draws` has every draw with its
#'   traits. Printing it shows the priors that you can paste.
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' prior <- derive_prior("blue-shark-leslie")
#' prior
#' plot(prior)
#' @export
derive_prior <- function(prior, set = list(), ...) {
  if (any(c("draws", "tables") %in% names(list(...)))) {
    stop("remove draws and tables; the result has the draws as attr(x, \"draws\")", call. = FALSE)
  }
  job <- new_job(quiet = TRUE)
  on.exit(end_job(job))
  files <- list(draws = job_file(job, "draws.csv"), tables = job$folder)
  arguments <- c(settings_arguments(job, prior, set, "prior"), option_arguments(list(...)))
  text <- run_job(job, c("prior", arguments, option_arguments(files)))
  structure(read_output(job_lines(job, "summary.csv")),
    draws = read_output(job_lines(job, "draws.csv")), text = text,
    class = c("glauca_prior", "glauca_results", "data.frame")
  )
}

#' Test priors and models on your own stock
#'
#' @inheritParams run_study
#' @inheritParams fit_stock
#' @param stock The biology and the gear, as a file or a [list of settings][settings].
#' @param folder Where to write `study.ini`, `study.db` and `report.html`.
#' @param ... Other options of `glauca advise`, such as `years = 1990:2020` or `overwrite = TRUE`.
#' @return A data frame with a row for each method, best first. Its attributes `db` and `warnings`
#'   are those of the study behind it, as from [read_results()].
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' few <- list(study.replicates = 2, stock.steepness = c(0.6, 0.8), stock.mortality_multiplier = 1)
#' head(advise("my-stock", simulate_data("marlin"), tempfile(), set = few, quiet = TRUE))
#' @export
advise <- function(stock, data = NULL, folder, set = list(), quiet = FALSE, ...,
                   catch = NULL, cpue = NULL, se = NULL) {
  job <- new_job(quiet)
  on.exit(end_job(job))
  folder <- file_argument(folder)
  arguments <- settings_arguments(job, stock, set, "stock")
  data <- data_arguments(job, data, catch, cpue, se)
  options <- option_arguments(list(out = folder, csv = TRUE, ...))
  ranking <- read_output(run_job(job, c("advise", arguments, data, options)))
  with_source(ranking, file.path(folder, "study.db"))
}

#' @export
print.glauca_prior <- print.glauca_fit
