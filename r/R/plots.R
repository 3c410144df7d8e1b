#' Plot results
#'
#' A study shows each method's mean absolute relative error, with a point for each scenario and a
#' bar for their mean. A closed loop shows each procedure's metrics in the same way. A fit shows the
#' stock's status and the fit to each index, with medians and 95% intervals.
#'
#' @param x What one of the package's functions returned.
#' @param quantity The quantities to show, each in a panel.
#' @param metric The metrics to show, each in a panel.
#' @param ... Ignored.
#' @return `x`, invisibly.
#' @examplesIf !is.na(glauca_path(required = FALSE))
#' plot(run_study("marlin", set = list(study.replicates = 5)), quantity = "f_fmsy")
#' @name plots
NULL

ink <- "#0072B2"

label_of <- function(name) {
  labels <- c(
    msy = "MSY", depletion = "Depletion", k = "K", b_bmsy = "B/Bmsy", f_fmsy = "F/Fmsy",
    b_msy = "Bmsy", f_msy = "Fmsy", h = "Steepness", catch = "Catch",
    green = "Green", prob1 = "Below the limit"
  )
  if (name %in% names(labels)) labels[[name]] else name
}

# Calls `draw` for each name, in a panel of its own.
draw_panels <- function(x, names, draw, left = 3.5) {
  before <- graphics::par(
    mfrow = rev(grDevices::n2mfrow(length(names))), mar = c(4, left, 2, 1), bty = "l", las = 1,
    mgp = c(2.4, 0.6, 0), tcl = -0.3, font.main = 1, cex.main = 1.1, cex = 0.8
  )
  on.exit(graphics::par(before))
  lapply(names, draw)
  invisible(x)
}

check_present <- function(wanted, present) {
  if (!all(wanted %in% present)) {
    stop("there are results only for ", paste(unique(present), collapse = ", "), call. = FALSE)
  }
}

# A row for each method or procedure, with a point for each scenario.
draw_dots <- function(x, rows, value, panels, shown, axis_label) {
  known <- x[!is.na(x[[value]]), ]
  check_present(shown, known[[panels]])
  names <- rev(unique(x[[rows]]))
  draw_panels(x, shown, left = 1 + 0.65 * max(nchar(names)), function(name) {
    part <- known[known[[panels]] == name, ]
    place <- match(part[[rows]], names)
    plot(part[[value]], place,
      xlim = range(0, part[[value]]), ylim = c(0.5, length(names) + 0.5), yaxt = "n", pch = 16,
      col = grDevices::adjustcolor(ink, 0.4), main = label_of(name), xlab = axis_label, ylab = ""
    )
    graphics::axis(2, seq_along(names), names, tick = FALSE, gap.axis = -1)
    means <- stats::ave(part[[value]], place)
    graphics::segments(means, place - 0.3, means, place + 0.3, lwd = 2)
  })
}

#' @rdname plots
#' @export
plot.glauca_mare <- function(x, quantity = NULL, ...) {
  if (is.null(quantity)) quantity <- utils::head(unique(x$quantity[!is.na(x$mare)]), 2)
  draw_dots(x, "method", "mare", "quantity", quantity, "MARE")
}

#' @rdname plots
#' @export
plot.glauca_performance <- function(x, metric = c("green", "catch"), ...) {
  draw_dots(x, "procedure", "value", "metric", metric, "")
}

draw_ribbon <- function(rows, middle, title, also) {
  plot(rows$year, middle,
    type = "n", ylim = range(0, middle, rows$upper, also, na.rm = TRUE), xlab = "Year", ylab = "",
    main = title
  )
  known <- rows[!is.na(rows$lower), ]
  graphics::polygon(c(known$year, rev(known$year)), c(known$lower, rev(known$upper)),
    col = grDevices::adjustcolor(ink, 0.2), border = NA
  )
  graphics::lines(rows$year, middle, col = ink, lwd = 2)
}

#' @rdname plots
#' @export
plot.glauca_fit <- function(x, ...) {
  past <- x$trajectories[is.na(x$trajectories$forecast), ]
  indices <- split(x$index_fits, x$index_fits$series)
  status <- c("b_bmsy", "f_fmsy")
  draw_panels(x, c(status, names(indices)), function(name) {
    if (name %in% status) {
      rows <- past[past$quantity == name, ]
      draw_ribbon(rows, rows$median, label_of(name), 1)
      graphics::abline(h = 1, lty = 2)
    } else {
      rows <- indices[[name]]
      draw_ribbon(rows, rows$fitted, name, rows$observed)
      graphics::points(rows$year, rows$observed, pch = 16, cex = 0.7)
    }
  })
}

#' @rdname plots
#' @export
plot.glauca_prior <- function(x, quantity = NULL, ...) {
  draws <- attr(x, "draws")
  if (is.null(quantity)) quantity <- utils::head(intersect(x$quantity, names(draws)), 9)
  check_present(quantity, names(draws))
  draw_panels(x, quantity, function(name) {
    graphics::hist(draws[[name]], 40,
      freq = FALSE, col = ink, border = "white", main = label_of(name), xlab = "", ylab = ""
    )
  })
}

#' @rdname plots
#' @export
plot.glauca_data <- function(x, ...) {
  draw_panels(x, grep("^(catch|index)", names(x), value = TRUE), function(name) {
    plot(x$year, x[[name]],
      type = if (name == "catch") "l" else "p", ylim = range(0, x[[name]], na.rm = TRUE), pch = 16,
      col = ink, lwd = 2, xlab = "Year", ylab = "", main = label_of(name)
    )
  })
}

#' @rdname plots
#' @export
plot.glauca_truth <- function(x, ...) {
  ratios <- list(
    "Relative spawning output" = x$spawning_output / x$spawning_output_0,
    f_fmsy = x$f / x$f_msy
  )
  stocks <- split(seq_along(x$year), cumsum(c(TRUE, diff(x$year) <= 0)))
  draw_panels(x, names(ratios), function(name) {
    y <- ratios[[name]]
    plot(x$year, y,
      type = "n", ylim = range(0, 1, y), xlab = "Year", ylab = "", main = label_of(name)
    )
    for (rows in stocks) graphics::lines(x$year[rows], y[rows], col = ink, lwd = 2)
  })
}
