#include "io/swc.h"

#include "base/bounds.h"
#include "base/sort.h"
#include "io/number.h"

#include <stdio.h>
#include <string.h>

enum { ID, TYPE, X, Y, Z, RADIUS, PARENT, NFIELDS };

typedef struct Node {
    double field[NFIELDS];
    Index line;
} Node;

/* Fields lie between blanks. A spreadsheet may have put commas there, or into the numbers. */
static Status parse_node(Context *cx, const Text *text, const char *at, const char *end, Node *node)
{
    static const char *const NAMES[] = {"id", "type", "x", "y", "z", "radius", "parent"};
    int commas = 0;
    for (const char *s = at; s < end; s++)
        commas += *s == ',';
    bool commas_separate = commas >= NFIELDS - 1;
    const char *separators = commas_separate ? " \t;,\"" : " \t;\"";
    for (int k = 0; k < NFIELDS; k++) {
        at += strspn(at, separators);
        size_t length = 0;
        while (at + length < end && !strchr(separators, at[length]))
            length++;
        if (length == 0)
            return FAIL(
                cx, STATUS_INVALID,
                "%s, line %d: %d fields where SWC has 7 (id, type, x, y, z, radius, parent)%s",
                text->name, node->line, k, *end && end[1] ? "" : "; is the file cut short?");
        char cell[96];
        snprintf(cell, sizeof cell, "%.*s", (int)MIN(length, sizeof cell), at);
        at += length;
        double *value = &node->field[k];
        if (k == RADIUS && number_is_missing(cell))
            *value = NAN;
        else if (!number_parse(cell, strchr(cell, ',') ? ',' : '.', value))
            return FAIL(cx, STATUS_INVALID, "%s, line %d: the %s \"%.40s\" is not a number",
                        text->name, node->line, NAMES[k], cell);
        if ((k == ID || k == PARENT) && !(*value == floor(*value) && fabs(*value) < 0x1p53))
            return FAIL(cx, STATUS_INVALID,
                        "%s, line %d: the %s \"%.40s\" is not a whole number of at most 15 digits",
                        text->name, node->line, NAMES[k], cell);
    }
    return STATUS_OK;
}

static Status parse_nodes(Context *cx, Arena *arena, const Text *text, Node **nodes, Index *n)
{
    Index line = 0;
    for (const char *at = text->bytes, *next; *at; at = *next ? next + 1 : next) {
        line++;
        next = strchrnul(at, '\n');
        if (next - at > MAX_LINE)
            return FAIL(cx, STATUS_LIMIT,
                        "%s, line %d: longer than the limit of %d bytes; is this SWC?", text->name,
                        line, MAX_LINE);
        at += strspn(at, " \t;,\"");
        const char *end = at + strcspn(at, "#\n");
        bool is_heading = *n == 0 && !(*at >= '0' && *at <= '9') && *at != '-' && *at != '+';
        if (at == end || is_heading)
            continue;
        Node node = {.line = line};
        TRY(parse_node(cx, text, at, end, &node));
        TRY(APPEND(cx, arena, *nodes, *n, node));
    }
    return *n > 0 ? context_poll(cx)
                  : FAIL(cx, STATUS_INVALID, "%s holds no SWC nodes", text->name);
}

/* A node that is its own ancestor, or NONE. Each walk up leaves its start as its trail. */
static Index find_cycle(const Index *parent, Index n, Index *trail)
{
    for (Index v = 0; v < n; v++)
        trail[v] = NONE;
    for (Index start = 0; start < n; start++) {
        Index v = start;
        for (; v != NONE && trail[v] == NONE; v = parent[v])
            trail[v] = start;
        if (v != NONE && trail[v] == start)
            return v;
    }
    return NONE;
}

Status swc_parse(Context *cx, Arena *arena, const Text *text, Neuron *out)
{
    SCOPED_ARENA(scratch);
    Node *nodes = NULL;
    Index n = 0;
    TRY(parse_nodes(cx, &scratch, text, &nodes, &n));
    TRY(neuron_new(cx, arena, n, out));
    Keyed *by_id = NEW(&scratch, Keyed, 2 * (size_t)n);
    Index *parent = NEW(&scratch, Index, n), *trail = NEW(&scratch, Index, n);
    TRY(arena_check(cx, &scratch));

    for (Index i = 0; i < n; i++)
        by_id[i] = (Keyed){nodes[i].field[ID], i};
    sort_keyed(by_id, by_id + n, n);
    for (Index v = 0; v < n; v++) {
        const Node *node = &nodes[by_id[v].index];
        out->id[v] = node->field[ID];
        out->type[v] = node->field[TYPE];
        out->radius[v] = node->field[RADIUS];
        out->drawing.vertices[v] = (Point){node->field[X], node->field[Y], node->field[Z]};
        if (v > 0 && out->id[v] == out->id[v - 1])
            return FAIL(cx, STATUS_INVALID, "%s, line %d: node %.0f is already on line %d",
                        text->name, node->line, out->id[v], nodes[by_id[v - 1].index].line);
    }
    for (Index v = 0; v < n; v++) {
        const Node *node = &nodes[by_id[v].index];
        double wanted = node->field[PARENT];
        Index found = (Index)count_below(out->id, n, wanted);
        parent[v] = found < n && out->id[found] == wanted ? found : NONE;
        if (parent[v] == NONE && wanted > 0)
            return FAIL(cx, STATUS_INVALID, "%s, line %d: the parent %.0f of node %.0f is missing",
                        text->name, node->line, wanted, out->id[v]);
        if (parent[v] != NONE)
            out->drawing.segments[out->drawing.nsegments++] = (Link){found, v, 0};
    }
    Index looped = find_cycle(parent, n, trail);
    if (looped != NONE)
        return FAIL(cx, STATUS_INVALID,
                    "%s, line %d: node %.0f is its own ancestor, in a cycle of parents", text->name,
                    nodes[by_id[looped].index].line, out->id[looped]);
    return STATUS_OK;
}
