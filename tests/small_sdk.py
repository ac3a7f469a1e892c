"""c/formula.c with a few lines of C as its salt, which then shows in a score."""

from formula_sdk import ROOT, compile_c
from irex.sdk.irex08 import calls
from irex.sdk.irex08.session import Session

_HEAD = """\
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The number in a file, or 52. */
int number_in(const char *path)
{
    int number = 52;
    FILE *file = fopen(path, "r");
    if (file && (fscanf(file, "%d", &number) != 1 || fclose(file)))
        abort();
    return number;
}

const char *beside(const char *name)
{
    static char path[4096];
    Dl_info self;
    dladdr((void *)beside, &self);
    strcpy(strrchr(strcpy(path, self.dli_fname), '/') + 1, name);
    return path;
}
"""
UNREAD = 52
MATCH = calls.match_call(b"\0\1\0", b"\0\1\0")


def build(library, body, *flags, top=""):
    """`body` is that of a function that returns the salt, from 0 to 52."""
    library.parent.mkdir(parents=True, exist_ok=True)
    source = library.with_suffix(".c")
    salt = f"static int salt_now(void) {{ {body} }}\n#define SALT salt_now()"
    source.write_text(f'{_HEAD}{top}\n{salt}\n#include "{ROOT}/tests/c/formula.c"\n')
    compile_c(library, [source], "-shared", "-ldl", "-pthread", *flags)
    source.unlink()
    return library


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(str(text))
    return path


def salt_in(session):
    (reply,) = session.run([MATCH])
    assert not reply.failure, (reply.failure, session.take_conduct())
    return reply.score * 64


def salt(sdk, limits=None):
    with Session(sdk, limits) as session:
        return salt_in(session)
