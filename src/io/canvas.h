/* A surface to draw on. Plots are laid out in Lua over these few strokes; Cairo (a plug-in) turns
 * them into PNG, SVG or PDF. Units are points, from the top left corner. */
#pragma once

#include "io/file.h"

typedef enum Shape {
    SHAPE_LINE,     /* through the points; NaN breaks it */
    SHAPE_SEGMENTS, /* between each pair of points */
    SHAPE_BARS,     /* the same with square ends, which reach no farther than the points */
    SHAPE_POLYGON,
    /* a marker at each point */
    SHAPE_CIRCLE,
    SHAPE_TRIANGLE,
    SHAPE_SQUARE,
    SHAPE_DIAMOND,
    SHAPE_PLUS,
    SHAPE_CROSS,
    SHAPE_WEDGE,
} Shape;

typedef struct Stroke {
    Shape shape;
    const double *x, *y;
    size_t n;
    uint32_t colour; /* 0xRRGGBB */
    double opacity;
    double size; /* the width of a line, or the radius of a marker */
    const double *dashes;
    int ndashes;
} Stroke;

typedef struct Label {
    const char *text; /* UTF-8 */
    double x, y;      /* y is the middle of a capital letter */
    double size;
    double align; /* 0 starts at x, 0.5 centres on it, 1 ends there */
    bool upright; /* reads from the bottom up */
    bool bold;
    uint32_t colour;
} Label;

typedef struct Box {
    double x, y, width, height;
} Box;

typedef struct CanvasSpec {
    const char *format; /* "png", "svg" or "pdf"; for a terminal "ansi", or "text" without colour */
    double width, height;
    double dpi; /* of a PNG */
} CanvasSpec;

typedef struct Painter {
    /* The canvas writes its file into `out`, which must outlive it. */
    Status (*open)(Context *cx, Buffer *out, CanvasSpec spec, void **canvas);
    void (*clip)(void *canvas, const Box *box); /* NULL for the whole canvas */
    void (*stroke)(void *canvas, const Stroke *stroke);
    void (*label)(void *canvas, const Label *label);
    double (*measure)(void *canvas, const Label *label); /* its width */
    Status (*finish)(Context *cx, void *canvas);
    void (*close)(void *canvas); /* finished or not; NULL if the arena owns all */
} Painter;

extern const Painter TEXT_PAINTER;
