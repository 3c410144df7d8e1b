/* A figure is a grid of SVG panels with a legend. In a page the panels flow to fit the screen; in
 * a file of its own they are laid out in `columns`. Like Text, it remembers a failed allocation. */
#ifndef GLAUCA_ANALYSIS_PLOT_FIGURE_H
#define GLAUCA_ANALYSIS_PLOT_FIGURE_H

#include "base/text.h"

enum { PANEL_WIDTH = 320, PANEL_HEIGHT = 220, MAX_FIGURE_PANELS = 64, MAX_LEGEND = 24 };

typedef enum { MARK_LINE, MARK_DOT, MARK_BAND } Mark;

typedef struct {
    const char *colour;
    const char *dashes; /* NULL for a solid line */
    double width;
    double opacity;
    size_t shape; /* of a dot: round, square or diamond */
} Pen;

/* Okabe and Ito's colours, each with its own dashes and shape for readers and printers without
 * colour. */
Pen pen_for(size_t series);
extern const Pen PEN_TRUTH, PEN_GUIDE;

/* Start with the name and the columns, and zero for the rest. */
typedef struct {
    const char *name;
    size_t columns;
    bool is_square; /* its panels are as tall as they are wide */
    Text drawing;
    struct {
        size_t start; /* in `drawing` */
        double height;
    } panels[MAX_FIGURE_PANELS];
    size_t n_panels;
    struct {
        const char *label;
        Pen pen;
        Mark mark;
    } legend[MAX_LEGEND];
    size_t n_legend;
} Figure;

void figure_add_legend(Figure *figure, const char *label, Pen pen, Mark mark);
void figure_write_inline(const Figure *figure, const char *title, Text *html);
void figure_write_svg(const Figure *figure, const char *title, Text *svg);

/* SVG in a panel's own units. */
void svg_stroke(Text *svg, Pen pen);
void svg_dot(Text *svg, double x, double y, Pen pen);

/* `anchor` is start, middle or end; `more` holds any other attributes. Text longer than `room`
 * is squeezed, and if it must be, cut. */
void svg_text(Text *svg, double x, double y, const char *anchor, const char *more, double room,
              const char *text);

#endif
