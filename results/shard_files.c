#include "results/shard_files.h"

#include "base/io/file.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

const char *shard_files_path(const char *path, Shard shard, Arena *arena, Error *error)
{
    const size_t stem = path_stem_length(path);
    return arena_printf(arena, error, "%.*s.shard-%zu-of-%zu%s", (int)stem, path, shard.index,
                        shard.count, path + stem);
}

static void add_literally(Text *pattern, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        text_printf(pattern, "%s%c", strchr("*?[\\", text[i]) != NULL ? "\\" : "", text[i]);
    }
}

bool shard_files_most(const char *path, size_t *most, Error *error)
{
    const size_t stem = path_stem_length(path);
    Text pattern = {0};
    add_literally(&pattern, path, stem);
    text_add(&pattern, ".shard-[0-9]*-of-[0-9]*");
    add_literally(&pattern, path + stem, strlen(path + stem));
    glob_t found = {0};
    const bool ok =
        text_check(&pattern, error) &&
        (glob(pattern.data, GLOB_NOSORT, NULL, &found) != GLOB_NOSPACE || FAIL_MEMORY(error));
    *most = 0;
    for (size_t i = 0; ok && i < found.gl_pathc; i++) {
        const char *of = strstr(found.gl_pathv[i] + stem, "-of-");
        const size_t count = of != NULL ? strtoul(of + strlen("-of-"), NULL, 10) : 0;
        *most = count > *most ? count : *most;
    }
    globfree(&found);
    text_free(&pattern);
    return ok;
}
