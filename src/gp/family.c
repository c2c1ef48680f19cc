#include "gp/family.h"

#include <string.h>

#define EACH_FAMILY(ROW)            \
    ROW(FAMILY_EXPONENTIAL)         \
    ROW(FAMILY_POWERED_EXPONENTIAL) \
    ROW(FAMILY_MATERN)              \
    ROW(FAMILY_CAUCHY)              \
    ROW(FAMILY_DAGUM)               \
    ROW(FAMILY_GAMMA)               \
    ROW(FAMILY_INVERSE_GAMMA)       \
    ROW(FAMILY_GIG)                 \
    ROW(FAMILY_WHITTLE_MATERN)

#define DECLARE(name) extern const Family name;
#define ADDRESS(name) &(name),

EACH_FAMILY(DECLARE)
const Family *const FAMILIES[] = {EACH_FAMILY(ADDRESS) NULL};

const Family *family_named(const char *name)
{
    for (const Family *const *family = FAMILIES; *family; family++)
        if (strcmp((*family)->name, name) == 0)
            return *family;
    return NULL;
}
