/* OSM XML may list its ways before their nodes, as Overpass does. GDAL needs the nodes first. */
#pragma once

#include "io/file.h"

/* Adds the same document to `out`, with its nodes moved ahead of its ways and relations. The text
 * need not be terminated. */
void osm_put_nodes_first(const char *xml, size_t length, Buffer *out);
