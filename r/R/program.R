#' Find the glauca program
#'
#' The package runs the program `glauca`. It looks at the option `glauca.path`, and then on the
#' PATH.
#'
#' @param required Whether it is an error if the program is not found.
#' @return The program's path, or `NA` if it is not found and not required.
#' @examples
#' glauca_path(required = FALSE)
#' @export
glauca_path <- function(required = TRUE) {
  chosen <- getOption("glauca.path")
  path <- if (is.null(chosen)) unname(Sys.which("glauca")) else path.expand(chosen)
  if (nzchar(path) && utils::file_test("-f", path) && utils::file_test("-x", path)) {
    return(normalizePath(path))
  }
  if (required) {
    stop(
      if (is.null(chosen)) "the glauca program is not on the PATH. ",
      if (!is.null(chosen)) sprintf("the option glauca.path, \"%s\", is no program. ", path),
      "To install it, run \"make install PREFIX=~/.local\" in glauca's source folder, and then ",
      "options(glauca.path = \"~/.local/bin/glauca\") in R.",
      call. = FALSE
    )
  }
  NA_character_
}

# One call of the program, with a folder for its files. Pass it to end_job when done.
new_job <- function(quiet = FALSE) {
  job <- new.env()
  job$folder <- tempfile("glauca")
  dir.create(job$folder)
  job$quiet <- quiet
  job$variables <- character()
  job$own_sections <- character()
  job$told <- 0
  job$is_started <- FALSE
  job
}

job_file <- function(job, name) file.path(job$folder, name)

# Only whole lines, since the program may be writing the last.
job_lines <- function(job, name) {
  path <- job_file(job, name)
  bytes <- if (file.exists(path)) readBin(path, "raw", file.size(path)) else raw()
  text <- rawToChar(bytes[seq_len(max(0, which(bytes == as.raw(10))))])
  Encoding(text) <- "UTF-8"
  strsplit(text, "\n", fixed = TRUE)[[1]]
}

# Each thing that the program has said. One may take several lines.
job_notes <- function(job) {
  lines <- gsub(paste0(job$folder, "/"), "", job_lines(job, "errors"), fixed = TRUE)
  notes <- split(sub("^glauca: ", "", lines), cumsum(startsWith(lines, "glauca: ")))
  vapply(notes, paste, "", collapse = "\n", USE.NAMES = FALSE)
}

tell_notes <- function(job, notes) {
  expected <- sprintf("--set %s.", job$own_sections)
  for (note in notes[seq_along(notes) > job$told]) {
    job$told <- job$told + 1
    text <- sub("^warning: ", "", note)
    if (text == note) {
      if (!job$quiet) message(note)
    } else if (!any(startsWith(text, expected)) || !grepl("no section of this name", text)) {
      warning(text, call. = FALSE)
    }
  }
}

# In the background, so that R can show its progress and can be interrupted.
start_job <- function(job, arguments) {
  file <- function(name) shQuote(job_file(job, name))
  command <- paste(shQuote(c(glauca_path(), arguments)), collapse = " ")
  writeLines(
    c(
      sprintf("export %s=%s", names(job$variables), shQuote(job$variables)),
      sprintf("%s </dev/null >%s 2>%s &", command, file("output"), file("errors")),
      sprintf("echo $! >%s; wait $!; echo $? >%s", file("pid"), file("status"))
    ),
    job_file(job, "script")
  )
  suspendInterrupts({
    system2("sh", file("script"), stdout = FALSE, stderr = FALSE, wait = FALSE)
    job$is_started <- TRUE
  })
}

has_ended <- function(job) length(job_lines(job, "status")) > 0

# Returns the lines of its output. The last note of a failure is the error.
run_job <- function(job, arguments) {
  start_job(job, arguments)
  pause <- 0.002
  while (!has_ended(job)) {
    notes <- job_notes(job)
    Sys.sleep(pause <- min(1.3 * pause, 0.2))
    if (!has_ended(job)) tell_notes(job, notes)
  }
  status <- as.integer(job_lines(job, "status"))
  notes <- job_notes(job)
  if (status > 2 || (status > 0 && length(notes) == 0)) {
    notes <- c(notes, sprintf("glauca ended with status %d", status))
  }
  tell_notes(job, if (status == 0) notes else utils::head(notes, -1))
  output <- job_lines(job, "output")
  if (status != 0) {
    stop(errorCondition(
      notes[length(notes)],
      status = status, output = output, class = "glauca_error"
    ))
  }
  output
}

# After an interrupt, the program is asked to store what it has.
end_job <- function(job) {
  if (job$is_started && !has_ended(job)) {
    deadline <- Sys.time() + 60
    while (!has_ended(job) && Sys.time() < deadline) {
      tools::pskill(as.integer(job_lines(job, "pid")), tools::SIGTERM)
      Sys.sleep(0.05)
    }
    tell_notes(job, job_notes(job))
  }
  unlink(job$folder, recursive = TRUE)
}

# The program's CSV. A name stays text, even one such as 40.10, F or NA, and loses the apostrophe
# that keeps a spreadsheet from taking it for a formula.
read_output <- function(lines) {
  rows <- utils::read.csv(
    text = lines, check.names = FALSE, encoding = "UTF-8", colClasses = "character",
    na.strings = character()
  )
  rows[] <- Map(function(words, heading) {
    is_name <- heading %in% c("procedure", "method", "catch_history")
    values <- if (is_name) words else utils::type.convert(words, as.is = TRUE)
    if (is.character(values)) sub("^'([-+=@\t\r])", "\\1", values) else values
  }, rows, names(rows))
  rows
}
