#include "analysis/plot/kobe.h"

/* Pale forms of the Kobe colours, which differ in lightness too. */
static const char *const QUADRANT_COLOURS[KOBE_COUNT] = {"#9fdcc8", "#fbf5b7", "#f6cf85",
                                                         "#e08f6b"};
static const char *const QUADRANT_LABELS[KOBE_COUNT] = {"green: neither", "yellow: overfished",
                                                        "orange: overfishing", "red: both"};

void kobe_add_legend(Figure *figure)
{
    for (Quadrant quadrant = 0; quadrant < KOBE_COUNT; quadrant++) {
        figure_add_legend(figure, QUADRANT_LABELS[quadrant],
                          (Pen){QUADRANT_COLOURS[quadrant], NULL, 5, 1, 1}, MARK_DOT);
    }
}

void kobe_draw_quadrants(const Plot *plot)
{
    plot_box(plot, 1, 0, plot->x.hi, 1, QUADRANT_COLOURS[KOBE_GREEN]);
    plot_box(plot, 0, 0, 1, 1, QUADRANT_COLOURS[KOBE_YELLOW]);
    plot_box(plot, 1, 1, plot->x.hi, plot->y.hi, QUADRANT_COLOURS[KOBE_ORANGE]);
    plot_box(plot, 0, 1, 1, plot->y.hi, QUADRANT_COLOURS[KOBE_RED]);
}

void kobe_draw_shares(const Plot *plot, double year, const double shares[KOBE_COUNT])
{
    double base = 0;
    for (Quadrant quadrant = 0; quadrant < KOBE_COUNT; quadrant++) {
        plot_box(plot, year - 0.5, base, year + 0.5, base + shares[quadrant],
                 QUADRANT_COLOURS[quadrant]);
        base += shares[quadrant];
    }
}
