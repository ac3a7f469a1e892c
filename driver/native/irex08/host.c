/* The program that loads one library and serves calls into it. It is confined before it starts. */
#include <dlfcn.h>

#include "channel.h"
#include "host.h"

enum { MOST_FUNCTIONS = 16 };

static channel driver;
static void *functions[MOST_FUNCTIONS];

static const char *after(const char *text) { return text + strlen(text) + 1; }

static void load(const char *folder, const char *end)
{
    /* The loader's path is relative, as a folder's name may hold a colon. Only from here on does it
     * lead to the vendor's libraries, so none of them has replaced this program's own. */
    if (chdir(folder))
        channel_give_up(&driver, errno);
    /* Global, as if linked: the modules of an embedded interpreter look for its symbols there. */
    void *library = dlopen(after(folder), RTLD_NOW | RTLD_GLOBAL);
    if (!library) {
        const char *complaint = dlerror();
        channel_answer(&driver, "!", 1, complaint, strlen(complaint));
        return;
    }
    BYTE found[MOST_FUNCTIONS];
    size_t count = 0;
    for (const char *name = after(after(folder)); name < end && count < MOST_FUNCTIONS; count++) {
        found[count] = (functions[count] = dlsym(library, name)) != NULL;
        name = after(name);
    }
    channel_answer(&driver, "=", 1, found, count);
}

static void invoke(const BYTE *request)
{
    host_call call;
    size_t size;
    memcpy(&call, request, sizeof call);
    const BYTE *output = host_invoke(functions[call.function], &call, driver.arena, &size);
    if (!output)
        channel_give_up(&driver, ENOMEM);
    channel_answer(&driver, &call, sizeof call, output, size);
}

int main(void)
{
    for (channel_open(&driver);;) {
        channel_receive(&driver);
        const BYTE *body = driver.request + 1, *const end = driver.request + driver.request_size;
        switch (driver.request[0]) {
        case HOST_LOAD:
            load((const char *)body, (const char *)end);
            break;
        case HOST_CALLS:
            for (; body < end; body += sizeof(host_call))
                invoke(body);
            break;
        case HOST_BLOCK:
            host_match_block(functions[*body], (host_block *)driver.arena);
            channel_answer(&driver, NULL, 0, NULL, 0);
            break;
        case HOST_UNLOAD:
            return 0;
        }
    }
}
