#' Your own estimator or procedure
#'
#' An R function of the data can be an estimator or a management procedure. Pass it to
#' [run_study()], which starts R once for each thread. `serve()` does the same for a script that a
#' study file names, as in `command = Rscript mine.R`, which suits a cluster.
#'
#' @section What the function is given:
#' Its first argument is a data frame with the columns `year`, `catch` and `index`, and `se` if the
#' index has standard errors. Several indices are named as in `index_survey` and `se_survey`.
#' Random numbers are seeded for each call. The function also gets any of these that it has an
#' argument for:
#'
#' * `priors`: a list with `r`, `k` (in the units of catch), `shape` or `m`, `initial_depletion`,
#'   `precision` and `steepness`. Each has a `family`, its two arguments `a` and `b`, the bounds
#'   `lower` and `upper`, and a function `log_density`, which is right up to a constant.
#' * `seed`: for a sampler with random numbers of its own.
#' * `previous_tac` and `history_ends`, for a procedure. The first is `NA` until a limit is set.
#'
#' @section What it returns:
#' An estimator returns a named list or vector with any of `msy`, `depletion`, `r`, `k`, `p`,
#' `b_bmsy`, `f_fmsy`, `b_msy`, `f_msy` and `h`. Each is one number; or `c(estimate, lower, upper)`
#' for a 95% interval; or more than five posterior draws. The list may also have a `message`, and a
#' `status` of `"not_converged"` or `"failed"`. A quantity that is `NULL`, `NA`, `NaN` or infinite
#' is missing, and the others still count. A procedure returns the catch limit.
#'
#' An error is stored as a failed fit with its message, and warnings are kept as messages too.
#' What the function prints is ignored, as is the output of its compiled code and of the programs
#' that it runs. In a script, that holds only once `serve()` is called. So put any preparation that
#' prints inside the call, as in `serve({TMB::compile("mine.cpp"); my_function})`.
#'
#' @section What goes with it:
#' [run_study()] sends the objects that the function names, and those that they name in turn, and
#' attaches the packages that they come from. It cannot find an object that is reached by `get()`,
#' or an S3 method of your own. Objects that point to compiled code, such as a TMB model, must be
#' made inside the function. The function should keep nothing from one call to the next.
#'
#' @param fun The function.
#' @return Nothing. It answers requests on standard input until that is closed.
#' @examples
#' script <- tempfile(fileext = ".R")
#' writeLines("glauca::serve(function(data) list(msy = mean(data$catch)))", script)
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' command <- paste(shQuote(c(file.path(R.home("bin"), "Rscript"), script)), collapse = " ")
#' run_study("marlin", allow_commands = TRUE, set = list(
#'   study = list(replicates = 2),
#'   model.FOX = list(engine = "command", command = command)
#' ))
#' @export
serve <- function(fun) {
  # sink() would not catch compiled code or other programs, so the descriptor itself is moved.
  flush(stdout())
  answers <- processx::conn_set_stdout(processx::conn_create_fd(2L, close = FALSE), drop = FALSE)
  input <- file("stdin", "r")
  on.exit({
    close(input)
    processx::conn_set_stdout(answers)
    close(answers)
  })
  force(fun)
  while (!is.null(request <- read_request(input))) {
    if (request[["protocol"]] != "1") stop("this glauca is newer than its R package; update that")
    lines <- c(answer_request(fun, request), paste("end", request[["id"]]))
    unsent <- charToRaw(paste0(enc2utf8(lines), "\n", collapse = ""))
    while (length(unsent) > 0) unsent <- processx::conn_write(answers, unsent)
  }
}

# Each line's values, by its name. NULL at the end of the input.
read_request <- function(input) {
  lines <- character()
  while (!identical(line <- readLines(input, 1, encoding = "UTF-8"), "end")) {
    if (length(line) == 0) {
      return(NULL)
    }
    lines <- c(lines, line)
  }
  words <- strsplit(lines, "\t", fixed = TRUE)
  stats::setNames(lapply(words, `[`, -1), vapply(words, `[`, "", 1))
}

as_numbers <- function(words) as.numeric(replace(words, words == "NA", NA))

request_data <- function(request) {
  series <- request[names(request) %in% c("index", "se")]
  columns <- lapply(series, function(words) as_numbers(words[-1]))
  if (sum(names(series) == "index") > 1) {
    names(columns) <- paste0(names(series), "_", sub("^index_", "", vapply(series, `[`, "", 1)))
  }
  list2DF(c(
    list(year = as.integer(request[["year"]]), catch = as_numbers(request[["catch"]])), columns
  ))
}

request_prior <- function(words) {
  x <- as_numbers(words[3:6])
  log_density <- function(at) {
    inside <- at >= x[3] & at <= x[4]
    at[!inside] <- NA
    value <- switch(words[2],
      normal = stats::dnorm(at, x[1], x[2], log = TRUE),
      lognormal = stats::dlnorm(at, log(x[1]), x[2], log = TRUE),
      gamma = stats::dgamma(at, x[1], x[2], log = TRUE),
      beta = stats::dbeta(at, x[1], x[2], log = TRUE),
      loguniform = -log(at),
      0
    )
    ifelse(inside, value, -Inf)
  }
  list(family = words[2], a = x[1], b = x[2], lower = x[3], upper = x[4], log_density = log_density)
}

request_extra <- function(name, request) {
  if (name != "priors") {
    return(as_numbers(c(request[[name]], "NA")[1]))
  }
  lines <- request[names(request) == "prior"]
  stats::setNames(lapply(lines, request_prior), vapply(lines, `[`, "", 1))
}

one_line <- function(text) gsub("[[:cntrl:]]+", " ", paste(text, collapse = " "))

# In the protocol's order.
quantity_numbers <- function(x) {
  parts <- c("estimate", "lower", "upper", "median", "sd")
  if (length(x) > length(parts)) {
    if (anyNA(x)) NA else c(mean(x), stats::quantile(x, c(0.025, 0.975, 0.5)), stats::sd(x))
  } else if (any(names(x) %in% parts)) {
    if (!all(names(x) %in% parts)) {
      stop("name every number estimate, lower, upper, median or sd, or none of them")
    }
    x[parts]
  } else {
    x
  }
}

result_lines <- function(result, task) {
  if (task == "limit" && is.numeric(result) && length(result) == 1) result <- list(tac = result)
  if (length(result) == 0 || !is_named(result)) {
    stop("the function must return ", if (task == "limit") "one number" else "a named list")
  }
  result <- result[lengths(result) > 0]
  values <- vapply(result, function(x) {
    is_numbers <- is.numeric(x) || all(is.na(x))
    one_line(if (is_numbers) sprintf("%.17g", as.numeric(quantity_numbers(x))) else x)
  }, "")
  paste(names(result), values)
}

answer_request <- function(fun, request) {
  extras <- c("priors", "seed", "previous_tac", "history_ends")
  wanted <- extras[extras %in% names(formals(fun))[-1]]
  arguments <- lapply(stats::setNames(nm = wanted), request_extra, request)
  warned <- character()
  keep_warning <- function(warning) {
    warned <<- utils::head(union(warned, conditionMessage(warning)), 5)
    tryInvokeRestart("muffleWarning")
  }
  on.exit(while (sink.number() > 0) sink()) # any that the function leaves
  set.seed(as.integer(request[["seed"]]))
  lines <- tryCatch(
    withCallingHandlers(
      result_lines(do.call(fun, c(list(request_data(request)), arguments)), request[["task"]]),
      warning = keep_warning
    ),
    error = function(error) c("status failed", paste("message", one_line(conditionMessage(error))))
  )
  c(lines, if (length(warned) > 0) paste("message Warning:", one_line(warned)))
}
