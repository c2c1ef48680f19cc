/* Any text is a date or is not, and a date is read back from the text that is written for it. */
#include "io/date.h"

#include "base/arena.h"

#include <assert.h>
#include <math.h>

static void check(Moment moment)
{
    if (isnan(moment.clock) || moment.clock >= date_from_civil(9999, 12, 31))
        return;
    assert(moment.clock >= date_from_civil(1, 1, 1) && fabs(moment.offset) < 1);
    char text[DATE_TEXT];
    Moment again;
    date_format(moment.clock, moment.offset, 6, text);
    assert(date_parse(text, ORDER_DMY, &again) && !again.needs_order);
    assert(fabs(again.clock - moment.clock) * SECONDS_IN_A_DAY < 1);
    assert(fabs(again.offset - moment.offset) * SECONDS_IN_A_DAY < 1);
}

int LLVMFuzzerTestOneInput(const char *bytes, size_t length)
{
    SCOPED_ARENA(arena);
    const char *text = arena_string(&arena, bytes, length);
    Moment moment;
    for (DateOrder order = ORDER_DMY; order <= ORDER_YMD; order++)
        if (date_parse(text, order, &moment))
            check(moment);
    if (date_parse_time(text, &moment))
        assert(isnan(moment.clock) || (moment.clock >= 0 && moment.clock <= 1.001));
    return 0;
}
