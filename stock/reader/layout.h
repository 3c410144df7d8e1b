/* From a table, wide or long, to a Source. */
#ifndef GLAUCA_STOCK_READER_LAYOUT_H
#define GLAUCA_STOCK_READER_LAYOUT_H

#include "stock/reader/source.h"

bool source_read(Reader *reader, const char *path, Source *source);

#endif
