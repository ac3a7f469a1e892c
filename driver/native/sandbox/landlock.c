/* Which files a process and its descendants may use. The numbers are the kernel's stable ABI. */
#include <errno.h>
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sandbox.h"

enum { CREATE_RULESET = 444, ADD_RULE, RESTRICT_SELF, ASK_VERSION = 1, BENEATH = 1 };
enum {
    EXECUTE = 1 << 0, WRITE_FILE = 1 << 1, READ_FILE = 1 << 2, READ_DIR = 1 << 3,
    MAKE_CHAR = 1 << 6, MAKE_BLOCK = 1 << 11, TRUNCATE = 1 << 14, IOCTL_DEV = 1 << 15,
};
enum { SCOPE_ABSTRACT_SOCKET = 1, SCOPE_SIGNAL = 2 };

/* A rule that cannot be added only forbids more. Returns 0, or -errno if the machine ran short. */
static int allow(int ruleset, const char *path, uint64_t rights)
{
    struct stat status;
    const int place = open(path, O_PATH | O_CLOEXEC);
    if (place < 0)
        return errno == EMFILE || errno == ENFILE || errno == ENOMEM ? -errno : 0;
    if (fstat(place, &status) || !S_ISDIR(status.st_mode))
        rights &= EXECUTE | WRITE_FILE | READ_FILE | TRUNCATE;
    const struct __attribute__((packed)) { uint64_t rights; int32_t place; } rule = {rights, place};
    const int short_of_memory = syscall(ADD_RULE, ruleset, BENEATH, &rule, 0) && errno == ENOMEM;
    close(place);
    return short_of_memory ? -ENOMEM : 0;
}

int restrict_files(const char **paths, int count, int writable)
{
    static const int rights_in_version[] = {0, 13, 14, 15, 15, 16};
    const int version = (int)syscall(CREATE_RULESET, NULL, 0, ASK_VERSION);
    if (version < 0)
        return -errno;
    /* An older kernel accepts the longer structure as long as what it does not know is zero. */
    const struct { uint64_t files, network, scoped; } handled = {
        .files = (UINT64_C(1) << rights_in_version[version < 5 ? version : 5]) - 1,
        .scoped = version >= 6 ? SCOPE_ABSTRACT_SOCKET | SCOPE_SIGNAL : 0,
    };
    const int ruleset = (int)syscall(CREATE_RULESET, &handled, sizeof handled, 0);
    if (ruleset < 0)
        return -errno;
    const uint64_t to_write = handled.files & ~(uint64_t)(MAKE_CHAR | MAKE_BLOCK | IOCTL_DEV);
    int result = 0;
    for (int i = 0; i < count && !result; i++)
        result = allow(ruleset, paths[i], i < writable ? to_write : EXECUTE | READ_FILE | READ_DIR);
    if (!result)
        result = version;
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || syscall(RESTRICT_SELF, ruleset, 0))
        result = -errno;
    close(ruleset);
    return result;
}
