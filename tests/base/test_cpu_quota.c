/* Quotas, on mock copies of /proc/self and of the mounted groups. */
#include "base/os/cpu_quota.h"
#include "tests/support/support.h"

static void put(const char *path, const char *content)
{
    assert_ok(file_make_parent_folders(path, &error));
    (void)write_file(path, content);
}

TEST(version_2_takes_the_tightest_ancestor)
{
    put("two/cgroup", "0::/jobs/job 7/step\n");
    put("two/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                         "30 22 0:26 / two/fs rw,nosuid shared:4 - cgroup2 cgroup2 rw\n");
    put("two/fs/jobs/job 7/step/cpu.max", "max 100000\n");
    put("two/fs/jobs/other/cpu.max", "100000 100000\n");
    put("two/cpu.max", "100000 100000\n");
    assert_int_equal(cpu_quota("two"), SIZE_MAX);
    put("two/fs/jobs/job 7/step/cpu.max", "400000 50000\n");
    assert_int_equal(cpu_quota("two"), 8);
    put("two/fs/jobs/cpu.max", "250000 100000\n");
    assert_int_equal(cpu_quota("two"), 3);
    put("two/fs/cpu.max", "10000 100000\n");
    assert_int_equal(cpu_quota("two"), 1);
}

TEST(version_1_reads_the_cpu_controller_alone)
{
    put("one/cgroup", "5:cpuset:/pinned\n4:cpuacct,cpu:/a/b\n0::/\n");
    put("one/mountinfo", "31 22 0:27 / one/cpuset rw - cgroup cgroup rw,cpuset\n"
                         "32 22 0:28 / one/cpu rw - cgroup cgroup rw,cpuacct,cpu\n"
                         "33 22 0:29 / one/unified rw - cgroup2 cgroup2 rw\n");
    succeed("for group in cpuset/a/b cpu/pinned cpu/a/b cpu/a; do mkdir -p one/$group; "
            "echo 100000 | tee one/$group/cpu.cfs_period_us >one/$group/cpu.cfs_quota_us; done");
    put("one/cpu/a/b/cpu.cfs_quota_us", "-1\n");
    put("one/cpu/a/cpu.cfs_quota_us", "-1\n");
    assert_int_equal(cpu_quota("one"), SIZE_MAX);
    put("one/cpu/a/cpu.cfs_quota_us", "600000\n");
    assert_int_equal(cpu_quota("one"), 6);
    put("one/cpu/a/b/cpu.cfs_quota_us", "200000\n");
    assert_int_equal(cpu_quota("one"), 2);
}

TEST(a_container_sees_its_own_group_at_the_mount_point)
{
    put("box/cgroup", "4:cpu:/docker/abc\n");
    put("box/mountinfo", "32 22 0:28 /docker/abc box/cpu ro - cgroup cgroup rw,cpu\n");
    put("box/cpu/cpu.cfs_period_us", "100000\n");
    put("box/cpu/cpu.cfs_quota_us", "400000\n");
    assert_int_equal(cpu_quota("box"), 4);
    put("box/cgroup", "4:cpu:/docker/abcdef\n");
    assert_int_equal(cpu_quota("box"), SIZE_MAX);
}

TEST(what_cannot_be_read_sets_no_limit)
{
    assert_int_equal(cpu_quota("absent"), SIZE_MAX);
    put("odd/cgroup", "\nnonsense\n1:cpu\n0::/\n");
    assert_int_equal(cpu_quota("odd"), SIZE_MAX);
    put("odd/mountinfo", "\n - \n1 - cgroup2\n1 2 3 / odd/fs rw - cgroup2 none rw\n");
    put("odd/fs/cpu.max", "100000 0\n");
    assert_int_equal(cpu_quota("odd"), SIZE_MAX);
}

RUN_TESTS(T(version_2_takes_the_tightest_ancestor), T(version_1_reads_the_cpu_controller_alone),
          T(a_container_sees_its_own_group_at_the_mount_point),
          T(what_cannot_be_read_sets_no_limit))
