/* Table 13. */
#include <string.h>

#include "sdk.h"

EXPORT INT32 get_pid(UINT32 *identifier, char *email_address) {
    if (!identifier || !email_address) return IREX_FAILURE;
    *identifier = SDK.pid;
    strcpy(email_address, SDK.email);
    return IREX_SUCCESS;
}
