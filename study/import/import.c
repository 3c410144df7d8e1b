/* The study is written to a draft folder, read back and checked there, and only then moved. */
#include "study/import/import.h"

#include "study/design/scenario.h"
#include "study/import/writer.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* In the order in which they are moved, so that a study that is there has its tables. */
static const char *const ENTRIES[] = {TABLES_FOLDER, STUDY_FILE};

static bool check_vacant(const char *folder, Arena *arena, Error *error)
{
    if (*folder == '\0' || file_exists(folder)) {
        return FAIL_INPUT(error, "\"%s\" is not a folder; name one for the study", folder);
    }
    for (size_t i = COUNT_OF(ENTRIES); i-- > 0;) {
        const char *path = arena_printf(arena, error, "%s/%s", folder, ENTRIES[i]);
        if (path == NULL || path_is_link(path) || path_kind(path) != PATH_ABSENT) {
            return path != NULL &&
                   FAIL_INPUT(
                       error,
                       "%s: is already there, and is never overwritten; choose another folder",
                       path);
        }
    }
    return true;
}

static bool check_gaps(const Import *import, double tolerance, Error *error)
{
    const Gaps *gaps = &import->gaps;
    if (gaps->output <= tolerance && gaps->yield <= tolerance) {
        return true;
    }
    (void)FAIL_INPUT(error,
                     "%s: the assessment is not reproduced within %g%%: ", import->assessment.path,
                     100 * tolerance);
    if (gaps->output > tolerance) {
        error_append(error, "spawning output is %.3g%% off in %d", 100 * gaps->output, gaps->year);
    } else {
        error_append(error, "the yield at its reference point is %.3g%% off", 100 * gaps->yield);
    }
    error_append(error, ". It has a feature that is not read, or the file was edited. Nothing was "
                        "written; if that is close enough, raise --tolerance");
    return false;
}

static bool check_draft(const char *draft, double tolerance, Arena *arena, Import *import,
                        Error *error)
{
    const char *path = arena_printf(arena, error, "%s/" STUDY_FILE, draft);
    Scenario *scenario = path == NULL ? NULL : arena_array(arena, 1, sizeof *scenario, error);
    if (scenario == NULL) {
        return false;
    }
    Study study;
    const bool ok = study_load(&study, path, NULL, 0, READ_STUDY, error) &&
                    scenario_load(scenario, &study, 0, STAGE_ESTIMATION, error);
    if (ok) {
        import->gaps =
            assessment_compare(&import->assessment, &scenario->om.stock, &scenario->expected);
        import->msy = scenario->om.stock.at_msy.yield;
    } else {
        error_prefix(error, "%s: the study made from it would not run, so nothing was written: ",
                     import->assessment.path);
    }
    study_free(&study);
    return ok && check_gaps(import, tolerance, error);
}

static bool publish(const char *draft, const char *folder, Arena *arena, Error *error)
{
    bool ok = check_vacant(folder, arena, error);
    for (size_t i = 0; ok && i < COUNT_OF(ENTRIES); i++) {
        const char *from = arena_printf(arena, error, "%s/%s", draft, ENTRIES[i]);
        const char *to = arena_printf(arena, error, "%s/%s", folder, ENTRIES[i]);
        ok = from != NULL && to != NULL &&
             (file_move(from, to) ||
              FAIL_RUNTIME(error, "%s: cannot write it (%s); choose another folder", to,
                           strerror(errno)));
    }
    return ok;
}

bool import_run(const char *report, const char *folder, double tolerance, Arena *arena,
                Import *import, Error *error)
{
    Assessment *assessment = &import->assessment;
    const char *path = path_kind(report) == PATH_FOLDER
                           ? arena_printf(arena, error, "%s/Report.sso", report)
                           : report;
    char *draft = arena_printf(arena, error, "%s/.draft-XXXXXX", folder);
    import->study_path = arena_printf(arena, error, "%s/" STUDY_FILE, folder);
    if (path == NULL || draft == NULL || import->study_path == NULL ||
        !check_vacant(folder, arena, error) || !assessment_read(path, arena, assessment, error)) {
        return false;
    }
    import->gaps = assessment_compare(assessment, &assessment->om.stock, &assessment->truth);
    const bool is_new = path_kind(folder) != PATH_FOLDER;
    if (!check_gaps(import, tolerance, error) || !file_make_parent_folders(draft, error)) {
        return false;
    }
    if (!folder_make_new(draft)) {
        return FAIL_RUNTIME(error, "%s: cannot write in it (%s); choose another folder", folder,
                            strerror(errno));
    }
    const bool ok = writer_run(assessment, draft, arena, error) &&
                    check_draft(draft, tolerance, arena, import, error) &&
                    publish(draft, folder, arena, error);
    folder_remove(draft); /* what is left of it does no harm */
    if (!ok && is_new) {
        (void)remove(folder);
    }
    return ok;
}
