/* Any bytes are a forest or a message. */
#include "io/swc.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const char *bytes, size_t length)
{
    SCOPED_ARENA(arena);
    Context cx = {.threads = 1};
    Text text;
    Neuron neuron;
    if (text_decode(&cx, &arena, "input", bytes, length, NULL, &text) != STATUS_OK ||
        swc_parse(&cx, &arena, &text, &neuron) != STATUS_OK) {
        assert(*cx.message);
        return 0;
    }
    Drawing d = neuron.drawing;
    Graph graph;
    assert(graph_build(&cx, &arena, d.nvertices, d.segments, d.nsegments, &graph) == STATUS_OK);
    assert(d.nsegments == d.nvertices - graph.ncomponents);
    return 0;
}
