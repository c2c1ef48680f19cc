/* Neurolucida's text files. They hold lists of points (x y z diameter): contours, of which those of
 * the cell body become one node; trees, whose splits are (branch | branch); and markers. A spine
 * is the point of its head in angle brackets, after the point of the tree that bears it.
 *
 * The maker publishes no grammar. This one follows the files that the program writes, and the
 * account of them in MorphIO's documentation. */
#pragma once

#include "io/neuron.h"
#include "io/table.h"
#include "io/text.h"

/* The events have the columns x, y, z, kind, name, diameter and spine_length. A spine stands at its
 * base, and is named by its class. */
Status asc_parse(Context *cx, Arena *arena, const Text *text, Neuron *out, Table *events);
