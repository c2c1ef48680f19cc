#include "network/partition.h"

#include "base/bounds.h"
#include "network/junctions.h"
#include "network/roster.h"

/* How a chain is shared out: its head, some equal stretches, and its tail. */
typedef struct Layout {
    Index head_part, tail_part; /* junctions, or NONE */
    double head, tail;          /* their lengths */
    double nstretches, stretch;
    Index first_stretch;
} Layout;

typedef struct Builder {
    const Network *net;
    PartitionSpec spec;
    Chains chains;
    Junctions junctions;
    Layout *layouts; /* by chain */
    Index *end_node; /* by vertex: the node of a chain's end, or NONE until it has one */
    Index *longest;  /* by section: the chain with most of it, or NONE */
    Place *starts;   /* of the pieces, as they are made */
    Index *parts, npieces;
    Partition *out;
} Builder;

static Layout lay_out(const Builder *b, const Chain *chain)
{
    Layout l = {b->junctions.of_vertex[chain->from], b->junctions.of_vertex[chain->to]};
    const int at_head = l.head_part != NONE, at_tail = l.tail_part != NONE;
    const double slack = network_slack(b->net, chain->length);
    double reach = b->spec.reach, rest = chain->length - (at_head + at_tail) * reach;
    if (rest > slack || at_head + at_tail == 0) {
        l.nstretches = MAX(1, round((rest + slack) / b->spec.length));
        l.stretch = rest / l.nstretches;
    } else {
        reach = chain->length / (at_head + at_tail);
    }
    l.head = at_head * reach;
    l.tail = at_tail * reach;
    return l;
}

/* The section that a chain's stretch is to share with others, or NONE. */
static Index whole_section(const Builder *b, Index c)
{
    if (!b->spec.section || isfinite(b->spec.length))
        return NONE;
    return b->spec.section[b->chains.at[c].steps[0].segment];
}

/* Sets the layouts and the number of parts, and counts the stretches of all chains. */
static Status number_stretches(Context *cx, Builder *b, size_t *total)
{
    Index nparts = b->junctions.n;
    *total = 0;
    for (Index s = 0; s < b->spec.nsections; s++)
        b->longest[s] = NONE;
    for (Index c = 0; c < b->chains.n; c++) {
        Layout *l = &b->layouts[c];
        *l = lay_out(b, &b->chains.at[c]);
        if (l->nstretches + (double)*total > MAX_PARTS)
            return FAIL(
                cx, STATUS_LIMIT,
                "that would make about %.2g parts, and the limit is %d; use a greater length",
                b->net->length / b->spec.length, MAX_PARTS);
        *total += (size_t)l->nstretches;
        Index section = l->nstretches > 0 ? whole_section(b, c) : NONE;
        Index other = section == NONE ? NONE : b->longest[section];
        l->first_stretch = other == NONE ? nparts : b->layouts[other].first_stretch;
        if (other == NONE)
            nparts += (Index)l->nstretches;
        if (section != NONE && (other == NONE || l->stretch > b->layouts[other].stretch))
            b->longest[section] = c;
    }
    b->out->graph.nparts = b->out->graph.nnodes = nparts;
    return STATUS_OK;
}

/* Span 0 of a chain is its head, and span nstretches + 1 its tail. */
static Index span_part(const Layout *l, Index span)
{
    if (span == 0)
        return l->head_part;
    return span > l->nstretches ? l->tail_part : l->first_stretch + span - 1;
}

/* A boundary that all but meets a vertex is moved onto it, so that no piece is a sliver. */
static void add_pieces(Builder *b, const Chain *chain, const Layout *l)
{
    const double slack = network_slack(b->net, chain->length);
    const Index last_span = (Index)l->nstretches + (l->tail_part != NONE);
    Index span = l->head_part != NONE ? 0 : 1;
    for (const Step *step = chain->steps; step < chain->steps + chain->nsteps; step++) {
        const double length = b->net->segments[step->segment].length;
        while (span < last_span && l->head + span * l->stretch - step->start <= slack)
            span++;
        double end = 0;
        while (end < 1) {
            const double begin = end, boundary = l->head + span * l->stretch - step->start;
            end = span < last_span && boundary < length - slack ? boundary / length : 1;
            b->starts[b->npieces] = (Place){step->segment, step->backwards ? 1 - end : begin};
            b->parts[b->npieces++] = span_part(l, span);
            span += end < 1;
        }
    }
}

static Index add_node(PartGraph *graph, Point centre)
{
    graph->centre[graph->nnodes] = centre;
    return graph->nnodes++;
}

static Index end_node(Builder *b, Index vertex)
{
    if (b->junctions.of_vertex[vertex] != NONE)
        return b->junctions.of_vertex[vertex];
    if (b->end_node[vertex] == NONE)
        b->end_node[vertex] = add_node(&b->out->graph, b->net->vertices[vertex]);
    return b->end_node[vertex];
}

static void add_links(Builder *b, const Chain *chain, const Layout *l)
{
    PartGraph *graph = &b->out->graph;
    Index node = end_node(b, chain->from), last = end_node(b, chain->to);
    double at = 0;
    for (Index k = 0; k < l->nstretches; k++) {
        double middle = l->head + (k + 0.5) * l->stretch;
        graph->links[graph->nlinks++] = (Link){node, l->first_stretch + k, middle - at};
        node = l->first_stretch + k;
        at = middle;
    }
    if (node == last) { /* no link may join a node to itself */
        at = chain->length / 2;
        node = add_node(graph, network_locate(b->net, chain_place(b->net, chain, at)));
        graph->links[graph->nlinks++] = (Link){last, node, at};
    }
    graph->links[graph->nlinks++] = (Link){node, last, chain->length - at};
}

static void add_probes(Builder *b, Index c)
{
    const Chain *chain = &b->chains.at[c];
    const Layout *l = &b->layouts[c];
    Partition *out = b->out;
    if (l->head_part != NONE)
        out->probes[out->nprobes++] =
            (Probe){l->head_part, chain_place(b->net, chain, l->head / 2)};
    if (l->tail_part != NONE)
        out->probes[out->nprobes++] =
            (Probe){l->tail_part, chain_place(b->net, chain, chain->length - l->tail / 2)};
    Index section = whole_section(b, c);
    if (section != NONE && b->longest[section] != c)
        return;
    for (Index k = 0; k < l->nstretches; k++) {
        Place middle = chain_place(b->net, chain, l->head + (k + 0.5) * l->stretch);
        out->probes[out->nprobes++] = (Probe){l->first_stretch + k, middle};
        out->graph.centre[l->first_stretch + k] = network_locate(b->net, middle);
    }
}

static Status sort_pieces(Context *cx, Arena *arena, const Builder *b)
{
    SCOPED_ARENA(scratch);
    Place *starts = NEW(arena, Place, b->npieces);
    b->out->piece_starts = (Places){starts, b->npieces};
    b->out->piece_part = NEW(arena, Index, b->npieces);
    TRY(arena_check(cx, arena));
    Roster roster;
    TRY(roster_build(cx, &scratch, b->net->nsegments, (Places){b->starts, b->npieces}, &roster));
    for (Index k = 0; k < b->npieces; k++) {
        starts[k] = b->starts[roster.index[k]];
        b->out->piece_part[k] = b->parts[roster.index[k]];
    }
    return STATUS_OK;
}

Status partition_build(Context *cx, Arena *arena, const Network *net, PartitionSpec spec,
                       Partition *out)
{
    SCOPED_ARENA(scratch);
    *out = (Partition){0};
    Builder b = {net, spec, .out = out};
    TRY(chains_build(cx, &scratch, net, spec.section, &b.chains));
    TRY(junctions_find(cx, &scratch, net, b.chains, spec.reach, &b.junctions));
    b.layouts = NEW(&scratch, Layout, b.chains.n);
    b.longest = NEW(&scratch, Index, spec.nsections);
    TRY(arena_check(cx, &scratch));
    size_t nstretches;
    TRY(number_stretches(cx, &b, &nstretches));

    const size_t most_spans = nstretches + 2 * (size_t)b.chains.n;
    b.starts = NEW(&scratch, Place, most_spans + net->nsegments);
    b.parts = NEW(&scratch, Index, most_spans + net->nsegments);
    b.end_node = NEW(&scratch, Index, net->nvertices);
    out->graph.links = NEW(arena, Link, most_spans);
    out->graph.centre = NEW(arena, Point, out->graph.nparts + 2 * (size_t)b.chains.n);
    out->arms = NEW_ZEROED(arena, Index, out->graph.nparts);
    out->probes = NEW(arena, Probe, most_spans);
    TRY(arena_check(cx, &scratch));
    TRY(arena_check(cx, arena));
    for (Index v = 0; v < net->nvertices; v++)
        b.end_node[v] = NONE;
    for (Index j = 0; j < b.junctions.n; j++) {
        out->arms[j] = b.junctions.arms[j];
        out->graph.centre[j] = b.junctions.centre[j];
    }
    for (Index c = 0; c < b.chains.n; c++) {
        add_pieces(&b, &b.chains.at[c], &b.layouts[c]);
        add_links(&b, &b.chains.at[c], &b.layouts[c]);
        add_probes(&b, c);
    }
    return sort_pieces(cx, arena, &b);
}

static Index first_part_at(const Grid *pieces, const Index *piece_part, Index vertex)
{
    const Network *net = pieces->network;
    Index first = INT32_MAX;
    for (Index a = net->graph.first[vertex]; a < net->graph.first[vertex + 1]; a++) {
        Index s = net->graph.arcs[a].link;
        Index piece = net->segments[s].from == vertex ? pieces->first[s] : pieces->first[s + 1] - 1;
        first = MIN(first, piece_part[piece]);
    }
    return first;
}

void partition_locate(const Grid *pieces, const Index *piece_part, Places places, Index *part)
{
    const Network *net = pieces->network;
    for (Index i = 0; i < places.n; i++) {
        const Place place = places.at[i];
        const Link segment = net->segments[place.segment];
        const double slack = network_slack(net, segment.length) / segment.length;
        Index before = grid_site(pieces, (Place){place.segment, MAX(place.tp - slack, 0)});
        Index after = grid_site(pieces, (Place){place.segment, MIN(place.tp + slack, 1)});
        part[i] = MIN(piece_part[before], piece_part[after]);
        Index vertex = network_vertex_at(net, place);
        if (vertex != NONE)
            part[i] = first_part_at(pieces, piece_part, vertex);
    }
}
