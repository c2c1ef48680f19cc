/* Data that is compressed with gzip or bzip2. */
#pragma once

#include "io/file.h"

bool unpack_is_needed(const char *bytes, size_t length);

/* Adds what it holds to `out`, or fails if that is more than `most` bytes, or not all there.
 * Several streams may follow one another. */
Status unpack(Context *cx, const char *name, const char *bytes, size_t length, size_t most,
              Buffer *out);
