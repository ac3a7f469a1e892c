/* Which system calls a host may make: those that computing needs, and no others (7.4.5). */
#include <errno.h>
#include <fcntl.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "host.h"

#if defined(__x86_64__) || defined(__aarch64__)

#ifdef __x86_64__
#define ARCHITECTURE AUDIT_ARCH_X86_64
#else
#define ARCHITECTURE AUDIT_ARCH_AARCH64
#endif

#ifndef SECCOMP_RET_USER_NOTIF
#define SECCOMP_RET_USER_NOTIF 0x7fc00000U
#define SECCOMP_FILTER_FLAG_NEW_LISTENER (1UL << 3)
#endif

/* Calls from 424 on have one number on every architecture. */
enum { RSEQ = ARCHITECTURE == AUDIT_ARCH_X86_64 ? 334 : 293, CLONE3 = 435, FACCESSAT2 = 439 };
enum { SET_VMA_NAME = 0x53564d41 };

static const int allowed[] = {
    /* Descriptors that are open already: the exchange, the captured streams, a library. */
    SYS_read, SYS_write, SYS_readv, SYS_writev, SYS_pread64, SYS_lseek, SYS_close, SYS_dup,
    SYS_dup3, SYS_ppoll, SYS_pselect6, SYS_fstat,
    /* The dynamic loader looks at names. This shows that a file exists, but not its content. */
    SYS_newfstatat, SYS_statx, SYS_faccessat, FACCESSAT2, SYS_readlinkat, SYS_getcwd,
    /* Memory. */
    SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_mincore,
    SYS_get_mempolicy, SYS_set_mempolicy, SYS_mbind, SYS_membarrier,
    /* Threads, and signals to itself. */
    SYS_futex, SYS_set_robust_list, SYS_set_tid_address, RSEQ, SYS_sched_yield,
    SYS_sched_getaffinity, SYS_sched_getparam, SYS_sched_getscheduler, SYS_sched_get_priority_max,
    SYS_sched_get_priority_min, SYS_getcpu, SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn,
    SYS_rt_sigsuspend, SYS_rt_sigtimedwait, SYS_rt_sigpending, SYS_sigaltstack,
    SYS_restart_syscall, SYS_exit, SYS_exit_group, SYS_wait4,
    /* Time, and facts about itself and the machine. */
    SYS_clock_gettime, SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday,
    SYS_times, SYS_getrusage, SYS_getpid, SYS_getppid, SYS_gettid, SYS_getuid, SYS_geteuid,
    SYS_getgid, SYS_getegid, SYS_uname, SYS_sysinfo, SYS_getrandom,
#ifdef __x86_64__
    SYS_stat, SYS_lstat, SYS_access, SYS_readlink, SYS_dup2, SYS_poll, SYS_select, SYS_pause,
    SYS_time, SYS_arch_prctl, SYS_getrlimit,
#endif
};

typedef struct {
    struct sock_filter code[512];
    unsigned short length;
} program;

static void emit(program *p, int operation, uint32_t value, int if_true, int if_false)
{
    p->code[p->length++] = (struct sock_filter)BPF_JUMP(operation, value, if_true, if_false);
}

static void load(program *p, size_t offset)
{
    emit(p, BPF_LD | BPF_W | BPF_ABS, (uint32_t)offset, 0, 0);
}

static void rule(program *p, int number, uint32_t action)
{
    emit(p, BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)number, 0, 1);
    emit(p, BPF_RET | BPF_K, action, 0, 0);
}

/* Allow a call when the low word of its argument passes `test`: BPF_JEQ or BPF_JSET. */
static void allow_if(program *p, int number, int argument, int test, uint32_t value)
{
    emit(p, BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)number, 0, 4);
    load(p, offsetof(struct seccomp_data, args) + 8 * (size_t)argument);
    emit(p, BPF_JMP | test | BPF_K, value, 0, 1);
    emit(p, BPF_RET | BPF_K, SECCOMP_RET_ALLOW, 0, 0);
    load(p, offsetof(struct seccomp_data, nr));
}

static int install(int channel, int with_listener)
{
    program p = {.length = 0};
    load(&p, offsetof(struct seccomp_data, arch));
    emit(&p, BPF_JMP | BPF_JEQ | BPF_K, ARCHITECTURE, 1, 0);
    emit(&p, BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS, 0, 0);
    load(&p, offsetof(struct seccomp_data, nr));
    for (size_t i = 0; i < sizeof allowed / sizeof *allowed; i++)
        rule(&p, allowed[i], SECCOMP_RET_ALLOW);

    const uint32_t self = (uint32_t)getpid();
    allow_if(&p, SYS_clone, 0, BPF_JSET, CLONE_THREAD);
    allow_if(&p, SYS_kill, 0, BPF_JEQ, self);
    allow_if(&p, SYS_tgkill, 0, BPF_JEQ, self);
    allow_if(&p, SYS_sendmsg, 0, BPF_JEQ, (uint32_t)channel);
    allow_if(&p, SYS_sched_setaffinity, 0, BPF_JEQ, 0);
    allow_if(&p, SYS_prlimit64, 0, BPF_JEQ, 0);
    allow_if(&p, SYS_prctl, 0, BPF_JEQ, PR_SET_NAME);
    allow_if(&p, SYS_prctl, 0, BPF_JEQ, PR_GET_NAME);
    allow_if(&p, SYS_prctl, 0, BPF_JEQ, SET_VMA_NAME);
    /* Not F_SETOWN, which has signals sent to another process. */
    const uint32_t commands[] = {F_DUPFD, F_DUPFD_CLOEXEC, F_GETFD, F_SETFD, F_GETFL};
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
        allow_if(&p, SYS_fcntl, 1, BPF_JEQ, commands[i]);

    /* Runtimes try these and do without. A filter cannot read clone3's flags; libc then uses clone. */
    rule(&p, CLONE3, SECCOMP_RET_ERRNO | ENOSYS);
    rule(&p, SYS_ioctl, SECCOMP_RET_ERRNO | ENOTTY);
    rule(&p, SYS_sched_setaffinity, SECCOMP_RET_ERRNO | EPERM);
    rule(&p, SYS_prctl, SECCOMP_RET_ERRNO | EINVAL);

    if (!with_listener) { /* The loader must open libraries; Landlock alone rules on which. */
        emit(&p, BPF_JMP | BPF_JEQ | BPF_K, SYS_openat, 0, 3);
        load(&p, offsetof(struct seccomp_data, args) + 8 * 2);
        emit(&p, BPF_JMP | BPF_JSET | BPF_K, O_ACCMODE | O_CREAT | O_TRUNC, 1, 0);
        emit(&p, BPF_RET | BPF_K, SECCOMP_RET_ALLOW, 0, 0);
    }
    emit(&p, BPF_RET | BPF_K, with_listener ? SECCOMP_RET_USER_NOTIF : SECCOMP_RET_ERRNO | EPERM, 0, 0);

    const struct sock_fprog filter = {p.length, p.code};
    return (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
                        with_listener ? SECCOMP_FILTER_FLAG_NEW_LISTENER : 0, &filter);
}

/* One byte goes to the driver in any case, with the descriptor if there is one. */
static void announce(int channel, int descriptor)
{
    char byte = 0;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {0};
    struct iovec data = {&byte, 1};
    struct msghdr message = {.msg_iov = &data, .msg_iovlen = 1};
    if (descriptor >= 0) {
        message.msg_control = control;
        message.msg_controllen = sizeof control;
        struct cmsghdr *header = CMSG_FIRSTHDR(&message);
        header->cmsg_len = CMSG_LEN(sizeof(int));
        header->cmsg_level = SOL_SOCKET;
        header->cmsg_type = SCM_RIGHTS;
        memcpy(CMSG_DATA(header), &descriptor, sizeof(int));
    }
    if (sendmsg(channel, &message, 0) != 1)
        _exit(1);
}

int host_restrict_calls(int channel, int may_listen)
{
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    const int listener = may_listen ? install(channel, 1) : -1;
    const int result = listener >= 0 ? 1 : install(channel, 0) == 0 ? 0 : -errno;
    announce(channel, listener);
    if (listener >= 0)
        close(listener); /* Or the SDK could answer its own requests. */
    return result;
}

#else

int host_restrict_calls(int channel, int may_listen)
{
    (void)may_listen;
    return write(channel, "", 1) == 1 ? -ENOSYS : -errno;
}

#endif
