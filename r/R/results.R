#' Read a study's results
#'
#' @param db A database, or what [run_study()] or [advise()] returned.
#' @param what The name of a view or a table, such as `"estimates"`, `"management"`,
#'   `"warnings"` or `"messages"`; or a query in SQL. The default is `"mare"`, or for a closed
#'   loop `"performance"`.
#' @return A data frame. The two defaults print as a summary and have a plot. A part of one, as from
#'   `head()` or `subset()`, is a plain data frame. Their attribute `warnings` is a data frame of
#'   the doubts about each fit, or `NULL` for a database of a release that stored none.
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' results <- run_study("marlin", set = list(study.replicates = 5))
#' head(read_results(results, "estimates"))
#' read_results(results, "SELECT method, avg(bias) FROM mare WHERE quantity = 'msy' GROUP BY 1")
#' write_report(results, tempfile(fileext = ".html"))
#' @export
read_results <- function(db, what = NULL) {
  path <- database_path(db)
  connection <- open_database(path)
  on.exit(DBI::dbDisconnect(connection))
  if (is.null(what)) {
    what <- if (DBI::dbExistsTable(connection, "performance")) "performance" else "mare"
  }
  is_name <- !grepl("[[:space:]]", what)
  sql <- if (is_name) select_all(connection, what) else what
  rows <- DBI::dbGetQuery(connection, sql)
  if (!what %in% c("mare", "performance")) {
    return(rows)
  }
  progress <- DBI::dbGetQuery(connection, "SELECT fits_stored, fits_in_study FROM progress")
  if (progress$fits_stored < progress$fits_in_study) {
    warning(
      sprintf("%s holds only %.0f of the study's %.0f results", path, progress[[1]], progress[[2]]),
      call. = FALSE
    )
  }
  class(rows) <- c(paste0("glauca_", what), "glauca_results", "data.frame")
  with_source(rows, path)
}

has_table <- function(db, name) name %in% read_results(db, "sqlite_master")$name

# Results carry their database, and the doubts about the fits behind them.
with_source <- function(rows, path) {
  warnings <- if (has_table(path, "warnings")) read_results(path, "warnings")
  structure(rows, db = normalizePath(path), warnings = warnings)
}

# RSQLite would read the text as 0 in a factor that has both numbers and text, as a shape may.
select_all <- function(connection, name) {
  quoted <- function(names) as.character(DBI::dbQuoteIdentifier(connection, names))
  everything <- paste("SELECT * FROM", quoted(name))
  columns <- quoted(names(DBI::dbGetQuery(connection, paste(everything, "LIMIT 0"))))
  factors <- if (DBI::dbExistsTable(connection, "scenarios")) {
    quoted(DBI::dbListFields(connection, "scenarios"))
  }
  for (column in intersect(columns, factors)) {
    kinds <- sprintf("SELECT count(DISTINCT typeof(%s) = 'text') FROM scenarios", column)
    if (DBI::dbGetQuery(connection, kinds)[[1]] == 2) {
      columns[columns == column] <- sprintf("CAST(%s AS TEXT) AS %s", column, column)
    }
  }
  paste("SELECT", paste(columns, collapse = ", "), "FROM", quoted(name))
}

#' @rdname read_results
#' @param file The HTML file that `write_report()` writes, and whose path it returns.
#' @param ... Other options of `glauca report`, such as `quantity = c("b_msy", "f_msy")`.
#' @export
write_report <- function(db, file, ...) {
  job <- new_job()
  on.exit(end_job(job))
  run_job(job, c("report", database_path(db), option_arguments(list(out = file, ...))))
  invisible(file)
}

database_path <- function(db) file_argument(if (is.data.frame(db)) attr(db, "db") else db)

# It may have to undo the last step of a run that was killed, but no query can change it.
open_database <- function(path) {
  if (!file.exists(path)) stop(path, ": no such file; check the name and the folder", call. = FALSE)
  connection <- DBI::dbConnect(RSQLite::SQLite(), path,
    flags = RSQLite::SQLITE_RW, synchronous = NULL, bigint = "numeric"
  )
  DBI::dbGetQuery(connection, "PRAGMA busy_timeout = 60000")
  DBI::dbExecute(connection, "PRAGMA query_only = 1")
  connection
}

#' @export
`[.glauca_results` <- function(x, ...) as.data.frame(x)[...]

# The mean of a column over the scenarios, in the order in which the names first come.
mean_table <- function(x, value, rows, columns) {
  groups <- lapply(x[c(rows, columns)], function(names) factor(names, unique(names)))
  tapply(as.numeric(x[[value]]), groups, mean, na.rm = TRUE)
}

print_summary <- function(x, title, means) {
  cat(sprintf("%s, over %d scenarios:\n\n", title, length(unique(x$scenario))))
  print(as.data.frame(round(signif(replace(means, is.nan(means), NA), 3), 3)))
  warned <- table(attr(x, "warnings")$warning)
  if (length(warned) > 0) {
    counts <- paste(sprintf("%s (%d)", names(warned), warned), collapse = ", ")
    writeLines(strwrap(c("", sprintf("Warnings: %s. See attr(x, \"warnings\").", counts))))
  }
  cat(sprintf("\nThis is a data frame of %d rows; head() shows its columns.\n", nrow(x)))
  invisible(x)
}

#' @export
print.glauca_mare <- function(x, ...) {
  shown <- x[x$quantity %in% c("msy", "depletion", "b_bmsy", "f_fmsy"), ]
  print_summary(x, "Mean absolute relative error", mean_table(shown, "mare", "method", "quantity"))
}

#' @export
print.glauca_performance <- function(x, ...) {
  shown <- x[x$metric %in% c("green", "prob1", "prob2", "catch", "variability", "failures"), ]
  print_summary(x, "Mean performance", mean_table(shown, "value", "procedure", "metric"))
}
