/* What the C tests share. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#include "base/arena.h"
#include "base/random.h"

#define assert_ok(call) assert_int_equal(call, STATUS_OK)

#define assert_close(actual, expected, tolerance)                                          \
    do {                                                                                   \
        double got = (actual), wanted = (expected);                                        \
        if (!(fabs(got - wanted) <= (tolerance)))                                          \
            fail_msg("%.17g is not within %g of %.17g", got, (double)(tolerance), wanted); \
    } while (0)
