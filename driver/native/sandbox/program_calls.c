/* Which system calls a program may not make. Unlike a library it starts processes and writes
 * files, so this lists what is refused: the ways out that Landlock does not close. */
#include <errno.h>
#include <linux/audit.h>
#include <linux/capability.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "sandbox.h"

/* Root keeps its way past file modes, which Landlock bounds, and nothing else. */
static int drop_privileges(void)
{
    struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
    struct __user_cap_data_struct held[2] = {{0}}, kept[2] = {{0}};
    syscall(SYS_capget, &header, held);
    kept[0].effective = kept[0].permitted = held[0].permitted & 1u << CAP_DAC_OVERRIDE;
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || syscall(SYS_capset, &header, kept);
}

#if defined(__x86_64__) || defined(__aarch64__)

#ifdef __x86_64__
#define NATIVE_CALLS AUDIT_ARCH_X86_64
#else
#define NATIVE_CALLS AUDIT_ARCH_AARCH64
#endif

enum { IO_URING_SETUP = 425, FCHMODAT2 = 452, SETXATTRAT = 463, REMOVEXATTRAT = 466 };
enum { X32_CALLS = 0x40000000, SOCKET_TYPE = 0xF };

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define IF_IS(value, yes, no) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, yes, no)
#define RETURN(action) BPF_STMT(BPF_RET | BPF_K, action)
#define ALLOW RETURN(SECCOMP_RET_ALLOW)
#define FAIL(error) RETURN(SECCOMP_RET_ERRNO | (error))
#define REFUSE(call) IF_IS(call, 0, 1), FAIL(EPERM)
#define IGNORE(call) IF_IS(call, 0, 1), FAIL(0)
#define ONLY_ON_ITSELF(call) IF_IS(call, 0, 4), LOAD(args[0]), IF_IS(0, 0, 1), ALLOW, FAIL(EPERM)

static struct sock_filter code[] = {
    LOAD(arch), IF_IS(NATIVE_CALLS, 1, 0), RETURN(SECCOMP_RET_KILL_PROCESS),
    LOAD(nr), BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, X32_CALLS, 0, 1), FAIL(ENOSYS),

    /* The network and local services. A ring could open a socket without the call. */
    REFUSE(SYS_socket), REFUSE(SYS_connect), REFUSE(SYS_bind), REFUSE(IO_URING_SETUP),
    /* A pair of streams joins only its two ends; a datagram can be sent to any address. */
    IF_IS(SYS_socketpair, 0, 6), LOAD(args[1]), BPF_STMT(BPF_ALU | BPF_AND | BPF_K, SOCKET_TYPE),
    IF_IS(SOCK_STREAM, 1, 0), IF_IS(SOCK_SEQPACKET, 0, 1), ALLOW, FAIL(EPERM),

    /* What is shared with other processes, or outlasts the run. */
    REFUSE(SYS_shmget), REFUSE(SYS_shmat), REFUSE(SYS_shmctl), REFUSE(SYS_msgget),
    REFUSE(SYS_msgsnd), REFUSE(SYS_msgrcv), REFUSE(SYS_msgctl), REFUSE(SYS_semget),
    REFUSE(SYS_semop), REFUSE(SYS_semtimedop), REFUSE(SYS_semctl), REFUSE(SYS_mq_open),
    REFUSE(SYS_mq_unlink), REFUSE(SYS_add_key), REFUSE(SYS_request_key), REFUSE(SYS_keyctl),
    REFUSE(SYS_ptrace), REFUSE(SYS_process_vm_readv), REFUSE(SYS_process_vm_writev),
    REFUSE(SYS_bpf), REFUSE(SYS_perf_event_open), REFUSE(SYS_unshare), REFUSE(SYS_setns),
    ONLY_ON_ITSELF(SYS_prlimit64),
    /* A watch on a folder would tell the names in it. */
    REFUSE(SYS_inotify_add_watch), REFUSE(SYS_fanotify_init),

    /* Landlock guards no file's mode, owner, times or attributes, and before version 3 not its
     * length. Copying a file sets the first four, so those calls succeed and do nothing. */
    REFUSE(SYS_truncate),
    IGNORE(SYS_fchmod), IGNORE(SYS_fchmodat), IGNORE(FCHMODAT2), IGNORE(SYS_fchown),
    IGNORE(SYS_fchownat), IGNORE(SYS_utimensat), IGNORE(SYS_setxattr), IGNORE(SYS_lsetxattr),
    IGNORE(SYS_fsetxattr), IGNORE(SETXATTRAT), IGNORE(SYS_removexattr), IGNORE(SYS_lremovexattr),
    IGNORE(SYS_fremovexattr), IGNORE(REMOVEXATTRAT),
#ifdef __x86_64__
    IGNORE(SYS_chmod), IGNORE(SYS_chown), IGNORE(SYS_lchown), IGNORE(SYS_utime),
    IGNORE(SYS_utimes), IGNORE(SYS_futimesat),
#endif
    ALLOW,
};

int program_restrict_calls(void)
{
    const struct sock_fprog filter = {sizeof code / sizeof *code, code};
    return drop_privileges() || syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, &filter) ? -errno : 0;
}

#else

int program_restrict_calls(void)
{
    return drop_privileges() ? -errno : -ENOSYS;
}

#endif
