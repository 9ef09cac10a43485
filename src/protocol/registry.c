/* The table of protocols. A new one needs its own folder, and a line here. */
#include "protocol/registry.h"

#include "protocol/bucket/bucket.h"
#include "protocol/cs244b/cs244b.h"
#include "protocol/ratpack/ratpack.h"
#include "protocol/snaked/snaked.h"
#include "protocol/vap1/vap1.h"

#include <strings.h>

const struct protocol *const protocols[] = {
    &cs244b_protocol,
    &cs244b_legacy_protocol,
    &ratpack_protocol,
    &bucket_protocol,
    &snaked_protocol,
    &vap1_protocol,
    NULL,
};

const struct protocol *protocol_find(const char *name)
{
    for (size_t i = 0; protocols[i] != NULL; i++) {
        if (strcasecmp(protocols[i]->name, name) == 0) {
            return protocols[i];
        }
    }
    return NULL;
}

const struct protocol *protocol_first_with_server(void)
{
    size_t i = 0;
    while (protocols[i] != NULL && protocols[i]->server == NULL) {
        i++;
    }
    return protocols[i];
}
