test_that("a missing program says how to install it", {
  before <- options(glauca.path = tempfile())
  on.exit(options(before))
  expect_error(run_study("blue-shark"), "make install")
  expect_identical(glauca_path(required = FALSE), NA_character_)
})

test_that("errors have glauca's text, and warnings and notes show", {
  skip_without_glauca()
  printed <- suppressWarnings(
    system2(glauca_path(), "run blue-shark --set stock.stepness=0.5", stderr = TRUE)
  )
  error <- expect_error(run_study("blue-shark", set = "stock.stepness=0.5"), class = "glauca_error")
  expect_identical(conditionMessage(error), sub("^glauca: ", "", c(printed)))
  expect_identical(error$status, 2L)
  expect_warning(true_stock("marlin", list(stock.steepness = "0.4 to 0.9 by 0.2")), "0.9")
  expect_message(without_doubts(run_study("blue-shark", set = shark())), "stored 24 fits")
})

test_that("names and values stay text", {
  skip_without_glauca()
  db <- file.path(tempdir(), "it's $(touch x) a.db")
  title <- "`false`; \"quoted\" $HOME"
  results <- run_shark(db = db, set = list(study.title = title))
  expect_identical(read_results(db, "SELECT value FROM settings WHERE key = 'title'")$value, title)
  expect_error(read_results(results, "DELETE FROM fits RETURNING *"), "readonly")
  expect_error(run_study(list("a]\n[b" = list())), "brackets")
})

test_that("an interrupt keeps what was done, and the same call finishes it", {
  skip_without_glauca()
  hang <- tempfile()
  file.create(hang)
  said <- run_script(stdout = TRUE, stderr = TRUE, bquote({
    session <- Sys.getpid()
    calls <- 0
    mine <- function(data) {
      if ((calls <<- calls + 1) == 9 && file.remove(.(hang))) {
        tools::pskill(session, tools::SIGINT)
        Sys.sleep(600)
      }
      list(msy = runif(1))
    }
    run <- function() run_study("blue-shark", NULL, .(shark()), list(MINE = mine), threads = 1)
    tryCatch(run(), interrupt = function(condition) message("interrupted"))
    resumed <- read_results(run(), "fits")
    message(identical(resumed, suppressWarnings(read_results(run(), "fits"))))
  }))
  expect_match(said, "stopped with 24 of 36 fits stored", all = FALSE)
  expect_match(said, "stored 12 fits", all = FALSE)
  expect_true(all(c("interrupted", "TRUE") %in% said))
})
