/* The formats are those of cgroups(7) and proc(5). A file that is absent or unreadable sets no
 * limit: most groups have no quota, and the worst outcome is a slower run. */
#include "base/os/cpu_quota.h"

#include "base/words.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef enum { CGROUP_V1, CGROUP_V2 } Version;

static FILE *open_in(const char *folder, const char *name)
{
    char path[PATH_MAX];
    const int length = snprintf(path, sizeof path, "%s/%s", folder, name);
    return length > 0 && (size_t)length < sizeof path ? fopen(path, "re") : NULL;
}

/* The file's first two numbers. A word such as "max" gives 0. */
static void read_numbers(const char *folder, const char *name, double *first, double *second)
{
    char line[64];
    FILE *file = open_in(folder, name);
    const char *text = file != NULL && fgets(line, sizeof line, file) != NULL ? line : "";
    char *rest = NULL;
    *first = strtod(text, &rest);
    if (second != NULL) {
        *second = strtod(rest, NULL);
    }
    if (file != NULL) {
        (void)fclose(file);
    }
}

static double quota_of_folder(const char *folder, Version version)
{
    double quota = 0;
    double period = 0;
    if (version == CGROUP_V2) {
        read_numbers(folder, "cpu.max", &quota, &period);
    } else {
        read_numbers(folder, "cpu.cfs_quota_us", &quota, NULL);
        read_numbers(folder, "cpu.cfs_period_us", &period, NULL);
    }
    return quota > 0 && period > 0 ? quota / period : INFINITY;
}

/* A mount shows the hierarchy from `root` down. In a container that is the container's group. */
static double quota_of_group(const char *group, const char *root, const char *mount_point,
                             Version version)
{
    const size_t hidden = strcmp(root, "/") == 0 ? 0 : strlen(root);
    if (strncmp(group, root, hidden) != 0 || (group[hidden] != '/' && group[hidden] != '\0')) {
        return INFINITY;
    }
    char folder[PATH_MAX];
    const int length = snprintf(folder, sizeof folder, "%s%s", mount_point, group + hidden);
    if (length < 0 || (size_t)length >= sizeof folder) {
        return INFINITY;
    }
    double least = quota_of_folder(folder, version);
    char *below = folder + strlen(mount_point);
    for (char *slash = strrchr(below, '/'); slash != NULL; slash = strrchr(below, '/')) {
        *slash = '\0';
        least = fmin(least, quota_of_folder(folder, version));
    }
    return least;
}

/* "cpu,cpuacct" does, and "cpuset" does not. */
static bool lists_cpu(char *list)
{
    while (list != NULL) {
        if (strcmp(word_take(&list, ",\n"), "cpu") == 0) {
            return true;
        }
    }
    return false;
}

/* Skips `skipped` words, and takes the next. Empty at the end of the line. */
static char *take_word(char **line, size_t skipped)
{
    for (size_t i = 0; i < skipped; i++) {
        (void)word_take(line, " ");
    }
    return *line != NULL ? word_take(line, " ") : "";
}

/* "ID PARENT DEVICE ROOT MOUNT_POINT ... - TYPE SOURCE OPTIONS" */
static double quota_in_mount(char *line, const char *group, Version version)
{
    char *tail = strstr(line, " - ");
    if (tail == NULL) {
        return INFINITY;
    }
    *tail++ = '\0';
    const char *type = take_word(&tail, 1);
    const bool is_wanted = version == CGROUP_V2
                               ? strcmp(type, "cgroup2") == 0
                               : strcmp(type, "cgroup") == 0 && lists_cpu(take_word(&tail, 1));
    const char *root = take_word(&line, 3);
    const char *mount_point = take_word(&line, 0);
    return is_wanted ? quota_of_group(group, root, mount_point, version) : INFINITY;
}

/* "ID:CONTROLLERS:GROUP", with no controllers in version 2. */
static double quota_of_membership(const char *process, char *membership)
{
    (void)word_take(&membership, ":");
    char *controllers = word_take(&membership, ":");
    const char *group = word_take(&membership, "\n");
    if (group == NULL) {
        return INFINITY;
    }
    const Version version = *controllers == '\0' ? CGROUP_V2 : CGROUP_V1;
    const bool has_cpu = version == CGROUP_V2 || lists_cpu(controllers);
    FILE *mounts = has_cpu ? open_in(process, "mountinfo") : NULL;
    if (mounts == NULL) {
        return INFINITY;
    }
    double least = INFINITY;
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, mounts) > 0) {
        least = fmin(least, quota_in_mount(line, group, version));
    }
    free(line);
    (void)fclose(mounts);
    return least;
}

size_t cpu_count(void)
{
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 1;
}

size_t cpu_quota(const char *process)
{
    FILE *memberships = open_in(process, "cgroup");
    if (memberships == NULL) {
        return SIZE_MAX;
    }
    double least = INFINITY;
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, memberships) > 0) {
        least = fmin(least, quota_of_membership(process, line));
    }
    free(line);
    (void)fclose(memberships);
    return least < INT_MAX ? (size_t)ceil(least) : SIZE_MAX;
}
