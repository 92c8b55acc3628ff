/* A resolver that can be slow or fail. It answers for `loopback.test` alone, and asks nobody. */
#include "shim.h"

#include <dlfcn.h>
#include <netdb.h>
#include <string.h>
#include <unistd.h>

typedef int lookup(const char *, const char *, const struct addrinfo *, struct addrinfo **);

EXPORTED int getaddrinfo(const char *host, const char *service, const struct addrinfo *hints,
                         struct addrinfo **found) {
    lookup *real = (lookup *)dlsym(RTLD_NEXT, "getaddrinfo");
    if (!real) give_up("find getaddrinfo");
    if (!host || strcmp(host, "loopback.test") != 0) return real(host, service, hints, found);
    int64_t delay = panel->lookup_delay_micros;
    if (delay) panel->lookups_spoilt++;
    if (delay < 0) return EAI_AGAIN;
    usleep((useconds_t)delay);
    return real("127.0.0.1", service, hints, found);
}
