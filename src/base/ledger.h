/* Masses that lie along a line, each for a span of turns. At any turn, the total up to a place
 * costs a few loads, however many masses there are. One thread's workspace. */
#pragma once

#include "base/arena.h"
#include "base/sort.h"

typedef struct LedgerEntry {
    double key, mass;
    Index from, until; /* it is present at the turns from <= turn < until */
} LedgerEntry;

typedef struct LedgerChange {
    Index rank, next; /* in the list of its turn */
    double mass;
} LedgerChange;

typedef struct Ledger {
    Arena *arena;
    /* The caller fills these, after ledger_reserve. */
    LedgerEntry *entries;
    Index n;

    /* Even cells over the keys lead to within a step or two of a key's rank. */
    double origin, cells_per_unit;
    Index ncells;
    Index *first;
    double *keys; /* ascending */
    /* The mass of the lowest ranks is that before their block, plus that in it. */
    double *before_block, *in_block;
    LedgerChange *changes;
    Index *first_change; /* by turn */
    Index turn;

    Index *cell, *order;
    Keyed *sorted;
} Ledger;

/* Empties the ledger, with room for so many entries and turns. `arena` must be set. */
Status ledger_reserve(Context *cx, Ledger *ledger, Index nentries, Index nturns);

/* Sorts the entries. The first ledger_next_turn after this leads to turn 0. */
void ledger_close(Ledger *ledger, Index nturns);

void ledger_next_turn(Ledger *ledger);

/* Adds to each total the mass at keys up to limits[i] - shift. The limits are finite. */
void ledger_add_totals(const Ledger *ledger, const double *limits, Index n, double shift,
                       double *totals);
