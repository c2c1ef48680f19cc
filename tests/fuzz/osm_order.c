/* Reordering any bytes keeps them all. */
#include "io/osm_order.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const char *bytes, size_t length)
{
    SCOPED_ARENA(arena);
    Buffer out = {&arena};
    osm_put_nodes_first(bytes, length, &out);
    assert(out.length == length);
    long difference = 0;
    for (size_t i = 0; i < length; i++)
        difference += out.bytes[i] - bytes[i];
    assert(difference == 0);
    return 0;
}
