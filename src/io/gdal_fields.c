/* The attributes of features, as a table. */
#include "io/gdal_plugin.h"

#include "io/number.h"
#include "io/text.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <string.h>

/* Keys that only number the rows. As a mark, one would make each event differ from its repeats. */
static const char *const ROW_NUMBERS[] = {"fid", "ogc_fid", "objectid", NULL};

/* What GDAL gives every KML feature, to say how it is drawn. */
static const char *const KML_STYLE[] = {"altitudeMode", "tessellate", "extrude", "visibility",
                                        "drawOrder",    "icon",       NULL};

static bool keeps_key(const Opened *opened, Geometry geometry)
{
    const char *key = OGR_L_GetFIDColumn(opened->layer);
    return *key && strcmp(key, "lincox_fid") != 0 &&
           OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(opened->layer), key) < 0 &&
           (geometry != GEOMETRY_POINTS || !is_among(key, ROW_NUMBERS));
}

/* Any key comes last. */
Status gdal_start_table(Context *cx, Arena *arena, const Opened *opened, Geometry geometry,
                        Table *out)
{
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(opened->layer);
    const Index nfields = OGR_FD_GetFieldCount(definition),
                n = nfields + keeps_key(opened, geometry);
    *out = (Table){NEW_ZEROED(arena, Column, n), n};
    TRY(arena_check(cx, arena));
    for (Index j = 0; j < n; j++) {
        OGRFieldDefnH field = j < nfields ? OGR_FD_GetFieldDefn(definition, j) : NULL;
        const char *name = field ? OGR_Fld_GetNameRef(field) : OGR_L_GetFIDColumn(opened->layer);
        out->columns[j].name = keep(arena, name);
        out->columns[j].is_boolean = field && OGR_Fld_GetType(field) == OFTInteger &&
                                     OGR_Fld_GetSubType(field) == OFSTBoolean;
    }
    return arena_check(cx, arena);
}

/* In ISO 8601. GDAL's zones count quarters of an hour from 100, which is UTC. */
static void add_moment(Buffer *out, OGRFeatureH feature, int j, OGRFieldType type)
{
    int year, month, day, hour, minute, zone;
    float second;
    OGR_F_GetFieldAsDateTimeEx(feature, j, &year, &month, &day, &hour, &minute, &second, &zone);
    const int milliseconds = (int)lroundf(1000 * second), offset = 15 * abs(zone - 100);
    if (type != OFTTime)
        buffer_add_text(out, CPLSPrintf("%04d-%02d-%02d", year, month, day));
    if (type == OFTDate)
        return;
    buffer_add_text(out, CPLSPrintf("%s%02d:%02d:%02d", type == OFTTime ? "" : "T", hour, minute,
                                    milliseconds / 1000));
    if (milliseconds % 1000 != 0)
        buffer_add_text(out, CPLSPrintf(".%03d", milliseconds % 1000));
    if (zone == 100)
        buffer_add_text(out, "Z");
    else if (zone > 1)
        buffer_add_text(
            out, CPLSPrintf("%c%02d:%02d", zone < 100 ? '-' : '+', offset / 60, offset % 60));
}

/* The items with semicolons between them, as OSM has several values. */
static void add_list(Buffer *out, OGRFeatureH feature, int j, OGRFieldType type)
{
    int n = 0;
    char **texts = type == OFTStringList ? OGR_F_GetFieldAsStringList(feature, j) : NULL;
    const int *small = type == OFTIntegerList ? OGR_F_GetFieldAsIntegerList(feature, j, &n) : NULL;
    const GIntBig *large =
        type == OFTInteger64List ? OGR_F_GetFieldAsInteger64List(feature, j, &n) : NULL;
    const double *reals = type == OFTRealList ? OGR_F_GetFieldAsDoubleList(feature, j, &n) : NULL;
    for (int k = 0; texts ? texts[k] != NULL : k < n; k++) {
        char number[NUMBER_TEXT] = "";
        if (reals)
            number_format(reals[k], number);
        else if (small || large)
            snprintf(number, sizeof number, "%lld", small ? small[k] : large[k]);
        buffer_add_text(out, k > 0 ? ";" : "");
        buffer_add_text(out, texts ? texts[k] : number);
    }
}

/* NULL if there is none. */
static const char *text_of(Arena *arena, OGRFeatureH feature, int j, OGRFieldType type)
{
    SCOPED_ARENA(scratch);
    Buffer text = {&scratch};
    if (j == OGR_F_GetFieldCount(feature))
        buffer_add_text(&text, CPLSPrintf("%lld", OGR_F_GetFID(feature)));
    else if (!OGR_F_IsFieldSetAndNotNull(feature, j))
        return NULL;
    else if (type == OFTDate || type == OFTTime || type == OFTDateTime)
        add_moment(&text, feature, j, type);
    else if (type == OFTStringList || type == OFTIntegerList || type == OFTInteger64List ||
             type == OFTRealList)
        add_list(&text, feature, j, type);
    else
        buffer_add_text(&text, OGR_F_GetFieldAsString(feature, j));
    arena->failed |= scratch.failed;
    return text.length > 0 ? arena_string(arena, text.bytes, text.length) : NULL;
}

static double number_of(OGRFeatureH feature, int j)
{
    if (j == OGR_F_GetFieldCount(feature))
        return (double)OGR_F_GetFID(feature);
    return OGR_F_IsFieldSetAndNotNull(feature, j) ? OGR_F_GetFieldAsDouble(feature, j) : NAN;
}

/* Integers past 2^53 are identifiers, and would lose digits as doubles. So a 64-bit column is read
 * both ways, and keeps its text only if it has one. */
Status gdal_add_row(Context *cx, Arena *arena, OGRFeatureH feature, Table *table)
{
    for (Index j = 0; j < table->ncolumns; j++) {
        Column *column = &table->columns[j];
        const bool is_key = j == OGR_F_GetFieldCount(feature);
        const OGRFieldType type =
            is_key ? OFTInteger64 : OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, j));
        Index nnumbers = table->nrows, ntexts = table->nrows;
        if (type == OFTInteger || type == OFTInteger64 || type == OFTReal)
            TRY(APPEND(cx, arena, column->numbers, nnumbers, number_of(feature, j)));
        if (type != OFTInteger && type != OFTReal)
            TRY(APPEND(cx, arena, column->text, ntexts, text_of(arena, feature, j, type)));
    }
    table->nrows++;
    return arena_check(cx, arena);
}

static void settle_column(Column *column, Index nrows)
{
    static double none;
    bool exact = column->numbers;
    for (Index i = 0; exact && i < nrows; i++)
        exact = !(fabs(column->numbers[i]) >= 0x1p53);
    column->text = exact ? NULL : column->text;
    column->numbers = nrows == 0 ? &none : column->numbers;
}

static bool says_nothing(const Column *column, Index nrows)
{
    for (Index i = 0; column->text && i < nrows; i++)
        if (column->text[i])
            return is_among(column->name, KML_STYLE);
    return column->text || is_among(column->name, KML_STYLE);
}

/* Calls `visit` with the address of each name and each text. */
static void each_text(Table *table, void (*visit)(const char **text, void *data), void *data)
{
    for (Index j = 0; j < table->ncolumns; j++) {
        Column *column = &table->columns[j];
        visit(&column->name, data);
        for (Index i = 0; column->text && i < table->nrows; i++)
            if (column->text[i])
                visit(&column->text[i], data);
    }
}

static void survey_text(const char **text, void *survey)
{
    text_survey(*text, strlen(*text), survey);
}

static void recode_text(const char **text, void *arena)
{
    char *recoded = CPLRecode(*text, "CP1252", CPL_ENC_UTF8);
    *text = keep(arena, recoded);
    CPLFree(recoded);
}

/* A Shapefile cuts text at a number of bytes, which may fall inside a letter. */
static void drop_cut_letter(const char **text, void *unused)
{
    char *own = (char *)*text;
    size_t end = strlen(own);
    while (end > 0 && (own[end - 1] & 0xC0) == 0x80)
        end--;
    if (end > 0 && !CPLIsUTF8(own + end - 1, -1))
        own[end - 1] = '\0';
}

static Status make_utf8(Context *cx, Arena *arena, const char *name, Layer *layer)
{
    Survey survey = {0}, rest = {0};
    each_text(&layer->table, survey_text, &survey);
    TRY(text_guess(cx, name, &survey, &layer->guessed_1252));
    if (survey.stray == 0)
        return STATUS_OK;
    each_text(&layer->table, layer->guessed_1252 ? recode_text : drop_cut_letter, arena);
    TRY(arena_check(cx, arena));
    each_text(&layer->table, survey_text, &rest);
    if (rest.stray > 0)
        return FAIL(cx, STATUS_INVALID, "%s has text that is not valid UTF-8; set encoding", name);
    return STATUS_OK;
}

Status gdal_finish_table(Context *cx, Arena *arena, const char *name, const Opened *opened,
                         Layer *out)
{
    Table *table = &out->table;
    Index kept = 0;
    for (Index j = 0; j < table->ncolumns; j++) {
        settle_column(&table->columns[j], table->nrows);
        if (!strstr(opened->driver, "KML") || !says_nothing(&table->columns[j], table->nrows))
            table->columns[kept++] = table->columns[j];
    }
    table->ncolumns = kept;
    return make_utf8(cx, arena, name, out);
}
