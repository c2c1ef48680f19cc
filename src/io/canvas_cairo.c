/* The plug-in canvas.so. */
#include "io/canvas.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <math.h>
#include <string.h>

enum { SEGMENTS_PER_PATH = 256 }; /* Cairo's time grows faster than a path does */

typedef struct Canvas {
    cairo_t *cr;
    Buffer *out;
    bool is_png;
} Canvas;

static cairo_status_t collect(void *buffer, const unsigned char *bytes, unsigned length)
{
    buffer_add(buffer, bytes, length);
    return ((Buffer *)buffer)->arena->failed ? CAIRO_STATUS_NO_MEMORY : CAIRO_STATUS_SUCCESS;
}

static Status check(Context *cx, cairo_status_t status)
{
    if (status == CAIRO_STATUS_SUCCESS)
        return STATUS_OK;
    return FAIL(cx, STATUS_IO, "cannot draw the picture: %s", cairo_status_to_string(status));
}

static Status open_canvas(Context *cx, Buffer *out, CanvasSpec spec, void **canvas)
{
    Canvas *c = NEW(out->arena, Canvas, 1);
    TRY(arena_check(cx, out->arena));
    *c = (Canvas){.out = out, .is_png = strcmp(spec.format, "png") == 0};
    double scale = c->is_png ? spec.dpi / 72 : 1;
    cairo_surface_t *surface;
    if (c->is_png)
        surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)ceil(spec.width * scale),
                                             (int)ceil(spec.height * scale));
    else if (strcmp(spec.format, "svg") == 0)
        surface = cairo_svg_surface_create_for_stream(collect, out, spec.width, spec.height);
    else
        surface = cairo_pdf_surface_create_for_stream(collect, out, spec.width, spec.height);
    c->cr = cairo_create(surface);
    cairo_surface_destroy(surface);
    *canvas = c;

    cairo_scale(c->cr, scale, scale);
    cairo_set_source_rgb(c->cr, 1, 1, 1);
    cairo_paint(c->cr);
    cairo_set_line_join(c->cr, CAIRO_LINE_JOIN_ROUND);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(c->cr, options);
    cairo_font_options_destroy(options);
    return check(cx, cairo_status(c->cr));
}

static void clip(void *canvas, const Box *box)
{
    cairo_t *cr = ((Canvas *)canvas)->cr;
    cairo_reset_clip(cr);
    if (box) {
        cairo_rectangle(cr, box->x, box->y, box->width, box->height);
        cairo_clip(cr);
    }
}

static void set_colour(cairo_t *cr, uint32_t rgb, double opacity)
{
    cairo_set_source_rgba(cr, (rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0,
                          opacity);
}

static void draw_marker(cairo_t *cr, Shape shape, double x, double y, double radius)
{
    /* Regular figures of about equal area; `turn` is the angle of the first corner. */
    static const struct {
        int corners;
        double turn, radius;
    } FIGURES[] = {[SHAPE_TRIANGLE] = {3, -M_PI_2, 1.4}, [SHAPE_WEDGE] = {3, M_PI_2, 1.4},
                   [SHAPE_SQUARE] = {4, M_PI_4, 1.25},   [SHAPE_DIAMOND] = {4, 0, 1.3},
                   [SHAPE_PLUS] = {4, 0, 1.35},          [SHAPE_CROSS] = {4, M_PI_4, 1.35}};
    bool spokes = shape == SHAPE_PLUS || shape == SHAPE_CROSS;
    if (shape == SHAPE_CIRCLE)
        cairo_arc(cr, x, y, radius, 0, 2 * M_PI);
    for (int k = 0; k < FIGURES[shape].corners; k++) {
        double angle = FIGURES[shape].turn + 2 * M_PI * k / FIGURES[shape].corners;
        double reach = radius * FIGURES[shape].radius;
        if (spokes)
            cairo_move_to(cr, x, y);
        cairo_line_to(cr, x + reach * cos(angle), y + reach * sin(angle));
    }
    cairo_set_line_width(cr, 0.6 * radius);
    (spokes ? cairo_stroke : cairo_fill)(cr);
}

/* Cairo keeps coordinates in fixed point, so they are held within this. */
static const double FARTHEST = 2e4;

static double bounded(double coordinate)
{
    return fmax(-FARTHEST, fmin(coordinate, FARTHEST));
}

/* Goes on from point i - 1 to point i, by way of where that line crosses the bounds; so the part
 * within them stays where it is. */
static void line_within_bounds(cairo_t *cr, const Stroke *s, size_t i)
{
    const double x = s->x[i - 1], y = s->y[i - 1], dx = s->x[i] - x, dy = s->y[i] - y;
    const double crossings[] = {(-FARTHEST - x) / dx, (FARTHEST - x) / dx, (-FARTHEST - y) / dy,
                                (FARTHEST - y) / dy};
    for (double done = 0; isfinite(dx + dy);) {
        double next = 1;
        for (size_t k = 0; k < COUNT_OF(crossings); k++)
            next = crossings[k] > done && crossings[k] < next ? crossings[k] : next;
        if (next == 1)
            break;
        cairo_line_to(cr, bounded(x + next * dx), bounded(y + next * dy));
        done = next;
    }
    cairo_line_to(cr, bounded(s->x[i]), bounded(s->y[i]));
}

static void stroke(void *canvas, const Stroke *s)
{
    cairo_t *cr = ((Canvas *)canvas)->cr;
    set_colour(cr, s->colour, s->opacity);
    cairo_set_line_width(cr, s->size);
    cairo_set_line_cap(cr, s->shape == SHAPE_SEGMENTS ? CAIRO_LINE_CAP_ROUND : CAIRO_LINE_CAP_BUTT);
    cairo_set_dash(cr, s->dashes, s->ndashes, 0);
    bool in_pairs = s->shape == SHAPE_SEGMENTS || s->shape == SHAPE_BARS;
    for (size_t i = 0; i < s->n; i++) {
        bool missing = isnan(s->x[i]) || isnan(s->y[i]),
             begins = i == 0 || (in_pairs && i % 2 == 0);
        if (in_pairs && i % (2 * (size_t)SEGMENTS_PER_PATH) == 0)
            cairo_stroke(cr);
        if (missing || begins)
            cairo_new_sub_path(cr);
        if (missing)
            continue;
        if (s->shape >= SHAPE_CIRCLE)
            draw_marker(cr, s->shape, bounded(s->x[i]), bounded(s->y[i]), s->size);
        else if (begins)
            cairo_line_to(cr, bounded(s->x[i]), bounded(s->y[i]));
        else
            line_within_bounds(cr, s, i);
    }
    (s->shape == SHAPE_POLYGON ? cairo_fill : cairo_stroke)(cr);
}

static double measure(void *canvas, const Label *label)
{
    cairo_t *cr = ((Canvas *)canvas)->cr;
    cairo_select_font_face(cr, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                           label->bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(cr, label->size);
    cairo_text_extents_t extents;
    cairo_text_extents(cr, label->text, &extents);
    return extents.x_advance;
}

static void draw_label(void *canvas, const Label *label)
{
    cairo_t *cr = ((Canvas *)canvas)->cr;
    double width = measure(canvas, label);
    cairo_save(cr);
    set_colour(cr, label->colour, 1);
    cairo_translate(cr, label->x, label->y);
    cairo_rotate(cr, label->upright ? -M_PI_2 : 0);
    cairo_move_to(cr, -label->align * width, 0.36 * label->size);
    cairo_show_text(cr, label->text);
    cairo_new_path(cr);
    cairo_restore(cr);
}

static Status finish(Context *cx, void *canvas)
{
    const Canvas *c = canvas;
    cairo_surface_t *surface = cairo_get_target(c->cr);
    TRY(check(cx, cairo_status(c->cr)));
    if (c->is_png)
        return check(cx, cairo_surface_write_to_png_stream(surface, collect, c->out));
    cairo_surface_finish(surface);
    return check(cx, cairo_surface_status(surface));
}

static void close_canvas(void *canvas)
{
    cairo_destroy(((Canvas *)canvas)->cr);
}

EXPORTED const Painter lincox_plugin = {open_canvas, clip,   stroke,      draw_label,
                                        measure,     finish, close_canvas};
