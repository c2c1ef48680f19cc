#include "io/osm_order.h"

#include <string.h>

/* XML allows no < inside a value, so the document can be cut at these tags without parsing it. */
typedef enum Part { HEAD, NODE, OTHER, TAIL, PARTS } Part;

static bool opens(const char *at, const char *end, const char *tag)
{
    const size_t n = strlen(tag);
    return (size_t)(end - at) > n && memcmp(at, tag, n) == 0 && (at[n] <= ' ' || at[n] == '>');
}

/* The part that a tag begins, or else the one that it lies in. */
static Part part_at(const char *at, const char *end, Part current)
{
    if (opens(at, end, "<node"))
        return NODE;
    if (opens(at, end, "<way") || opens(at, end, "<relation"))
        return OTHER;
    return opens(at, end, "</osm") ? TAIL : current;
}

void osm_put_nodes_first(const char *xml, size_t length, Buffer *out)
{
    const char *const end = xml + length;
    for (Part wanted = HEAD; wanted < PARTS; wanted++) {
        Part part = HEAD;
        for (const char *at = xml, *next; at < end; at = next) {
            next = memchr(at + 1, '<', end - at - 1);
            next = next ? next : end;
            part = part_at(at, end, part);
            if (part == wanted)
                buffer_add(out, at, next - at);
        }
    }
}
