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

#' @export
print.glauca_prior <- print.glauca_fit
