/* OpenBLAS takes a large buffer for each thread that is inside it, and if it cannot have one, tries
 * again for ever. So under a cap on memory, those are taken beforehand. */
#pragma once

#include "base/context.h"

bool memory_is_capped(void);

/* Call this before any work with matrices. It lowers cx->threads to the number of buffers that it
 * can have, and fails if that is none. */
Status blas_reserve(Context *cx);
