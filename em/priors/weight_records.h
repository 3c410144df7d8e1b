/* The weights of landed fish by year: one fish a row, or counts in bins. */
#ifndef GLAUCA_EM_PRIORS_WEIGHT_RECORDS_H
#define GLAUCA_EM_PRIORS_WEIGHT_RECORDS_H

#include "base/arena.h"

typedef struct {
    int year;
    double weight; /* kg; a bin's midpoint */
    double count;
} WeightRecord;

/* In order of year, then weight, and spanning at most MAX_YEARS. */
typedef struct {
    WeightRecord *items;
    size_t count;
} WeightRecords;

/* The columns are year; weight, or bin_lo and bin_hi; and count, if a row is not one fish. */
bool weight_records_read(const char *path, Arena *arena, WeightRecords *records, Error *error);

#endif
