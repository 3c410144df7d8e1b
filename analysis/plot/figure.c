#include "analysis/plot/figure.h"

#include "base/words.h"

#include <ctype.h>
#include <math.h>

#define FONT "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11\" fill=\"#222\""

static const double LETTER_WIDTH = 6;

const Pen PEN_TRUTH = {"#111", NULL, 2, 1, 0};
const Pen PEN_GUIDE = {"#777", "3 3", 1, 1, 0};

Pen pen_for(size_t series)
{
    static const char *const colours[] = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                          "#E69F00", "#56B4E9", "#777777"};
    static const char *const dashes[] = {NULL, "6 3", "2 2", "8 2 2 2"};
    return (Pen){colours[series % COUNT_OF(colours)], dashes[series % COUNT_OF(dashes)], 1.8, 1,
                 series % 3};
}

void svg_stroke(Text *svg, Pen pen)
{
    text_printf(svg, " fill=\"none\" stroke=\"%s\" stroke-width=\"%g\" stroke-linejoin=\"round\"",
                pen.colour, pen.width);
    if (pen.dashes != NULL) {
        text_printf(svg, " stroke-dasharray=\"%s\"", pen.dashes);
    }
    text_printf(svg, " opacity=\"%g\"/>", pen.opacity);
}

void svg_dot(Text *svg, double x, double y, Pen pen)
{
    const double r = 1.6 * pen.width;
    if (pen.shape == 0) {
        text_printf(svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\"", x, y, r);
    } else if (pen.shape == 1) {
        text_printf(svg, "<path d=\"M%.1f %.1fh%.1fv%.1fh%.1fz\"", x - 0.9 * r, y - 0.9 * r,
                    1.8 * r, 1.8 * r, -1.8 * r);
    } else {
        const double d = 1.25 * r;
        text_printf(svg, "<path d=\"M%.1f %.1fl%.1f %.1f %.1f %.1f %.1f %.1fz\"", x, y - d, d, d,
                    -d, d, -d, -d);
    }
    text_printf(svg, " fill=\"%s\" opacity=\"%g\"/>", pen.colour, pen.opacity);
}

void svg_text(Text *svg, double x, double y, const char *anchor, const char *more, double room,
              const char *text)
{
    const size_t most = (size_t)(1.4 * room / LETTER_WIDTH);
    Text shown = {0};
    size_t letters = 0;
    size_t capitals = 0; /* which are a third wider */
    for (; *text != '\0' && (letters < most || (*text & 0xC0) == 0x80); text++) {
        text_append(&shown, text, 1);
        letters += (*text & 0xC0) != 0x80 ? 1 : 0;
        capitals += isupper((unsigned char)*text) ? 1 : 0;
    }
    text_add(&shown, *text != '\0' ? "\u2026" : "");
    text_printf(svg, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\" %s", x, y, anchor, more);
    if (((double)letters + (double)capitals / 3) * LETTER_WIDTH > 1.1 * room) {
        text_printf(svg, " textLength=\"%.0f\" lengthAdjust=\"spacingAndGlyphs\"", room);
    }
    text_add(svg, ">");
    text_add_markup(svg, text_string(&shown));
    text_add(svg, "</text>");
    svg->failed |= shown.failed;
    text_free(&shown);
}

void figure_add_legend(Figure *figure, const char *label, Pen pen, Mark mark)
{
    if (figure->n_legend < MAX_LEGEND) {
        figure->legend[figure->n_legend].label = label;
        figure->legend[figure->n_legend].pen = pen;
        figure->legend[figure->n_legend++].mark = mark;
    }
}

static void write_swatch(const Figure *figure, size_t entry, double x, double y, Text *svg)
{
    const Pen pen = figure->legend[entry].pen;
    if (figure->legend[entry].mark == MARK_DOT) {
        svg_dot(svg, x + 13, y, pen);
        return;
    }
    if (figure->legend[entry].mark == MARK_BAND) {
        text_printf(svg, "<path d=\"M%.0f %.0fh26v12h-26z\" fill=\"%s\" opacity=\"0.2\"/>", x,
                    y - 6, pen.colour);
    }
    text_printf(svg, "<path d=\"M%.0f %.0fh26\"", x, y);
    svg_stroke(svg, pen);
}

static void write_panel(const Figure *figure, size_t panel, Text *out)
{
    const size_t start = figure->panels[panel].start;
    const size_t end =
        panel + 1 < figure->n_panels ? figure->panels[panel + 1].start : figure->drawing.length;
    out->failed |= figure->drawing.failed;
    text_append(out, text_string(&figure->drawing) + start, end - start);
}

void figure_write_inline(const Figure *figure, const char *title, Text *html)
{
    text_add(html, "<div class=\"legend\">");
    for (size_t i = 0; i < figure->n_legend; i++) {
        text_add(html, "<span><svg width=\"26\" height=\"12\" aria-hidden=\"true\">");
        write_swatch(figure, i, 0, 6, html);
        text_add(html, "</svg> ");
        text_add_markup(html, figure->legend[i].label);
        text_add(html, "</span>");
    }
    text_printf(html,
                "</div><div class=\"panels\" style=\"--columns:%zu\" role=\"img\" aria-label=\"",
                figure->columns);
    text_add_markup(html, title);
    text_add(html, "\">\n");
    for (size_t i = 0; i < figure->n_panels; i++) {
        text_printf(html, "<svg viewBox=\"0 0 %d %.0f\" " FONT ">", PANEL_WIDTH,
                    figure->panels[i].height);
        write_panel(figure, i, html);
        text_add(html, "</svg>\n");
    }
    text_add(html, "</div>");
}

/* Returns the height that it takes. */
static double write_legend(const Figure *figure, double width, Text *svg)
{
    double x = 12;
    double y = 14;
    for (size_t i = 0; i < figure->n_legend; i++) {
        const double length = 48 + LETTER_WIDTH * (double)word_width(figure->legend[i].label);
        if (x > 12 && x + length > width) {
            x = 12;
            y += 18;
        }
        write_swatch(figure, i, x, y, svg);
        svg_text(svg, x + 32, y + 4, "start", "", width - 50, figure->legend[i].label);
        x += length;
    }
    return figure->n_legend > 0 ? y + 12 : 0;
}

void figure_write_svg(const Figure *figure, const char *title, Text *svg)
{
    const size_t columns = figure->n_panels < figure->columns ? figure->n_panels : figure->columns;
    const double width = (double)(columns * PANEL_WIDTH);
    Text body = {0};
    double top = write_legend(figure, width, &body);
    double bottom = top;
    for (size_t i = 0; i < figure->n_panels; i++) {
        top = i % columns == 0 ? bottom : top;
        bottom = fmax(bottom, top + figure->panels[i].height);
        text_printf(&body, "\n<g transform=\"translate(%zu %.0f)\">", i % columns * PANEL_WIDTH,
                    top);
        write_panel(figure, i, &body);
        text_add(&body, "</g>");
    }
    text_printf(svg,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" "
                "viewBox=\"0 0 %.0f %.0f\" " FONT "><title>",
                width, bottom, width, bottom);
    text_add_markup(svg, title);
    text_printf(svg, "</title><rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>%s\n</svg>\n",
                text_string(&body));
    svg->failed |= body.failed;
    text_free(&body);
}
