/* Workbooks and GraphML, turned into CSV so that their cells are read as any others are. */
#include "io/gdal_plugin.h"

#include "base/bounds.h"
#include "io/csv.h"
#include "io/number.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <ctype.h>
#include <string.h>
#include <time.h>

static const char *const WORKBOOK_DRIVERS[] = {"XLSX", "ODS", "XLS", NULL};

static void add_cell(Buffer *out, const char *text, bool is_last)
{
    csv_add_text(out, text);
    buffer_add_text(out, is_last ? "\n" : ",");
}

/* GDAL gives a cell that holds a date as 2020/01/02, or 2020/01/02 10:30:00. */
static const char *with_iso_date(const char *text, int days_early, char copy[NUMBER_TEXT])
{
    static const char FORM[] = "0000/00/00 00:00:00.000";
    const size_t n = strlen(text);
    if (n != 10 && n != 19 && n != 23)
        return text;
    for (size_t i = 0; i < n; i++)
        if (FORM[i] == '0' ? !isdigit((unsigned char)text[i]) : text[i] != FORM[i])
            return text;
    struct tm day = {.tm_year = (int)strtol(text, NULL, 10) - 1900,
                     .tm_mon = (int)strtol(text + 5, NULL, 10) - 1,
                     .tm_mday = (int)strtol(text + 8, NULL, 10) + days_early};
    timegm(&day);
    const size_t written = strftime(copy, NUMBER_TEXT, "%Y-%m-%d", &day);
    snprintf(copy + written, NUMBER_TEXT - written, "%s%.12s", n > 10 ? "T" : "",
             n > 10 ? text + 11 : "");
    return copy;
}

/* Some workbooks count their days from 1904, and GDAL takes them to count from 1900. */
static int days_early(Session *s, const char *path)
{
    enum { DAYS_TO_1904 = 1462 };
    char head[1 << 13] = "";
    VSILFILE *file = VSIFOpenL(session_text(s, "/vsizip/{%s}/xl/workbook.xml", path), "rb");
    if (file) {
        VSIFReadL(head, 1, sizeof head - 1, file);
        VSIFCloseL(file);
    }
    return strstr(head, "date1904=\"1") || strstr(head, "date1904=\"true") ? DAYS_TO_1904 : 0;
}

static Status choose_sheet(Context *cx, Session *s, const char *name, const char *wanted,
                           OGRLayerH *out)
{
    Buffer names = {&s->arena};
    int matches = 0;
    for (int k = 0; k < GDALDatasetGetLayerCount(s->dataset); k++) {
        OGRLayerH sheet = GDALDatasetGetLayer(s->dataset, k);
        if (OGR_L_GetFeatureCount(sheet, true) == 0)
            continue;
        buffer_add_text(&names, names.length > 0 ? ", " : "");
        buffer_add_text(&names, OGR_L_GetName(sheet));
        if (!wanted || strcasecmp(wanted, OGR_L_GetName(sheet)) == 0) {
            matches++;
            *out = sheet;
        }
    }
    buffer_add(&names, "", 1);
    TRY(arena_check(cx, &s->arena));
    if (!*names.bytes)
        return FAIL(cx, STATUS_INVALID, "%s is empty", name);
    if (matches != 1)
        return FAIL(cx, STATUS_INVALID, "set layer to one of the sheets of %s: %s", name,
                    names.bytes);
    return STATUS_OK;
}

Status gdal_workbook(Context *cx, const char *name, const char *wanted, Buffer *out)
{
    static const char *const SETTINGS[][2] = {
        {"OGR_XLSX_HEADERS", "DISABLE"}, {"OGR_XLSX_FIELD_TYPES", "STRING"},
        {"OGR_ODS_HEADERS", "DISABLE"},  {"OGR_ODS_FIELD_TYPES", "STRING"},
        {"OGR_XLS_HEADERS", "DISABLE"},  {"OGR_XLS_FIELD_TYPES", "STRING"}};
    SCOPED_SESSION(session);
    for (size_t k = 0; k < COUNT_OF(SETTINGS); k++)
        session_set(&session, SETTINGS[k][0], SETTINGS[k][1]);
    const char *path;
    TRY(gdal_local_path(cx, &session, name, &path));
    if (strcasecmp(CPLGetExtension(name), "xls") != 0)
        TRY(gdal_check_archive(cx, &session, name, path));
    session.dataset = GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR,
                                 WORKBOOK_DRIVERS, NULL, NULL);
    if (!session.dataset)
        return FAIL(cx, STATUS_INVALID, "cannot read %s as a workbook: %s", name, session.failure);
    const int early =
        strcasecmp(CPLGetExtension(name), "xlsx") == 0 ? days_early(&session, path) : 0;
    OGRLayerH sheet = NULL;
    TRY(choose_sheet(cx, &session, name, wanted, &sheet));
    for (GIntBig row = 1;; row++) {
        TRY(gdal_next(cx, &session, name, sheet));
        if (!session.feature)
            return arena_check(cx, out->arena);
        /* Lines are to be numbered as rows are. */
        for (; row < OGR_F_GetFID(session.feature); row++)
            buffer_add_text(out, "\n");
        for (int j = 0, n = OGR_F_GetFieldCount(session.feature); j < n; j++) {
            char date[NUMBER_TEXT];
            add_cell(out, with_iso_date(OGR_F_GetFieldAsString(session.feature, j), early, date),
                     j == n - 1);
        }
    }
}

static bool is_element(const CPLXMLNode *node, const char *name)
{
    return node->eType == CXT_Element && strcmp(node->pszValue, name) == 0;
}

static const char *value_of(const CPLXMLNode *owner, const CPLXMLNode *key)
{
    const char *id = CPLGetXMLValue(key, "id", "");
    for (const CPLXMLNode *data = owner->psChild; data; data = data->psNext)
        if (is_element(data, "data") && strcmp(CPLGetXMLValue(data, "key", ""), id) == 0)
            return CPLGetXMLValue(data, NULL, "");
    return CPLGetXMLValue(key, "default", "");
}

/* The name that a key gives to the elements of a kind; NULL if it is no key of theirs. The library
 * would take the dot in attr.name for a path. */
static const char *name_for(const CPLXMLNode *key, const char *kind)
{
    const char *domain = is_element(key, "key") ? CPLGetXMLValue(key, "for", "all") : "";
    if (strcmp(domain, kind) != 0 && strcmp(domain, "all") != 0)
        return NULL;
    for (const CPLXMLNode *part = key->psChild; part; part = part->psNext)
        if (part->eType == CXT_Attribute && strcmp(part->pszValue, "attr.name") == 0)
            return CPLGetXMLValue(part, NULL, "");
    return NULL;
}

/* One line: of the element's values, or with no element of the headings. `own` are the XML
 * attributes that come first, and end with NULL; a key with the name of one is left out. */
static void add_line(Buffer *out, const CPLXMLNode *root, const char *kind, const char *const *own,
                     const CPLXMLNode *element)
{
    for (size_t k = 0; own[k]; k++)
        add_cell(out, element ? CPLGetXMLValue(element, own[k], "") : own[k], false);
    for (const CPLXMLNode *key = root->psChild; key && !is_element(key, "graph");
         key = key->psNext) {
        const char *name = name_for(key, kind);
        if (name && !is_among(name, own))
            add_cell(out, element ? value_of(element, key) : name, false);
    }
    buffer_add_text(out, "\n");
}

static Status tabulate(Context *cx, const CPLXMLNode *root, const CPLXMLNode *graph,
                       const char *kind, const char *const *own, Buffer *out)
{
    add_line(out, root, kind, own, NULL);
    for (const CPLXMLNode *element = graph->psChild; element; element = element->psNext) {
        TRY(context_poll(cx));
        if (is_element(element, kind))
            add_line(out, root, kind, own, element);
        if (out->length > MAX_UNPACKED)
            return FAIL(cx, STATUS_LIMIT, "the graph has more than %d bytes of attributes",
                        MAX_UNPACKED);
    }
    return arena_check(cx, out->arena);
}

Status gdal_graphml(Context *cx, const char *name, Buffer *nodes, Buffer *edges, const char **crs)
{
    SCOPED_SESSION(session);
    Text text;
    TRY(text_read(cx, &session.arena, name, NULL, &text));
    if (text.length > MAX_XML)
        return FAIL(cx, STATUS_LIMIT, "%s is over the limit of %d bytes; save it as a GeoPackage",
                    name, MAX_XML);
    session.xml = CPLParseXMLString(text.bytes);
    const CPLXMLNode *root = session.xml ? CPLGetXMLNode(session.xml, "=graphml") : NULL;
    const CPLXMLNode *graph = root ? CPLGetXMLNode((CPLXMLNode *)root, "graph") : NULL;
    if (!graph)
        return FAIL(cx, STATUS_INVALID, "cannot read %s as GraphML: %s", name,
                    *session.failure ? session.failure : "it has no graph");
    *crs = NULL;
    for (const CPLXMLNode *key = root->psChild; key; key = key->psNext) {
        const char *own = name_for(key, "graph");
        const char *value = own && strcmp(own, "crs") == 0 ? value_of(graph, key) : "";
        *crs = *value ? keep(nodes->arena, value) : *crs;
    }
    if (*crs && !gdal_is_inert_crs(*crs))
        return FAIL(cx, STATUS_INVALID,
                    "the crs of %s is no code or definition, or names another file", name);
    TRY(tabulate(cx, root, graph, "node", (const char *[]){"id", NULL}, nodes));
    return tabulate(cx, root, graph, "edge", (const char *[]){"source", "target", NULL}, edges);
}
