#include "base/context.h"

#include <stdarg.h>
#include <stdio.h>

void context_explain(Context *cx, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cx->message, sizeof cx->message, format, arguments);
    va_end(arguments);
}
