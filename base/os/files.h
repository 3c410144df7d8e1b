/* Paths, folders and locks. A function without an Error leaves the cause of its failure in errno.
 */
#ifndef GLAUCA_BASE_OS_FILES_H
#define GLAUCA_BASE_OS_FILES_H

#include "base/words.h"

typedef enum { PATH_ABSENT, PATH_FILE, PATH_FOLDER, PATH_DEVICE_OR_PIPE } PathKind;

PathKind path_kind(const char *path); /* of what a link leads to */
bool path_is_link(const char *path);
bool path_is_from_root(const char *path);

/* What follows its last folder. */
const char *path_name(const char *path);

/* The length of `path` without its extension. */
size_t path_stem_length(const char *path);

/* `path` as seen from the folder that holds `anchor`. */
char *path_beside(const char *anchor, const char *path, Arena *arena, Error *error);

/* Each is a path from the root with no links in it: empty if there is no such file, and NULL if
 * memory ran out. */
const char *path_resolve(const char *path, Arena *arena, Error *error);
const char *path_of_this_program(Arena *arena, Error *error);

/* As a shell would find it. From the root: empty if there is none, and NULL after a failure. */
char *path_of_program(const char *name, Arena *arena, Error *error);

bool file_exists(const char *path); /* and is not a folder */
bool file_is_same(const char *a, const char *b);
bool file_is_runnable(const char *path);
bool file_make_runnable(const char *path);
bool file_make_parent_folders(const char *path, Error *error);

/* In one step, replacing any file that is there. It moves folders too. */
bool file_move(const char *from, const char *to);

/* A new, empty file in the system's folder for such things. The caller removes it. */
char *file_make_scratch(const char *name, Arena *arena, Error *error);

/* Zeroed, it is not held. */
typedef struct {
    int descriptor;
} FileLock;

typedef enum { LOCK_TAKEN, LOCK_CANNOT_WRITE, LOCK_IN_USE, LOCK_UNSUPPORTED } LockOutcome;

/* Creates the file if need be. The system releases the lock when the process dies, so there is
 * never a stale one to clear. Call file_unlock whatever the outcome. */
LockOutcome file_lock(FileLock *lock, const char *path, long byte);
void file_unlock(FileLock *lock);

/* Its names, sorted; none if it cannot be read. */
bool folder_list(const char *folder, Arena *arena, Words *names, Error *error);

/* Makes a new folder, replacing the XXXXXX with which `pattern` ends. */
bool folder_make_new(char *pattern);

/* With all that is in it, as far as it can. */
void folder_remove(const char *folder);

#endif
