#include "io/asc.h"

#include "io/forms.h"

/* A tree that begins farther from the soma than both of these is a fragment. */
static const double STEM_RADII = 4, STEM_MICRONS = 25;

typedef struct Node {
    Point at;
    double radius;
    int type;
    Index parent;
} Node;

typedef struct Event {
    Point at;
    const char *kind, *name;
    double diameter, length;
    Index line;
} Event;

typedef struct Reader {
    const char *name;
    Arena *arena;
    Node *nodes; /* the first is the soma, if there is one */
    Event *events;
    Index nnodes, nevents;
    bool has_soma;
} Reader;

/* The first member of a list; NULL for any other form. */
static const Form *head_of(const Form *form)
{
    return form_next(form, NULL);
}

static bool begins_with(const Form *form, FormKind kind)
{
    return form->kind == FORM_LIST && head_of(form) && head_of(form)->kind == kind;
}

static bool is_point(const Form *form)
{
    return begins_with(form, FORM_NUMBER);
}

/* The member (key ...) of a list, or NULL. */
static const Form *property(const Form *list, const char *key)
{
    const Form *member = NULL;
    do
        member = form_next(list, member);
    while (member && !form_is(head_of(member), key));
    return member;
}

/* The first string in a form that may be NULL; or NULL. */
static const char *string_in(Reader *r, const Form *form)
{
    for (Index k = 0; form && k < form->size; k++)
        if (form[k].kind == FORM_STRING)
            return arena_string(r->arena, form[k].text, form[k].length);
    return NULL;
}

/* The name of a section, such as S1, may follow the numbers. */
static Status read_point(Context *cx, const Reader *r, const Form *form, Node *out)
{
    Index n = 0;
    while (n + 1 < form->size && form[n + 1].kind == FORM_NUMBER)
        n++;
    if (n < 3 || n > 4)
        return FAIL(cx, STATUS_INVALID,
                    "%s, line %d: a point has %d numbers, where it needs x, y, z and perhaps a "
                    "diameter, each with a dot as its decimal mark",
                    r->name, form->line, n);
    *out =
        (Node){{form[1].number, form[2].number, form[3].number}, n == 4 ? form[4].number / 2 : NAN};
    return STATUS_OK;
}

/* A list that begins with a word is a set of markers if it holds points, as (Dot ...) does. */
static Status read_markers(Context *cx, Reader *r, const Form *list)
{
    const Form *shape = head_of(list);
    if (form_is(shape, "Color") || form_is(shape, "Thumbnail"))
        return STATUS_OK;
    const char *name = string_in(r, property(list, "Name"));
    name = name ? name : arena_string(r->arena, shape->text, shape->length);
    for (const Form *member = shape; member; member = form_next(list, member)) {
        Node point;
        if (!is_point(member))
            continue;
        TRY(read_point(cx, r, member, &point));
        TRY(APPEND(cx, r->arena, r->events, r->nevents,
                   (Event){point.at, "marker", name, 2 * point.radius, NAN, member->line}));
    }
    return STATUS_OK;
}

/* The last of its points is the head. */
static Status read_spine(Context *cx, Reader *r, const Form *spine, Index base)
{
    const Form *last = NULL;
    for (const Form *member = head_of(spine); member; member = form_next(spine, member))
        last = is_point(member) ? member : last;
    if (!last || base == NONE)
        return FAIL(cx, STATUS_INVALID, "%s, line %d: a spine %s", r->name, spine->line,
                    last ? "comes before any point of its tree" : "has no point");
    Node head;
    TRY(read_point(cx, r, last, &head));
    const Point at = r->nodes[base].at;
    const char *name = string_in(r, property(spine, "Class"));
    return APPEND(
        cx, r->arena, r->events, r->nevents,
        (Event){at, "spine", name, 2 * head.radius, point_distance(at, head.at), spine->line});
}

static bool is_near_soma(const Reader *r, Point at)
{
    return r->has_soma &&
           point_distance(at, r->nodes[0].at) <= MAX(STEM_RADII * r->nodes[0].radius, STEM_MICRONS);
}

/* Makes it the `last` of its branch. A branch may begin by repeating the point of its fork. */
static Status add_node(Context *cx, Reader *r, const Form *point, int type, Index *last)
{
    Node node;
    TRY(read_point(cx, r, point, &node));
    if (*last != NONE && point_distance(node.at, r->nodes[*last].at) == 0)
        return STATUS_OK;
    node.type = type;
    node.parent = *last == NONE && is_near_soma(r, node.at) ? 0 : *last;
    *last = r->nnodes;
    return APPEND(cx, r->arena, r->nodes, r->nnodes, node);
}

/* Reads a tree, or a split whose branches grow from the node `fork`. */
// NOLINTNEXTLINE(misc-no-recursion): forms_parse bounds the depth
static Status read_branches(Context *cx, Reader *r, const Form *list, int type, Index fork)
{
    Index last = fork;
    for (const Form *member = head_of(list); member; member = form_next(list, member)) {
        if (member->kind == FORM_BAR)
            last = fork;
        else if (member->kind == FORM_ANGLED)
            TRY(read_spine(cx, r, member, last));
        else if (is_point(member))
            TRY(add_node(cx, r, member, type, &last));
        else if (begins_with(member, FORM_WORD))
            TRY(read_markers(cx, r, member));
        else if (member->kind == FORM_LIST)
            TRY(read_branches(cx, r, member, type, last));
    }
    return STATUS_OK;
}

static bool is_cell_body(const Form *form)
{
    return property(form, "CellBody") || form_is(head_of(form), "CellBody") ||
           form_is(head_of(form), "Cell Body") || form_is(head_of(form), "Soma");
}

/* The centre of some points, and their mean distance from it. */
static Node ball_of(const Node *points, Index n)
{
    Node ball = {.type = NODE_SOMA, .parent = NONE};
    for (Index k = 0; k < n; k++) {
        ball.at.x += points[k].at.x / n;
        ball.at.y += points[k].at.y / n;
        ball.at.z += points[k].at.z / n;
    }
    for (Index k = 0; k < n; k++)
        ball.radius += point_distance(points[k].at, ball.at) / n;
    if (n == 1)
        ball.radius = points->radius;
    return ball;
}

/* A cell body may be outlined in several sections. Each outline must lie near the one before. */
static Status read_soma(Context *cx, Reader *r, const Form *file)
{
    Node *points = NULL, before = {0};
    Index n = 0;
    for (const Form *contour = head_of(file); contour; contour = form_next(file, contour)) {
        const Index first = n;
        const Form *member = is_cell_body(contour) ? head_of(contour) : NULL;
        for (; member; member = form_next(contour, member)) {
            Node point;
            if (!is_point(member))
                continue;
            TRY(read_point(cx, r, member, &point));
            TRY(APPEND(cx, r->arena, points, n, point));
        }
        if (n == first)
            continue;
        const Node ball = ball_of(points + first, n - first);
        if (first > 0 &&
            point_distance(ball.at, before.at) > MAX(ball.radius + before.radius, STEM_MICRONS))
            return FAIL(cx, STATUS_INVALID,
                        "%s, line %d: a second cell body; save each cell in a file of its own",
                        r->name, contour->line);
        before = ball;
    }
    r->has_soma = n > 0;
    return n > 0 ? APPEND(cx, r->arena, r->nodes, r->nnodes, ball_of(points, n)) : STATUS_OK;
}

/* 0 for what is no tree. */
static int type_of_tree(const Form *form)
{
    if (property(form, "Axon"))
        return NODE_AXON;
    if (property(form, "Apical"))
        return NODE_APICAL;
    return property(form, "Dendrite") ? NODE_DENDRITE : 0;
}

static Status to_neuron(Context *cx, Arena *arena, const Reader *r, Neuron *out)
{
    TRY(neuron_new(cx, arena, r->nnodes, out));
    for (Index v = 0; v < r->nnodes; v++) {
        const Node *node = &r->nodes[v];
        out->drawing.vertices[v] = node->at;
        out->id[v] = v + 1;
        out->type[v] = node->type;
        out->radius[v] = node->radius;
        if (node->parent != NONE)
            out->drawing.segments[out->drawing.nsegments++] = (Link){node->parent, v, 0};
    }
    return STATUS_OK;
}

static Status to_table(Context *cx, Arena *arena, const Reader *r, Table *out)
{
    enum { X, Y, Z, KIND, NAME, DIAMETER, LENGTH, NCOLUMNS };
    static const char *const NAMES[] = {"x", "y", "z", "kind", "name", "diameter", "spine_length"};
    Column *columns = NEW_ZEROED(arena, Column, NCOLUMNS);
    *out = (Table){columns, NCOLUMNS, r->nevents, NEW(arena, Index, r->nevents)};
    TRY(arena_check(cx, arena));
    for (int j = 0; j < NCOLUMNS; j++) {
        columns[j].name = NAMES[j];
        if (j == KIND || j == NAME)
            columns[j].text = NEW(arena, const char *, r->nevents);
        else
            columns[j].numbers = NEW(arena, double, r->nevents);
    }
    TRY(arena_check(cx, arena));
    for (Index i = 0; i < r->nevents; i++) {
        const Event *event = &r->events[i];
        columns[X].numbers[i] = event->at.x;
        columns[Y].numbers[i] = event->at.y;
        columns[Z].numbers[i] = event->at.z;
        columns[KIND].text[i] = event->kind;
        columns[NAME].text[i] = event->name;
        columns[DIAMETER].numbers[i] = event->diameter;
        columns[LENGTH].numbers[i] = event->length;
        out->line[i] = event->line;
    }
    return STATUS_OK;
}

Status asc_parse(Context *cx, Arena *arena, const Text *text, Neuron *out, Table *events)
{
    SCOPED_ARENA(scratch);
    Reader r = {text->name, arena};
    const Form *file;
    TRY(forms_parse(cx, &scratch, text, &file));
    TRY(read_soma(cx, &r, file));
    for (const Form *member = head_of(file); member; member = form_next(file, member)) {
        if (type_of_tree(member))
            TRY(read_branches(cx, &r, member, type_of_tree(member), NONE));
        else if (begins_with(member, FORM_WORD) && !is_cell_body(member))
            TRY(read_markers(cx, &r, member));
    }
    if (r.nnodes <= r.has_soma)
        return FAIL(cx, STATUS_INVALID,
                    "%s holds no dendrite or axon; is it a text file from Neurolucida?",
                    text->name);
    TRY(to_neuron(cx, arena, &r, out));
    return to_table(cx, arena, &r, events);
}
