/* Which system calls a host may make: those that computing needs, and no others (7.4.5). */
#include <errno.h>
#include <fcntl.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "channel.h"
#include "sandbox.h"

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
enum { RSEQ = ARCHITECTURE == AUDIT_ARCH_X86_64 ? 334 : 293, CLONE3 = 435, CLOSE_RANGE = 436, FACCESSAT2 = 439 };
enum { SET_VMA_NAME = 0x53564d41 };

static const int allowed[] = {
    /* Descriptors that are open already: the exchange, the captured streams, a library. */
    SYS_read, SYS_write, SYS_readv, SYS_writev, SYS_pread64, SYS_lseek, SYS_close, SYS_dup,
    SYS_dup3, SYS_ppoll, SYS_pselect6, SYS_fstat, SYS_fstatfs, SYS_getdents64, SYS_preadv,
    SYS_fadvise64, SYS_readahead, SYS_flock, CLOSE_RANGE,
    /* What joins its own threads. */
    SYS_pipe2, SYS_eventfd2, SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait,
    /* The dynamic loader looks at names. This shows that a file exists, but not its content. */
    SYS_newfstatat, SYS_statx, SYS_faccessat, FACCESSAT2, SYS_readlinkat, SYS_getcwd,
    SYS_statfs, SYS_chdir, SYS_fchdir, SYS_umask,
    /* Memory. */
    SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_mincore,
    SYS_get_mempolicy, SYS_set_mempolicy, SYS_mbind, SYS_membarrier, SYS_msync, SYS_mlock,
    SYS_munlock,
    /* Threads, and signals to itself. */
    SYS_futex, SYS_set_robust_list, SYS_set_tid_address, RSEQ, SYS_sched_yield,
    SYS_sched_getaffinity, SYS_sched_getparam, SYS_sched_getscheduler, SYS_sched_get_priority_max,
    SYS_sched_get_priority_min, SYS_getcpu, SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn,
    SYS_rt_sigsuspend, SYS_rt_sigtimedwait, SYS_rt_sigpending, SYS_sigaltstack,
    SYS_restart_syscall, SYS_exit, SYS_exit_group, SYS_wait4, SYS_waitid, SYS_getitimer,
    SYS_setitimer,
    /* Time, and facts about itself and the machine. */
    SYS_clock_gettime, SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday,
    SYS_times, SYS_getrusage, SYS_getpid, SYS_getppid, SYS_gettid, SYS_getuid, SYS_geteuid,
    SYS_getgid, SYS_getegid, SYS_uname, SYS_sysinfo, SYS_getrandom, SYS_getresuid, SYS_getresgid,
    SYS_getgroups, SYS_getpgid, SYS_getpriority, SYS_capget,
#ifdef __x86_64__
    SYS_stat, SYS_lstat, SYS_access, SYS_readlink, SYS_dup2, SYS_poll, SYS_select, SYS_pause,
    SYS_time, SYS_arch_prctl, SYS_getrlimit, SYS_pipe, SYS_epoll_wait, SYS_alarm, SYS_getpgrp,
#endif
};

/* For a host that has a folder to write in: calls on open files, and calls that Landlock guards. */
static const int on_open_files[] = {
    SYS_pwrite64, SYS_pwritev, SYS_ftruncate, SYS_fallocate, SYS_fsync, SYS_fdatasync,
    SYS_sendfile, SYS_copy_file_range, SYS_memfd_create,
};
static const int on_names[] = {
    SYS_mkdirat, SYS_unlinkat, SYS_renameat2, SYS_linkat, SYS_symlinkat,
#ifdef SYS_renameat
    SYS_renameat,
#endif
#ifdef __x86_64__
    SYS_creat, SYS_mkdir, SYS_rmdir, SYS_unlink, SYS_rename, SYS_link, SYS_symlink,
#endif
};
/* Runtimes try these and do without. Each of them could reach another process or any file. */
static const int done_without[] = {
    SYS_sched_setscheduler, SYS_sched_setparam, SYS_setpriority, SYS_getxattr, SYS_lgetxattr,
    SYS_fgetxattr, SYS_listxattr, SYS_llistxattr, SYS_flistxattr,
};

typedef struct {
    struct sock_filter code[1024];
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

#define RULES(p, numbers, action)                                 \
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) \
    rule(p, numbers[i], action)

/* Rule on a call when the low word of its argument passes `test`: BPF_JEQ or BPF_JSET. */
static void rule_if(program *p, int number, int argument, int test, uint32_t value, uint32_t action)
{
    emit(p, BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)number, 0, 4);
    load(p, offsetof(struct seccomp_data, args) + 8 * (size_t)argument);
    emit(p, BPF_JMP | test | BPF_K, value, 0, 1);
    emit(p, BPF_RET | BPF_K, action, 0, 0);
    load(p, offsetof(struct seccomp_data, nr));
}

static void allow_if(program *p, int number, int argument, int test, uint32_t value)
{
    rule_if(p, number, argument, test, value, SECCOMP_RET_ALLOW);
}

/* Its children stay in its process group, as it may not call setsid or setpgid. */
static void allow_forking(program *p, uint32_t refusal)
{
    const uint32_t elsewhere = CLONE_PARENT | CLONE_NEWNS | CLONE_NEWCGROUP | CLONE_NEWUTS |
                               CLONE_NEWIPC | CLONE_NEWUSER | CLONE_NEWPID | CLONE_NEWNET;
    rule_if(p, SYS_clone, 0, BPF_JSET, elsewhere, refusal);
    rule(p, SYS_clone, SECCOMP_RET_ALLOW);
#ifdef __x86_64__
    rule(p, SYS_fork, SECCOMP_RET_ALLOW);
    rule(p, SYS_vfork, SECCOMP_RET_ALLOW);
#endif
}

/* With no driver to ask, Landlock alone rules on which files are used. */
static void allow_unasked(program *p, int rights)
{
    rule(p, SYS_execve, SECCOMP_RET_ALLOW); /* The launcher has yet to become the host. */
    if (rights & HOST_MAY_WRITE) {
        RULES(p, on_names, SECCOMP_RET_ALLOW);
    } else {
        rule_if(p, SYS_openat, 2, BPF_JSET, O_ACCMODE | O_CREAT | O_TRUNC, SECCOMP_RET_ERRNO | EPERM);
    }
    rule(p, SYS_openat, SECCOMP_RET_ALLOW);
}

int host_restrict_calls(int rights)
{
    const int asks = rights & HOST_ASKS_DRIVER;
    const uint32_t refusal = asks ? SECCOMP_RET_USER_NOTIF : SECCOMP_RET_ERRNO | EPERM;
    program p = {.length = 0};
    load(&p, offsetof(struct seccomp_data, arch));
    emit(&p, BPF_JMP | BPF_JEQ | BPF_K, ARCHITECTURE, 1, 0);
    emit(&p, BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS, 0, 0);
    load(&p, offsetof(struct seccomp_data, nr));
    RULES(&p, allowed, SECCOMP_RET_ALLOW);

    allow_if(&p, SYS_clone, 0, BPF_JSET, CLONE_THREAD);
    /* The driver hears of these, so that it knows when the sender was someone else. */
    const uint32_t deadly[] = {SIGKILL, SIGTERM, SIGHUP, SIGINT};
    for (size_t i = 0; asks && i < sizeof deadly / sizeof *deadly; i++) {
        rule_if(&p, SYS_kill, 1, BPF_JEQ, deadly[i], SECCOMP_RET_USER_NOTIF);
        rule_if(&p, SYS_tgkill, 2, BPF_JEQ, deadly[i], SECCOMP_RET_USER_NOTIF);
    }
    allow_if(&p, SYS_kill, 0, BPF_JEQ, (uint32_t)getpid());
    allow_if(&p, SYS_tgkill, 0, BPF_JEQ, (uint32_t)getpid());
    allow_if(&p, SYS_sendmsg, 0, BPF_JEQ, CHANNEL_DESCRIPTOR);
    allow_if(&p, SYS_sched_setaffinity, 0, BPF_JEQ, 0);
    allow_if(&p, SYS_prlimit64, 0, BPF_JEQ, 0);
    allow_if(&p, SYS_prctl, 0, BPF_JEQ, PR_SET_NAME);
    allow_if(&p, SYS_prctl, 0, BPF_JEQ, PR_GET_NAME);
    allow_if(&p, SYS_prctl, 0, BPF_JEQ, SET_VMA_NAME);
    /* Not F_SETOWN, which has signals sent to another process. */
    const uint32_t commands[] = {F_DUPFD, F_DUPFD_CLOEXEC, F_GETFD, F_SETFD, F_GETFL,
                                 F_SETFL, F_GETLK,         F_SETLK, F_SETLKW};
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
        allow_if(&p, SYS_fcntl, 1, BPF_JEQ, commands[i]);

    RULES(&p, done_without, SECCOMP_RET_ERRNO | ENOTSUP);
    rule(&p, CLONE3, SECCOMP_RET_ERRNO | ENOSYS); /* Its flags cannot be read; libc then uses clone. */
    rule(&p, SYS_ioctl, SECCOMP_RET_ERRNO | ENOTTY);
    rule(&p, SYS_prctl, SECCOMP_RET_ERRNO | EINVAL);
    /* Pinning a thread succeeds and does nothing: the number could be another process's, and
     * thread pools complain aloud of a refusal. */
    rule(&p, SYS_sched_setaffinity, SECCOMP_RET_ERRNO | 0);

    if (rights & HOST_MAY_WRITE)
        RULES(&p, on_open_files, SECCOMP_RET_ALLOW);
    if (rights & HOST_MAY_FORK)
        allow_forking(&p, refusal);
    if (!asks)
        allow_unasked(&p, rights);
    emit(&p, BPF_RET | BPF_K, refusal, 0, 0);

    const struct sock_fprog filter = {p.length, p.code};
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    const long result = syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER,
                                asks ? SECCOMP_FILTER_FLAG_NEW_LISTENER : 0, &filter);
    return result < 0 ? -errno : (int)result;
}

#else

int host_restrict_calls(int rights)
{
    (void)rights;
    return -ENOSYS;
}

#endif
