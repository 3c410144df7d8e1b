# A user's function goes to other R processes in a file, with the objects that it uses.

# findGlobals does not look inside formulas.
formula_names <- function(code) {
  if (is.call(code) && identical(code[[1]], quote(`~`))) {
    return(all.names(code))
  }
  if (is.call(code)) unlist(lapply(as.list(code), formula_names))
}

home_of <- function(name, mode, env) {
  while (!identical(env, emptyenv()) && !exists(name, env, mode = mode, inherits = FALSE)) {
    env <- parent.env(env)
  }
  env
}

# Objects of enclosing functions are saved with the function. Global ones have to be carried.
collect_name <- function(name, mode, env, found) {
  home <- home_of(name, mode, env)
  label <- environmentName(home)
  if (startsWith(label, "package:")) {
    found$packages <- union(found$packages, sub("^package:", "", label))
  }
  is_of_package <- isNamespace(home) || grepl("^(package:|imports:|base$|R_EmptyEnv$)", label)
  key <- paste(format.default(home), name)
  if (is_of_package || key %in% names(found$all)) {
    return()
  }
  value <- tryCatch(get(name, home), error = function(error) NULL)
  found$all[key] <- list(value)
  if (nzchar(label)) found$globals[name] <- list(value)
  collect_objects(value, found)
}

collect_objects <- function(value, found) {
  if (is.list(value)) {
    lapply(Filter(is.recursive, unclass(value)), collect_objects, found)
  } else if (is.function(value) && !is.primitive(value) && !isNamespace(environment(value))) {
    used <- suppressWarnings(codetools::findGlobals(value, merge = FALSE))
    own <- c(names(formals(value)), codetools::findFuncLocals(formals(value), body(value)))
    variables <- union(used$variables, setdiff(formula_names(body(value)), own))
    lapply(used$functions, collect_name, "function", environment(value), found)
    lapply(variables, collect_name, "any", environment(value), found)
  }
}

# Without what R adds to a function as it runs, so that it is the same in another session.
essence <- function(value) {
  if (is.function(value)) {
    deparse(value, control = c("keepInteger", "keepNA", "showAttributes", "niceNames", "digits17"))
  } else if (is.list(value)) {
    lapply(unclass(value), essence)
  } else {
    value
  }
}

digest_of <- function(value) {
  path <- tempfile()
  on.exit(unlink(path))
  header <- 1:14 # holds the version of R
  writeBin(serialize(essence(value), NULL, version = 2)[-header], path)
  unname(tools::md5sum(path))
}

# The command holds a digest and no path, so a study resumes if, and only if, nothing has changed.
function_command <- function(job, fun) {
  found <- list2env(list(all = list(), globals = list(), packages = character()))
  collect_objects(fun, found)
  digest <- digest_of(c(fun, unname(found$all)))
  saveRDS(
    list(fun = fun, globals = found$globals, packages = found$packages),
    job_file(job, digest),
    compress = FALSE
  )
  job$variables <- c(
    GLAUCA_FUNCTIONS = job$folder,
    PATH = paste(R.home("bin"), Sys.getenv("PATH"), sep = ":"),
    R_LIBS = paste(unique(c(dirname(find.package("glauca")), .libPaths())), collapse = ":"),
    R_TESTS = ""
  )
  paste("Rscript --vanilla -e glauca:::serve_saved()", digest)
}

unpack_function <- function(digest) {
  saved <- readRDS(file.path(Sys.getenv("GLAUCA_FUNCTIONS"), digest))
  lapply(saved$packages, library, character.only = TRUE)
  list2env(saved$globals, globalenv())
  saved$fun
}

# Unpacking can load packages, which may print, so it happens inside the call.
serve_saved <- function() serve(unpack_function(commandArgs(trailingOnly = TRUE)))

function_settings <- function(job, functions, argument, kind, key) {
  if (is.null(functions)) functions <- list()
  if (!is.list(functions) || !is_named(functions) || anyDuplicated(names(functions)) ||
    !all(vapply(functions, is.function, TRUE))) {
    stop(argument, " must be a list of functions, each with a name of its own, as in ",
      "list(MINE = f)",
      call. = FALSE
    )
  }
  check_names(names(functions))
  sections <- sprintf("%s.%s", kind, names(functions))
  job$own_sections <- c(job$own_sections, sections)
  commands <- vapply(functions, function(fun) function_command(job, fun), "")
  c(sprintf("%s.%s=command", sections, key), sprintf("%s.command=%s", sections, commands))
}

# The user's functions may run. Any other command needs their word.
function_arguments <- function(job, arguments, estimators, procedures, allow_commands) {
  own <- c(
    function_settings(job, estimators, "estimators", "model", "engine"),
    function_settings(job, procedures, "procedures", "procedure", "rule")
  )
  has_others <- any(grepl("^[^=]*[.]\\s*command\\s*=", arguments, ignore.case = TRUE))
  c(
    arguments,
    as_options("--set", own),
    if (isTRUE(allow_commands)) "--allow-commands",
    if (length(own) > 0 && !has_others) "--allow-set-commands"
  )
}
