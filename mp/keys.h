/* From a [procedure.NAME] section to a Procedure. */
#ifndef GLAUCA_MP_KEYS_H
#define GLAUCA_MP_KEYS_H

#include "mp/procedure.h"

/* Those of every procedure, and then each rule's. */
bool procedure_list_keys(Fields *fields, Arena *arena, Error *error);

const Rule *procedure_rule(const Section *section, size_t scenario);

/* Whether the section's rule, or any of a list of them, reads the key. */
bool procedure_uses(const Section *section, const char *key);

/* Adds the values of the keys that its rule reads. */
StreamKey procedure_digest(const Section *section, size_t scenario, StreamKey digest);

/* Refuses a procedure's own key if its rule would not read it. */
bool procedures_check_keys(Sections procedures, Error *error);

/* Fills all but the method. */
bool procedure_read(const Section *section, size_t scenario, Procedure *procedure, Error *error);

/* Once any method is filled in. */
bool procedure_configure(const Section *section, Procedure *procedure, Error *error);

#endif
