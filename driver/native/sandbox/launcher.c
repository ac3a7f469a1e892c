/* Confine this process, tell the driver how far that went, and become the host's command.
 *
 *   irex-launcher DRIVER CHANNEL ARENA LIFELINE FOLDER RIGHTS WRITABLE PATHS VARIABLES
 *                 path... variable... command...
 *
 * DRIVER is a process, the next three are descriptors, and the last three are counts. The first
 * WRITABLE of the paths may be changed. RIGHTS are those of sandbox.h, or -1 for no confinement. */
#include <fcntl.h>
#include <sys/socket.h>

#include "channel.h"
#include "sandbox.h"

enum { DRIVER = 1, DESCRIPTORS, FOLDER = 5, RIGHTS, WRITABLE, PATHS, VARIABLES, LISTS };

static _Noreturn void fail(const char *what)
{
    perror(what);
    _exit(127);
}

static void place_descriptors(char **given)
{
    int moved[3];
    for (int i = 0; i < 3; i++) { /* First out of the way, as one may hold another's place. */
        if ((moved[i] = fcntl(atoi(given[i]), F_DUPFD_CLOEXEC, LIFELINE_DESCRIPTOR + 1)) < 0)
            errno = EMFILE, fail("descriptors (ulimit -n)");
        close(atoi(given[i]));
    }
    for (int i = 0; i < 3; i++)
        if (dup2(moved[i], CHANNEL_DESCRIPTOR + i) < 0)
            fail("descriptors (ulimit -n)");
}

/* The kernel forgets a file in /proc that nobody holds, and Landlock's rule for it too. */
static void hold_proc_files(char **paths, int count)
{
    for (int i = 0; i < count; i++) {
        const int place = strncmp(paths[i], "/proc/", 6) ? -1 : open(paths[i], O_PATH);
        if (place >= 0) {
            fcntl(place, F_DUPFD, LIFELINE_DESCRIPTOR + 1);
            close(place);
        }
    }
}

static void report(int files, int calls, int listener)
{
    int32_t results[] = {files, calls};
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {0};
    struct iovec data = {results, sizeof results};
    struct msghdr message = {.msg_iov = &data, .msg_iovlen = 1};
    if (listener >= 0) {
        message.msg_control = control;
        message.msg_controllen = sizeof control;
        struct cmsghdr *header = CMSG_FIRSTHDR(&message);
        header->cmsg_len = CMSG_LEN(sizeof(int));
        header->cmsg_level = SOL_SOCKET;
        header->cmsg_type = SCM_RIGHTS;
        memcpy(CMSG_DATA(header), &listener, sizeof(int));
    }
    if (sendmsg(CHANNEL_DESCRIPTOR, &message, 0) != sizeof results)
        _exit(127);
    if (listener >= 0)
        close(listener); /* Or the SDK could answer its own requests. */
}

int main(int count, char **given)
{
    if (count <= LISTS)
        return fputs("irex starts this program itself\n", stderr), 2;
    const int rights = atoi(given[RIGHTS]), paths = atoi(given[PATHS]);
    const int variables = atoi(given[VARIABLES]);
    char **const command = given + LISTS + paths + variables;
    char *environment[variables + 1];
    memcpy(environment, command - variables, (size_t)variables * sizeof *environment);
    environment[variables] = NULL;

    host_tie_to(atoi(given[DRIVER]));
    place_descriptors(given + DESCRIPTORS);
    if (chdir(given[FOLDER]))
        fail(given[FOLDER]);
    if (rights < 0) {
        report(0, 0, -1);
    } else {
        hold_proc_files(given + LISTS, paths);
        const int files = restrict_files((const char **)given + LISTS, paths, atoi(given[WRITABLE]));
        const int listener = rights & HOST_ASKS_DRIVER ? host_restrict_calls(rights) : -ENOSYS;
        if (listener == -EMFILE || listener == -ENFILE || listener == -ENOMEM)
            report(files, listener, -1);
        else
            report(files, listener >= 0 ? 1 : host_restrict_calls(rights & ~HOST_ASKS_DRIVER), listener);
    }
    execve(command[0], command, environment);
    fail(command[0]);
}
