/* As SWC and as Neurolucida's text, any bytes are a forest or a message. */
#include "io/asc.h"
#include "io/swc.h"

#include <assert.h>

static void check(Context *cx, Arena *arena, Status status, const Neuron *neuron)
{
    if (status != STATUS_OK) {
        assert(*cx->message);
        return;
    }
    Drawing d = neuron->drawing;
    Graph graph;
    assert(graph_build(cx, arena, d.nvertices, d.segments, d.nsegments, &graph) == STATUS_OK);
    assert(d.nsegments == d.nvertices - graph.ncomponents);
}

int LLVMFuzzerTestOneInput(const char *bytes, size_t length)
{
    SCOPED_ARENA(arena);
    Context cx = {.threads = 1};
    Text text;
    Neuron neuron;
    Table events;
    if (text_decode(&cx, &arena, "input", bytes, length, NULL, &text) != STATUS_OK)
        return 0;
    check(&cx, &arena, swc_parse(&cx, &arena, &text, &neuron), &neuron);
    check(&cx, &arena, asc_parse(&cx, &arena, &text, &neuron, &events), &neuron);
    return 0;
}
