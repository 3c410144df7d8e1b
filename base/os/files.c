#include "base/os/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

PathKind path_kind(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        return PATH_ABSENT;
    }
    return S_ISREG(status.st_mode)   ? PATH_FILE
           : S_ISDIR(status.st_mode) ? PATH_FOLDER
                                     : PATH_DEVICE_OR_PIPE;
}

bool path_is_link(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
}

bool path_is_from_root(const char *path)
{
    return path[0] == '/';
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

size_t path_stem_length(const char *path)
{
    const char *name = path_name(path);
    const char *dot = strrchr(name, '.');
    return dot != NULL && dot != name ? (size_t)(dot - path) : strlen(path);
}

char *path_beside(const char *anchor, const char *path, Arena *arena, Error *error)
{
    const int folder_length = path_is_from_root(path) ? 0 : (int)(path_name(anchor) - anchor);
    return arena_printf(arena, error, "%.*s%s", folder_length, anchor, path);
}

const char *path_resolve(const char *path, Arena *arena, Error *error)
{
    char whole[PATH_MAX];
    return realpath(path, whole) != NULL ? arena_printf(arena, error, "%s", whole) : "";
}

const char *path_of_this_program(Arena *arena, Error *error)
{
    return path_resolve("/proc/self/exe", arena, error);
}

/* Links are kept, since a program may go by the name under which it is called. */
static char *from_root(char *path, Arena *arena, Error *error)
{
    char here[PATH_MAX];
    if (path_is_from_root(path)) {
        return path;
    }
    if (getcwd(here, sizeof here) == NULL) {
        (void)FAIL_RUNTIME(error,
                           "%s: cannot find the folder that this is relative to (%s); put "
                           "its whole path on the PATH",
                           path, strerror(errno));
        return NULL;
    }
    return arena_printf(arena, error, "%s/%s", here, path);
}

char *path_of_program(const char *name, Arena *arena, Error *error)
{
    const char *folders = getenv("PATH");
    char *unread = arena_printf(arena, error, "%s", folders != NULL ? folders : "/bin:/usr/bin");
    if (unread == NULL) {
        return NULL;
    }
    while (unread != NULL) {
        const char *folder = word_take(&unread, ":");
        char *path = arena_printf(arena, error, "%s/%s", *folder != '\0' ? folder : ".", name);
        if (path == NULL || file_is_runnable(path)) {
            return path != NULL ? from_root(path, arena, error) : NULL;
        }
    }
    return "";
}

bool file_make_parent_folders(const char *path, Error *error)
{
    char *folder = strdup(path);
    if (folder == NULL) {
        return FAIL_MEMORY(error);
    }
    bool ok = true;
    for (char *slash = strchr(folder, '/'); ok && slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (slash != folder && mkdir(folder, 0777) != 0 && errno != EEXIST) {
            ok = FAIL_RUNTIME(error, "%s: cannot make the folder (%s); choose another place",
                              folder, strerror(errno));
        }
        *slash = '/';
    }
    free(folder);
    return ok;
}

bool file_exists(const char *path)
{
    const PathKind kind = path_kind(path);
    return kind != PATH_ABSENT && kind != PATH_FOLDER;
}

bool file_is_same(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool file_is_runnable(const char *path)
{
    return file_exists(path) && access(path, X_OK) == 0;
}

bool file_make_runnable(const char *path)
{
    return chmod(path, 0755) == 0;
}

bool file_move(const char *from, const char *to)
{
    return rename(from, to) == 0;
}

char *file_make_scratch(const char *name, Arena *arena, Error *error)
{
    const char *folder = getenv("TMPDIR");
    char *path = arena_printf(arena, error, "%s/%s-XXXXXX",
                              folder != NULL && *folder != '\0' ? folder : "/tmp", name);
    const int descriptor = path != NULL ? mkstemp(path) : -1;
    if (path != NULL && (descriptor < 0 || close(descriptor) != 0)) {
        (void)FAIL_RUNTIME(
            error,
            "%s: cannot make a scratch file (%s); set TMPDIR to a folder that you can write to",
            path, strerror(errno));
        return NULL;
    }
    return path;
}

LockOutcome file_lock(FileLock *lock, const char *path, long byte)
{
    lock->descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock->descriptor < 0) {
        return LOCK_CANNOT_WRITE;
    }
    struct flock range = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
    if (fcntl(lock->descriptor, F_OFD_SETLK, &range) == 0) {
        return LOCK_TAKEN;
    }
    return errno == EAGAIN || errno == EACCES ? LOCK_IN_USE : LOCK_UNSUPPORTED;
}

void file_unlock(FileLock *lock)
{
    if (lock->descriptor > 0) {
        (void)close(lock->descriptor); /* nothing was written through it */
    }
    *lock = (FileLock){0};
}

bool folder_list(const char *folder, Arena *arena, Words *names, Error *error)
{
    *names = (Words){0};
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, NULL, alphasort);
    bool ok = count >= 0 || errno != ENOMEM || FAIL_MEMORY(error);
    for (int i = 0; i < count; i++) {
        char *name = arena_printf(arena, error, "%s", entries[i]->d_name);
        ok = ok && name != NULL && words_add(names, name, arena, error);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

bool folder_make_new(char *pattern)
{
    return mkdtemp(pattern) != NULL;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status;
    (void)type;
    (void)walk;
    return remove(path);
}

void folder_remove(const char *folder)
{
    (void)nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}
