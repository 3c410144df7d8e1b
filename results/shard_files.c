#include "results/shard_files.h"

#include <stdlib.h>
#include <string.h>

const char *shard_files_path(const char *path, Shard shard, Arena *arena, Error *error)
{
    const size_t stem = path_stem_length(path);
    return arena_printf(arena, error, "%.*s.shard-%zu-of-%zu%s", (int)stem, path, shard.index,
                        shard.count, path + stem);
}

bool shard_files_most(const char *path, size_t *most, Error *error)
{
    Arena arena = {0};
    Words files = {0};
    const char *folder = path_beside(path, ".", &arena, error);
    const bool ok = folder != NULL && folder_list(folder, &arena, &files, error);
    const char *name = path_name(path);
    const size_t stem = path_stem_length(name);
    *most = 0;
    for (size_t i = 0; i < files.count; i++) {
        const char *file = files.items[i];
        const bool is_shard = strncmp(file, name, stem) == 0 && word_starts(file + stem, ".shard-");
        const char *of = is_shard ? strstr(file + stem, "-of-") : NULL;
        char *extension = NULL;
        const size_t count = of != NULL ? strtoul(of + strlen("-of-"), &extension, 10) : 0;
        *most = count > *most && strcmp(extension, name + stem) == 0 ? count : *most;
    }
    arena_free(&arena);
    return ok;
}
