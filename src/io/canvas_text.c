/* Draws in a terminal. A character cell is 2 by 4 units, which are the dots of a Braille pattern.
 */
#include "io/canvas.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { CELL_WIDTH = 2, CELL_HEIGHT = 4, NO_FILL = -1 };

typedef struct Cell {
    char glyph[5]; /* text, which hides the dots */
    uint8_t dots;
    uint32_t colour;
    int32_t fill;
} Cell;

typedef struct Screen {
    Buffer *out;
    Cell *cells;
    int ncolumns, nrows;
    bool coloured;
    Box whole, clip;
} Screen;

static Status open_screen(Context *cx, Buffer *out, CanvasSpec spec, void **canvas)
{
    int ncolumns = (int)(spec.width / CELL_WIDTH), nrows = (int)ceil(spec.height / CELL_HEIGHT);
    Screen *s = NEW(out->arena, Screen, 1);
    Cell *cells = NEW(out->arena, Cell, (size_t)ncolumns * nrows);
    TRY(arena_check(cx, out->arena));
    for (int k = 0; k < ncolumns * nrows; k++)
        cells[k] = (Cell){.fill = NO_FILL};
    Box whole = {0, 0, ncolumns * CELL_WIDTH, nrows * CELL_HEIGHT};
    *s = (Screen){out, cells, ncolumns, nrows, strcmp(spec.format, "ansi") == 0, whole, whole};
    *canvas = s;
    return STATUS_OK;
}

static void clip(void *canvas, const Box *box)
{
    Screen *s = canvas;
    s->clip = box ? *box : s->whole;
}

static bool holds(Box box, double x, double y)
{
    return x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height;
}

static Cell *cell_at(const Screen *s, double x, double y)
{
    if (!holds(s->whole, x, y) || !holds(s->clip, x, y))
        return NULL;
    return &s->cells[(int)y / CELL_HEIGHT * s->ncolumns + (int)x / CELL_WIDTH];
}

static void put_glyph(const Screen *s, double x, double y, const char *glyph, int length,
                      uint32_t colour)
{
    Cell *cell = cell_at(s, x, y);
    if (cell) {
        snprintf(cell->glyph, sizeof cell->glyph, "%.*s", length, glyph);
        cell->colour = colour;
    }
}

/* `drawn` counts dots along the whole line, for its dashes. */
static void draw_line(const Screen *s, const Stroke *stroke, size_t i, double *drawn)
{
    static const uint8_t DOTS[CELL_HEIGHT][CELL_WIDTH] = {{1, 8}, {2, 16}, {4, 32}, {64, 128}};
    double dx = stroke->x[i] - stroke->x[i - 1], dy = stroke->y[i] - stroke->y[i - 1];
    double length = MAX(fabs(dx), fabs(dy));
    int steps = isfinite(dx + dy) ? (int)MIN(length + 1, 1e4) : -1;
    for (int k = 0; k <= steps; k++) {
        double x = stroke->x[i - 1] + dx * k / steps, y = stroke->y[i - 1] + dy * k / steps;
        double along = *drawn + length * k / steps;
        Cell *cell = cell_at(s, x, y);
        if (cell &&
            (stroke->ndashes == 0 || fmod(along, stroke->dashes[0] + 2.5) < stroke->dashes[0])) {
            cell->dots |= DOTS[(int)y % CELL_HEIGHT][(int)x % CELL_WIDTH];
            cell->colour = *cell->glyph ? cell->colour : stroke->colour;
        }
    }
    *drawn += steps > 0 ? length : 0;
}

/* Fills the cells whose middles are inside: an odd number of sides lie to their left. */
static void fill_polygon(const Screen *s, const Stroke *p)
{
    for (int k = 0; k < s->ncolumns * s->nrows; k++) {
        int column = k % s->ncolumns, row = k / s->ncolumns;
        double x = (column + 0.5) * CELL_WIDTH, y = (row + 0.5) * CELL_HEIGHT;
        bool inside = false;
        for (size_t i = 0, j = p->n - 1; i < p->n; j = i++)
            if ((p->y[i] > y) != (p->y[j] > y))
                inside ^= x > p->x[i] + (y - p->y[i]) / (p->y[j] - p->y[i]) * (p->x[j] - p->x[i]);
        if (inside && holds(s->clip, x, y))
            s->cells[k].fill = (int32_t)p->colour;
    }
}

static void stroke(void *canvas, const Stroke *stroke)
{
    static const char *const MARKERS[] = {"●", "▲", "■", "◆", "+", "×", "▼"};
    const Screen *s = canvas;
    double drawn = 0;
    if (stroke->shape == SHAPE_POLYGON)
        fill_polygon(s, stroke);
    for (size_t i = 0; i < stroke->n && stroke->shape != SHAPE_POLYGON; i++) {
        if (stroke->shape >= SHAPE_CIRCLE)
            put_glyph(s, stroke->x[i], stroke->y[i], MARKERS[stroke->shape - SHAPE_CIRCLE], 4,
                      stroke->colour);
        else if (i > 0 && (stroke->shape == SHAPE_LINE || i % 2 == 1))
            draw_line(s, stroke, i, &drawn);
    }
}

static int character_length(const char *text)
{
    int length = 1;
    while (length < 4 && (text[length] & 0xC0) == 0x80)
        length++;
    return length;
}

static double measure(void *canvas, const Label *label)
{
    int n = 0;
    for (const char *at = label->text; *at; at += character_length(at))
        n++;
    return n * CELL_WIDTH;
}

/* An upright label is written downwards, a character to a row. */
static void draw_label(void *canvas, const Label *label)
{
    double n = measure(canvas, label) / CELL_WIDTH, step = 0.5 - label->align * n;
    for (const char *at = label->text; *at; at += character_length(at), step++)
        put_glyph(canvas, label->x + (label->upright ? 0 : step * CELL_WIDTH),
                  label->y + (label->upright ? step * CELL_HEIGHT : 0), at, character_length(at),
                  label->colour);
}

/* The nearest of the 216 colours that nearly every terminal has. */
static int terminal_colour(uint32_t rgb)
{
    int code = 0;
    for (int shift = 16; shift >= 0; shift -= 8) {
        int value = (int)(rgb >> shift & 255);
        code = 6 * code + (value < 48 ? 0 : value < 115 ? 1 : (value - 35) / 40);
    }
    return 16 + code;
}

/* Black ink takes the terminal's own colour, whatever its background, except over a fill. */
static void add_cell(const Screen *s, const Cell *cell)
{
    char text[48];
    bool filled = cell->fill != NO_FILL, inked = cell->colour != 0 || filled;
    if (s->coloured && filled)
        buffer_add(s->out, text,
                   snprintf(text, sizeof text, "\033[48;5;%dm", terminal_colour(cell->fill)));
    if (s->coloured && inked)
        buffer_add(s->out, text,
                   snprintf(text, sizeof text, "\033[38;5;%dm", terminal_colour(cell->colour)));
    char braille[] = {'\xE2', (char)(0xA0 | cell->dots >> 6), (char)(0x80 | (cell->dots & 63)),
                      '\0'};
    buffer_add_text(s->out, *cell->glyph             ? cell->glyph
                            : cell->dots             ? braille
                            : filled && !s->coloured ? "░"
                                                     : " ");
    buffer_add_text(s->out, s->coloured && inked ? "\033[0m" : "");
}

static Status finish(Context *cx, void *canvas)
{
    const Screen *s = canvas;
    for (const Cell *row = s->cells; row < s->cells + (size_t)s->nrows * s->ncolumns;
         row += s->ncolumns) {
        int end = s->ncolumns;
        while (end > 0 && !*row[end - 1].glyph && !row[end - 1].dots &&
               row[end - 1].fill == NO_FILL)
            end--;
        for (int column = 0; column < end; column++)
            add_cell(s, &row[column]);
        buffer_add_text(s->out, "\n");
    }
    return arena_check(cx, s->out->arena);
}

const Painter TEXT_PAINTER = {open_screen, clip, stroke, draw_label, measure, finish, NULL};
