odd_names <- c("40.10", "-20%", "F", "T", "NA", "007", "+1", "@a", "1e3")

test_that("a named vector, a ts or a matrix is points, and labelled values are a factor", {
  skip_without_glauca()
  truth <- function(mortality) {
    true_stock("marlin", set = list(female.natural_mortality = mortality))
  }
  expected <- truth("1:0.5, 2:0.3")
  by_age <- c("1" = 0.5, "2" = 0.3)
  forms <- list(
    by_age, ts(c(0.5, 0.3), start = 1), cbind(1:2, c(0.5, 0.3)), tapply(c(0.5, 0.3), 1:2, sum),
    rowsum(c(0.5, 0.3), 1:2)
  )
  for (points in forms) expect_identical(truth(points), expected)
  expect_identical(truth(c(high = 0.5, low = 0.3)), truth("0.5, 0.3"))
  expect_error(truth(c("1" = 0.5, 0.3)), "only some of its names")
  expect_error(truth(diag(3)), "two columns")
})

test_that("procedures keep their names", {
  skip_without_glauca()
  data <- simulate_data("marlin", quiet = TRUE)
  for (name in odd_names) {
    study <- stats::setNames(list(list(rule = "islope")), paste0("procedure.", name))
    expect_identical(catch_limits(study, data, quiet = TRUE)$procedure, name)
  }
  expect_error(catch_limits(list("procedure.F=M" = list(rule = "islope")), data), "cannot hold =")
  rules <- stats::setNames(rep("true_fmsy", length(odd_names)), odd_names)
  results <- run_shark(set = list(
    management.years = 3, procedure = lapply(rules, function(rule) list(rule = rule))
  ))
  expect_setequal(results$procedure, odd_names)
  expect_setequal(read_results(results, "management")$procedure, odd_names)
})

test_that("priors, models and indices keep their names", {
  skip_without_glauca()
  sections <- function(keys) lapply(stats::setNames(nm = odd_names), function(name) keys)
  results <- suppressWarnings(run_study("marlin", quiet = TRUE, set = list(
    study.replicates = 1, prior = sections(list(r = 0.3)), model = sections(list(shape = 1))
  )))
  expect_identical(setdiff(odd_names, results$prior), character())
  expect_identical(setdiff(odd_names, results$model), character())
  data <- simulate_data("blue-shark", set = shark(), quiet = TRUE)
  for (name in odd_names) {
    cpue <- stats::setNames(data[c("year", "index")], c("year", name))
    fit <- suppressWarnings(fit_stock(catch = data[1:2], cpue = cpue, indices = name))
    expect_identical(unique(fit$index_fits$series), name)
  }
})

test_that("catch histories keep their names", {
  skip_without_glauca()
  for (name in odd_names) {
    set <- list(study.replicates = 1, fishery.catch_history = name)
    set[[paste0("catch.", name, ".f_over_fmsy")]] <- 0.5
    expect_identical(unique(suppressWarnings(true_stock("marlin", set))$catch_history), name)
    results <- suppressWarnings(run_study("marlin", set = set, quiet = TRUE))
    expect_identical(unique(results$catch_history), name)
  }
})
