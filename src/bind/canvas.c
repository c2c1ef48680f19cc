/* Drawing. */
#include "bind/bind.h"

#include "io/canvas.h"

typedef struct Sheet {
    const Painter *painter;
    void *canvas;
    Buffer out;
} Sheet;

static void close_sheet(void *object)
{
    Sheet *sheet = object;
    if (sheet->canvas && sheet->painter->close)
        sheet->painter->close(sheet->canvas);
}

/* open{ format, width, height, dpi, is_terminal } -> canvas */
static int open_sheet(lua_State *L)
{
    CanvasSpec spec = {spec_string(L, 1, "format"), spec_number(L, 1, "width"),
                       spec_number(L, 1, "height"), spec_number(L, 1, "dpi")};
    const Painter *painter =
        spec_flag(L, 1, "is_terminal")
            ? &TEXT_PAINTER
            : bind_plugin(L, "canvas", "Cairo, which draws pictures", "libcairo2-dev");
    Handle *handle = handle_new(L, "canvas", sizeof(Sheet), 0);
    Sheet *sheet = handle->object;
    *sheet = (Sheet){painter, NULL, {.arena = &handle->arena}};
    handle->close = close_sheet;
    bind_check(L, painter->open(bind_context(L), &sheet->out, spec, &sheet->canvas));
    return 1;
}

/* clip(canvas, [{ x, y, width, height }]) */
static int clip(lua_State *L)
{
    Sheet *sheet = handle_check(L, 1, "canvas");
    Box box = {0};
    if (lua_istable(L, 2))
        box = (Box){spec_number(L, 2, "x"), spec_number(L, 2, "y"), spec_number(L, 2, "width"),
                    spec_number(L, 2, "height")};
    sheet->painter->clip(sheet->canvas, lua_istable(L, 2) ? &box : NULL);
    return 0;
}

/* stroke(canvas, x, y, { shape, colour, opacity, size, dashes }) */
static int stroke(lua_State *L)
{
    static const char *const SHAPES[] = {"line",   "segments", "bars",   "polygon",
                                         "circle", "triangle", "square", "diamond",
                                         "plus",   "cross",    "wedge",  NULL};
    Sheet *sheet = handle_check(L, 1, "canvas");
    const Array *x = array_check(L, 2), *y = array_check(L, 3),
                *dashes = spec_array(L, 4, "dashes");
    luaL_argcheck(L, x->n == y->n, 3, "one y for each x");
    double opacity = spec_number(L, 4, "opacity");
    Stroke s = {.shape = spec_choice(L, 4, "shape", SHAPES),
                .x = x->at,
                .y = y->at,
                .n = x->n,
                .colour = (uint32_t)spec_number(L, 4, "colour"),
                .opacity = opacity > 0 ? opacity : 1,
                .size = spec_number(L, 4, "size"),
                .dashes = dashes ? dashes->at : NULL,
                .ndashes = dashes ? (int)dashes->n : 0};
    bind_check(L, context_poll(bind_context(L)));
    sheet->painter->stroke(sheet->canvas, &s);
    return 0;
}

static Label label_from(lua_State *L)
{
    return (Label){luaL_checkstring(L, 2),     spec_number(L, 3, "x"),
                   spec_number(L, 3, "y"),     spec_number(L, 3, "size"),
                   spec_number(L, 3, "align"), spec_flag(L, 3, "upright"),
                   spec_flag(L, 3, "bold"),    (uint32_t)spec_number(L, 3, "colour")};
}

/* label(canvas, text, { x, y, size, align, upright, bold, colour }) */
static int label(lua_State *L)
{
    Sheet *sheet = handle_check(L, 1, "canvas");
    Label text = label_from(L);
    sheet->painter->label(sheet->canvas, &text);
    return 0;
}

/* measure(canvas, text, { size, bold }) -> width */
static int measure(lua_State *L)
{
    Sheet *sheet = handle_check(L, 1, "canvas");
    Label text = label_from(L);
    lua_pushnumber(L, sheet->painter->measure(sheet->canvas, &text));
    return 1;
}

/* finish(canvas) -> the bytes of the picture */
static int finish(lua_State *L)
{
    Sheet *sheet = handle_check(L, 1, "canvas");
    bind_check(L, sheet->painter->finish(bind_context(L), sheet->canvas));
    lua_pushlstring(L, sheet->out.bytes, sheet->out.length);
    return 1;
}

const luaL_Reg bind_canvas[] = {{"open", open_sheet}, {"clip", clip},       {"stroke", stroke},
                                {"label", label},     {"measure", measure}, {"finish", finish},
                                {NULL, NULL}};
