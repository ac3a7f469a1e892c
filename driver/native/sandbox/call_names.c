/* Names for the system calls that the driver rules on. Their numbers differ between architectures. */
#include <sys/syscall.h>

#include "sandbox.h"

/* `path` is the position of the argument that names a file, or -1. */
#define CALL(name, topic, path) \
    case SYS_##name:            \
        return #name " " #topic " " #path;

const char *host_describe_call(int number)
{
    switch (number) {
        CALL(openat, file, 1) CALL(mkdirat, file, 1) CALL(mknodat, file, 1)
        CALL(unlinkat, file, 1) CALL(renameat2, file, 1) CALL(linkat, file, 1)
        CALL(symlinkat, file, 2) CALL(fchmodat, file, 1) CALL(fchownat, file, 1)
        CALL(utimensat, file, 1) CALL(truncate, file, 0) CALL(setxattr, file, 0)
        CALL(fchmod, file, -1) CALL(fchown, file, -1) CALL(open_by_handle_at, file, -1)
        CALL(socket, socket, -1) CALL(socketpair, socket, -1) CALL(connect, socket, -1)
        CALL(bind, socket, -1) CALL(sendto, socket, -1) CALL(sendmsg, socket, -1)
        CALL(clone, process, -1) CALL(execve, process, 0) CALL(execveat, process, 1)
        CALL(ptrace, process, -1) CALL(process_vm_readv, process, -1)
        CALL(process_vm_writev, process, -1) CALL(shmget, process, -1) CALL(shmat, process, -1)
        CALL(msgget, process, -1) CALL(semget, process, -1) CALL(mq_open, process, -1)
        CALL(kill, signal, -1) CALL(tkill, signal, -1) CALL(tgkill, signal, -1)
        CALL(rt_sigqueueinfo, signal, -1) CALL(rt_tgsigqueueinfo, signal, -1)
#ifdef SYS_renameat
        CALL(renameat, file, 1)
#endif
#ifdef SYS_openat2
        CALL(openat2, file, 1) CALL(io_uring_setup, file, -1) CALL(pidfd_open, process, -1)
#endif
#ifdef __x86_64__
        CALL(open, file, 0) CALL(creat, file, 0) CALL(mkdir, file, 0) CALL(rmdir, file, 0)
        CALL(unlink, file, 0) CALL(rename, file, 0) CALL(link, file, 0) CALL(symlink, file, 1)
        CALL(chmod, file, 0) CALL(chown, file, 0) CALL(mknod, file, 0)
        CALL(fork, process, -1) CALL(vfork, process, -1)
#endif
    default:
        return NULL;
    }
}
