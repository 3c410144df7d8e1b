#include "cli/shipped.h"

#include "base/config/needs.h"
#include "base/io/file.h"
#include "cli/console.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

const char *shipped_folder(Arena *arena, Error *error)
{
    static const char *const places[] = {"../share/glauca/scenarios", "../scenarios",
                                         "../../scenarios"};
    char program[PATH_MAX];
    char folder[PATH_MAX];
    for (size_t i = 0; i < COUNT_OF(places) && realpath("/proc/self/exe", program) != NULL; i++) {
        const char *candidate = path_beside(program, places[i], arena, error);
        if (candidate == NULL) {
            return NULL;
        }
        if (realpath(candidate, folder) != NULL) {
            return arena_printf(arena, error, "%s/", folder);
        }
    }
    return "";
}

static int is_ini(const struct dirent *entry)
{
    return strcmp(entry->d_name + path_stem_length(entry->d_name), ".ini") == 0;
}

void shipped_list(const char *folder, Text *names)
{
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, is_ini, alphasort);
    for (int i = 0; i < count; i++) {
        text_printf(names, "%s%.*s", i == 0 ? "" : ", ", (int)path_stem_length(entries[i]->d_name),
                    entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
}

const char *shipped_find(const char *name, const char *subfolder, Arena *arena, Error *error)
{
    if (file_exists(name)) {
        return name;
    }
    const char *root = shipped_folder(arena, error);
    const char *folder = root == NULL ? NULL : arena_printf(arena, error, "%s%s", root, subfolder);
    const char *path = folder == NULL ? NULL : arena_printf(arena, error, "%s%s.ini", folder, name);
    if (path != NULL && !file_exists(path)) {
        (void)FAIL_INPUT(error, "%s: no such file; check the name and the folder", name);
        Text names = {0};
        shipped_list(folder, &names);
        error_append(error, "%s%s", names.length > 0 ? ", or use a shipped one: " : "",
                     text_string(&names));
        text_free(&names);
        return NULL;
    }
    return path;
}

bool shipped_load_study(Arguments *arguments, Reading reading, Study *study, Error *error)
{
    *study = (Study){0};
    const char *path = shipped_find(arguments->operands.items[0], "", &arguments->arena, error);
    const Strings assignments = option_all(arguments, "--set");
    if (path == NULL ||
        !study_load(study, path, assignments.items, assignments.count, reading, error)) {
        return false;
    }
    settings_warn(&study->settings, console_warn_at);
    return true;
}
