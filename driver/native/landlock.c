/* Which files a host may open. The numbers are the kernel's stable ABI, stated here so that the
 * build needs no recent kernel headers. */
#include <errno.h>
#include <fcntl.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "host.h"

enum { CREATE_RULESET = 444, ADD_RULE = 445, RESTRICT_SELF = 446 };
enum { ASK_VERSION = 1, RULE_PATH_BENEATH = 1, ACCESS_READ_FILE = 1 << 2 };

struct path_beneath {
    uint64_t allowed_access;
    int32_t parent_fd;
} __attribute__((packed));

static uint64_t every_file_right(long version)
{
    const int rights = version >= 5 ? 16 : version >= 3 ? 15 : version == 2 ? 14 : 13;
    return (UINT64_C(1) << rights) - 1;
}

int host_restrict_files(const char **paths, int count)
{
    const long version = syscall(CREATE_RULESET, NULL, 0, ASK_VERSION);
    if (version < 0)
        return -errno;
    const uint64_t handled = every_file_right(version);
    const int ruleset = (int)syscall(CREATE_RULESET, &handled, sizeof handled, 0);
    if (ruleset < 0)
        return -errno;
    for (int i = 0; i < count; i++) {
        const struct path_beneath rule = {ACCESS_READ_FILE, open(paths[i], O_PATH | O_CLOEXEC)};
        if (rule.parent_fd >= 0) { /* A rule that cannot be added only forbids more. */
            syscall(ADD_RULE, ruleset, RULE_PATH_BENEATH, &rule, 0);
            close(rule.parent_fd);
        }
    }
    const int failed = prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || syscall(RESTRICT_SELF, ruleset, 0);
    const int result = failed ? -errno : (int)version;
    close(ruleset);
    return result;
}
