#' Settings as lists
#'
#' Wherever glauca takes a file of settings, you can give a list. It has an element for each
#' section, which is a list of that section's keys. `glauca keys` lists them all.
#'
#' | In R | In a file |
#' |---|---|
#' | `c(0.4, 0.6)` | `0.4, 0.6`, which makes the key a factor |
#' | `"normal(0.2, 0.1)"` | The text as it is |
#' | `TRUE`, `FALSE` | `yes`, `no` |
#' | `c("1950" = 100, "1951" = 120)`, named by years or ages | Points: `1950:100, 1951:120` |
#' | A data frame or matrix of two columns, such as year and catch; or a `ts` | Points likewise |
#'
#' The argument `set` changes some keys of a file. It takes the same kind of list, or one with names
#' such as `study.replicates`.
#'
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' head(simulate_data("blue-shark", set = list(stock = list(steepness = 0.6))))
#' head(simulate_data("blue-shark", set = list(stock.steepness = 0.6)))
#' @name settings
NULL

words_for <- function(value) {
  if (is.logical(value)) {
    ifelse(value, "yes", "no")
  } else if (is.numeric(value)) {
    sprintf("%.15g", value)
  } else {
    as.character(value)
  }
}

# A table of two columns for whatever stands for points. Names that are not numbers are only labels.
as_points <- function(value, name) {
  if (is.matrix(value) && ncol(value) == 2) {
    return(as.data.frame(value))
  }
  if (!is.atomic(value) || NCOL(value) > 1) {
    return(value)
  }
  at <- if (stats::is.ts(value)) words_for(stats::time(value)) else rownames(cbind(value))
  is_number <- !is.na(suppressWarnings(as.numeric(at)))
  if (any(is_number) && !all(is_number)) {
    stop(name, " has numbers for only some of its names; name every value by its year or age, ",
      "or use unname() for the levels of a factor",
      call. = FALSE
    )
  }
  if (any(is_number)) data.frame(at, as.vector(value)) else value
}

value_text <- function(value, name) {
  is_points <- is.data.frame(value) && ncol(value) == 2
  is_values <- is.atomic(value) && min(NROW(value), NCOL(value)) == 1
  if (!(is_points || is_values) || NROW(value) == 0 || anyNA(value)) {
    stop(name, " must be numbers, text or a data frame of two columns, without NA", call. = FALSE)
  }
  words <- if (is_points) {
    paste0(words_for(value[[1]]), ":", words_for(value[[2]]))
  } else {
    words_for(value)
  }
  paste(words, collapse = ", ")
}

is_named <- function(x) length(x) == 0 || (!is.null(names(x)) && all(nzchar(names(x))))

is_section <- function(x) is.list(x) && !is.data.frame(x)

# The program would take what follows it for the value.
check_names <- function(names) {
  for (name in grep("=", names, fixed = TRUE, value = TRUE)) {
    stop("the name \"", name, "\" cannot hold =; write _ in its place", call. = FALSE)
  }
}

# Each value as "section.key=value".
assignments <- function(settings, prefix = NULL) {
  if (is.character(settings) && is.null(names(settings))) {
    return(settings)
  }
  if (!is_named(settings)) stop("every section and key needs a name", call. = FALSE)
  check_names(names(settings))
  each <- Map(function(value, key) {
    name <- paste(c(prefix, key), collapse = ".")
    if (is_section(value)) {
      assignments(value, name)
    } else {
      paste0(name, "=", value_text(as_points(value, name), name))
    }
  }, settings, names(settings))
  as.character(unlist(each))
}

# The sections of a list, those without keys included.
section_names <- function(settings, prefix = NULL) {
  sections <- Filter(is_section, settings)
  inner <- Map(function(value, name) {
    section_names(value, paste(c(prefix, name), collapse = "."))
  }, sections, names(sections))
  c(if (length(sections) == 0 || length(sections) < length(settings)) prefix, unlist(inner))
}

as_options <- function(name, values) c(rbind(rep(name, length(values)), values))

# The file, and then the options that fill or change it. A list's keys go as options too, so that
# errors name them, and so that the files they name are relative to the working directory.
settings_arguments <- function(job, settings, set = list(), name = "study") {
  if (!is_section(settings)) {
    return(c(file_argument(settings), as_options("--set", assignments(set))))
  }
  given <- c(assignments(settings), assignments(set))
  sections <- section_names(settings)
  if (any(grepl("[][[:cntrl:]]", sections))) {
    stop("a section's name cannot hold brackets or line breaks", call. = FALSE)
  }
  path <- job_file(job, paste0(name, ".ini"))
  writeLines(sprintf("[%s]", sections), path)
  c(path, as_options("--set", given))
}

file_argument <- function(path) {
  if (!is.character(path) || length(path) != 1 || is.na(path)) {
    stop("expected the name of one file, and not ", deparse(path, nlines = 1), call. = FALSE)
  }
  sub("^-", "./-", path.expand(path))
}

table_argument <- function(job, table, name) {
  if (!is.data.frame(table)) {
    return(file_argument(table))
  }
  path <- job_file(job, name)
  utils::write.csv(table, path, row.names = FALSE, fileEncoding = "UTF-8")
  path
}

# One table, or JABBA's three.
data_arguments <- function(job, data, catch, cpue, se) {
  tables <- Filter(Negate(is.null), list(catch = catch, cpue = cpue, se = se))
  paths <- Map(function(table, name) table_argument(job, table, name), tables, names(tables))
  c(if (!is.null(data)) table_argument(job, data, "data"), option_arguments(paths))
}

years_text <- function(years) {
  if (length(years) > 2 && any(diff(sort(unique(years))) != 1)) {
    stop("years must have no gap; to leave out some index values, make them NA", call. = FALSE)
  }
  paste(range(years), collapse = ":")
}

# forecast_catch = 100 becomes --forecast-catch 100. TRUE is a switch; NULL and FALSE are left out.
option_arguments <- function(options) {
  if (!is_named(options)) stop("every further argument needs a name", call. = FALSE)
  options <- Filter(function(value) !is.null(value) && !isFALSE(value), options)
  each <- Map(function(value, name) {
    flag <- paste0("--", chartr("_", "-", name))
    if (name == "years" && is.numeric(value)) value <- years_text(value)
    if (isTRUE(value)) flag else paste0(flag, "=", path.expand(value_text(value, name)))
  }, options, names(options))
  as.character(unlist(each))
}
