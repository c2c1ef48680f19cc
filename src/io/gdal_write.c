/* Writes layers into memory, from where they go to the disk whole. */
#include "io/gdal_plugin.h"

#include <cpl_vsi.h>
#include <string.h>

static OGRFieldType type_of(const Column *column, Index nrows)
{
    if (column->text)
        return OFTString;
    if (column->is_boolean)
        return OFTInteger;
    for (Index i = 0; i < nrows; i++) {
        double x = column->numbers[i];
        if (!isnan(x) && !(x == floor(x) && fabs(x) < 0x1p53))
            return OFTReal;
    }
    return OFTInteger64;
}

static OGRGeometryH geometry_of(const Shapes *shapes, Index row)
{
    const Drawing *d = &shapes->drawing;
    OGRGeometryH geometry = OGR_G_CreateGeometry(d->segments ? wkbLineString : wkbPoint);
    for (int k = 0; k < (d->segments ? 2 : 1); k++) {
        Point p = d->vertices[!d->segments ? row : k ? d->segments[row].to : d->segments[row].from];
        if (shapes->has_z)
            OGR_G_AddPoint(geometry, p.x, p.y, p.z);
        else
            OGR_G_AddPoint_2D(geometry, p.x, p.y);
    }
    return geometry;
}

/* The lines from `*next` on that belong to a row; moves `next` past them. */
static OGRGeometryH lines_of(const Layer *layer, Index row, Index *next)
{
    OGRGeometryH lines = OGR_G_CreateGeometry(wkbMultiLineString);
    for (; *next < layer->shapes.drawing.nsegments && layer->row_of_line[*next] == row; ++*next)
        OGR_G_AddGeometryDirectly(lines, geometry_of(&layer->shapes, *next));
    return lines;
}

static Status write_layer(Context *cx, Session *s, const char *driver, const Layer *source)
{
    /* A user's column may well be called fid or geom. */
    static const char *const GPKG_OPTIONS[] = {"FID=lincox_fid", "GEOMETRY_NAME=lincox_geometry",
                                               NULL};
    static const char *const BARE_OPTIONS[] = {"FID=id", NULL};
    static const char *const JSON_OPTIONS[] = {"SIGNIFICANT_FIGURES=17", NULL};
    bool is_gpkg = strcmp(driver, "GPKG") == 0;
    const Table *table = &source->table;
    TRY(session_crs(cx, s, 0, source->crs ? source->crs : "LOCAL_CS[\"Undefined Cartesian SRS\"]"));
    OGRwkbGeometryType type = source->shapes.drawing.segments ? wkbLineString : wkbPoint;
    if (source->row_of_line)
        type = wkbMultiLineString;
    if (source->is_bare)
        type = wkbNone;
    OGRLayerH layer =
        GDALDatasetCreateLayer(s->dataset, source->name, is_gpkg || source->crs ? s->crs[0] : NULL,
                               source->shapes.has_z ? OGR_GT_SetZ(type) : type,
                               (char **)(source->is_bare ? BARE_OPTIONS
                                         : is_gpkg       ? GPKG_OPTIONS
                                                         : JSON_OPTIONS));
    for (Index j = 0; layer && j < table->ncolumns; j++) {
        OGRFieldDefnH field =
            OGR_Fld_Create(table->columns[j].name, type_of(&table->columns[j], table->nrows));
        OGR_Fld_SetSubType(field, table->columns[j].is_boolean ? OFSTBoolean : OFSTNone);
        OGR_L_CreateField(layer, field, false);
        OGR_Fld_Destroy(field);
    }
    for (Index i = 0, line = 0; layer && i < table->nrows && !*s->failure; i++) {
        TRY(context_poll(cx));
        OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
        for (Index j = 0; j < table->ncolumns; j++) {
            const Column *column = &table->columns[j];
            if (column->text ? !column->text[i] : !isfinite(column->numbers[i]))
                OGR_F_SetFieldNull(feature, j);
            else if (column->text)
                OGR_F_SetFieldString(feature, j, column->text[i]);
            else
                OGR_F_SetFieldDouble(feature, j, column->numbers[i]);
        }
        if (!source->is_bare)
            OGR_F_SetGeometryDirectly(feature, source->row_of_line
                                                   ? lines_of(source, i, &line)
                                                   : geometry_of(&source->shapes, i));
        if (OGR_L_CreateFeature(layer, feature) != OGRERR_NONE && !*s->failure)
            snprintf(s->failure, sizeof s->failure, "row %d was refused", i + 1);
        OGR_F_Destroy(feature);
    }
    return STATUS_OK;
}

Status gdal_write(Context *cx, const char *driver, const Layer *layers, int nlayers, Buffer *out)
{
    SCOPED_SESSION(session);
    bool is_gpkg = strcmp(driver, "GPKG") == 0;
    char path[64];
    snprintf(path, sizeof path, "/vsimem/lincox%p.%s", (void *)out, is_gpkg ? "gpkg" : "geojson");
    session.dataset = GDALCreate(GDALGetDriverByName(driver), path, 0, 0, 0, GDT_Unknown, NULL);
    if (!session.dataset)
        return FAIL(cx, STATUS_IO, "GDAL cannot make a %s file: %s", driver, session.failure);

    Status status = STATUS_OK;
    if (is_gpkg)
        GDALDatasetStartTransaction(session.dataset, false);
    for (int k = 0; k < nlayers && status == STATUS_OK; k++)
        status = write_layer(cx, &session, driver, &layers[k]);
    if (is_gpkg)
        GDALDatasetCommitTransaction(session.dataset);
    GDALClose(session.dataset);
    session.dataset = NULL;

    vsi_l_offset length = 0;
    const GByte *bytes = VSIGetMemFileBuffer(path, &length, false);
    if (bytes)
        buffer_add(out, bytes, length);
    VSIUnlink(path);
    TRY(status);
    if (*session.failure || !bytes)
        return FAIL(cx, STATUS_IO, "GDAL cannot write the layers: %s", session.failure);
    return arena_check(cx, out->arena);
}
