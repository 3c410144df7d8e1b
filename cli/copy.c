#include "base/io/file.h"
#include "cli/console.h"
#include "cli/shipped.h"

#include <errno.h>
#include <string.h>

enum { MOST_FILES = 32 };

static const char *const KINDS[][2] = {{"", "Studies, for run; my-stock is for advise"},
                                       {"fits/", "Fits, for fit --config"},
                                       {"priors/", "Priors, for prior"}};

/* Each is a folder, and the files in it. */
static const char *const BUNDLES[][5] = {{"slurm", "submit.sh", "shard.sbatch", "merge.sbatch"},
                                         {"programs", "jags.R", "schaefer.py"}};

typedef struct {
    const char *from, *to;
    const char *content;
} Copy;

typedef struct {
    Copy files[MOST_FILES];
    size_t count;
    Arena *arena;
    Error *error;
} Plan;

static bool print_choices(const char *root, Arena *arena, Error *error)
{
    Text text = {0};
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        const char *folder = arena_printf(arena, error, "%s%s", root, KINDS[i][0]);
        text_printf(&text, "%s:\n  ", KINDS[i][1]);
        text.failed = text.failed || folder == NULL || !shipped_list(folder, &text, arena, error);
        text_add(&text, "\n");
    }
    text_add(&text, "Scripts for a cluster:\n  slurm\nEstimators in R and Python, for engine = "
                    "command:\n  programs\n");
    return console_finish(&text, error);
}

/* A file that is already there is left alone if it is the same, and otherwise stops the copy. */
static bool plan_file(Plan *plan, const char *from, const char *to)
{
    const char *content =
        from != NULL && to != NULL ? file_read_text(from, plan->arena, plan->error) : NULL;
    const char *present =
        content != NULL && file_exists(to) ? file_read_text(to, plan->arena, plan->error) : content;
    if (present == NULL || plan->count == MOST_FILES) {
        return present != NULL && FAIL_RUNTIME(plan->error, "%s: names too many other files", from);
    }
    plan->files[plan->count++] = (Copy){from, to, content};
    return strcmp(present, content) == 0 ||
           FAIL_INPUT(plan->error,
                      "%s: is already there, and differs; move it, or copy to another folder", to);
}

/* The tables and prior files that it names go with it, to the same relative places. */
static bool plan_companions(Plan *plan, Copy file)
{
    IniFile ini = {0};
    bool ok = strcmp(file.from + path_stem_length(file.from), ".ini") != 0 ||
              ini_file_read(file.from, plan->arena, &ini, plan->error);
    for (size_t i = 0; ok && i < ini.count; i++) {
        const char *name = ini.entries[i].key != NULL ? ini.entries[i].value : "";
        const char *from = path_beside(file.from, name, plan->arena, plan->error);
        ok = from != NULL &&
             (!file_exists(from) ||
              plan_file(plan, from, path_beside(file.to, name, plan->arena, plan->error)));
    }
    return ok;
}

static bool plan_named(Plan *plan, const char *root, const char *name, const char *folder)
{
    Arena *arena = plan->arena;
    Error *error = plan->error;
    bool ok = true;
    for (size_t i = 0; i < COUNT_OF(BUNDLES); i++) {
        for (const char *const *file = BUNDLES[i] + 1;
             ok && strcmp(name, BUNDLES[i][0]) == 0 && *file != NULL; file++) {
            ok = plan_file(plan, arena_printf(arena, error, "%s%s/%s", root, name, *file),
                           arena_printf(arena, error, "%s/%s", folder, *file));
        }
    }
    const int length = (int)path_stem_length(name);
    for (size_t i = 0; ok && plan->count == 0 && strchr(name, '/') == NULL && i < COUNT_OF(KINDS);
         i++) {
        const char *from =
            arena_printf(arena, error, "%s%s%.*s.ini", root, KINDS[i][0], length, name);
        ok = from != NULL &&
             (!file_exists(from) ||
              plan_file(plan, from,
                        arena_printf(arena, error, "%s/%.*s.ini", folder, length, name)));
    }
    return ok &&
           (plan->count > 0 ||
            FAIL_INPUT(error, "nothing shipped is named \"%s\"; \"glauca copy\" lists what is",
                       name));
}

static bool write_copy(Copy file, Error *error)
{
    if (file_exists(file.to)) {
        return true;
    }
    Text content = {0};
    text_add(&content, file.content);
    const bool written = file_write(file.to, &content, error);
    text_free(&content);
    if (!written) {
        return false;
    }
    if (word_starts(file.content, "#!") && !file_make_runnable(file.to)) {
        return FAIL_RUNTIME(error, "%s: cannot make it executable (%s); run it with sh", file.to,
                            strerror(errno));
    }
    console_note("wrote %s", file.to);
    return true;
}

static bool copy(Arguments *arguments, Error *error)
{
    const Strings operands = arguments->operands;
    const char *root = shipped_folder(&arguments->arena, error);
    if (root == NULL || *root == '\0') {
        return root != NULL &&
               FAIL_RUNTIME(
                   error,
                   "the shipped files are not beside the program; install it with make install");
    }
    if (operands.count == 0) {
        return print_choices(root, &arguments->arena, error);
    }
    Plan plan = {.arena = &arguments->arena, .error = error};
    bool ok =
        plan_named(&plan, root, operands.items[0], operands.count > 1 ? operands.items[1] : ".");
    for (size_t i = 0; ok && i < plan.count; i++) {
        ok = plan_companions(&plan, plan.files[i]);
    }
    for (size_t i = 0; ok && i < plan.count; i++) {
        ok = write_copy(plan.files[i], error);
    }
    return ok;
}

const Command COPY_COMMAND = {
    .name = "copy",
    .operands = "[NAME [FOLDER]]",
    .most_operands = 2,
    .summary = "Copy a shipped file out for editing, or list them",
    .details = "Any tables that the file names come with it. Nothing is overwritten.",
    .run = copy,
};
