/* Any bytes unpack to no more than the limit, or give a message. */
#include "io/unpack.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const char *bytes, size_t length)
{
    enum { MOST = 1 << 20 };
    SCOPED_ARENA(arena);
    Context cx = {.threads = 1};
    Buffer out = {&arena};
    if (unpack_is_needed(bytes, length) && unpack(&cx, "input", bytes, length, MOST, &out))
        assert(*cx.message);
    assert(out.length <= MOST);
    return 0;
}
