#include "cli/shipped.h"

#include "base/config/needs.h"
#include "cli/console.h"

#include <string.h>

const char *shipped_folder(Arena *arena, Error *error)
{
    static const char *const places[] = {"../share/glauca/scenarios", "../scenarios",
                                         "../../scenarios"};
    const char *program = path_of_this_program(arena, error);
    const char *folder = program != NULL ? "" : NULL;
    for (size_t i = 0;
         i < COUNT_OF(places) && folder != NULL && *folder == '\0' && *program != '\0'; i++) {
        const char *candidate = path_beside(program, places[i], arena, error);
        folder = candidate != NULL ? path_resolve(candidate, arena, error) : NULL;
    }
    return folder != NULL && *folder != '\0' ? arena_printf(arena, error, "%s/", folder) : folder;
}

bool shipped_list(const char *folder, Text *names, Arena *arena, Error *error)
{
    Words files;
    const bool ok = folder_list(folder, arena, &files, error);
    const char *separator = "";
    for (size_t i = 0; i < files.count; i++) {
        const size_t stem = path_stem_length(files.items[i]);
        if (strcmp(files.items[i] + stem, ".ini") == 0) {
            text_printf(names, "%s%.*s", separator, (int)stem, files.items[i]);
            separator = ", ";
        }
    }
    return ok;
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
        Text names = {0};
        if (shipped_list(folder, &names, arena, error)) {
            (void)FAIL_INPUT(error, "%s: no such file; check the name and the folder%s%s", name,
                             names.length > 0 ? ", or use a shipped one: " : "",
                             text_string(&names));
        }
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
