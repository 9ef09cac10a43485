/* Reading addresses, and binding to them. */
#include "net/address.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <string.h>

bool address_parse(const char *text, uint32_t *address)
{
    struct in_addr parsed;
    if (inet_pton(AF_INET, text, &parsed) != 1) {
        return false;
    }
    *address = ntohl(parsed.s_addr);
    return true;
}

bool address_resolve(const char *host, uint32_t *address, struct error *error)
{
    struct addrinfo *found;
    int cause = getaddrinfo(host, NULL, &(struct addrinfo){.ai_family = AF_INET}, &found);
    if (cause != 0) {
        return FAIL(error, "cannot find the host '%.80s': %s; give its IPv4 address", host,
                    gai_strerror(cause));
    }
    *address = endpoint_address(endpoint_from_socket((const struct sockaddr_in *)found->ai_addr));
    freeaddrinfo(found);
    return true;
}

bool socket_bind(int fd, endpoint *local, struct error *error)
{
    struct sockaddr_in address = endpoint_to_socket(*local);
    if (bind(fd, (struct sockaddr *)&address, sizeof address) != 0 ||
        getsockname(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address}) != 0) {
        const char *cause = strerror(errno);
        char text[ENDPOINT_TEXT_SIZE];
        return FAIL(error, "cannot listen on %s: %s; choose another --port",
                    endpoint_text(*local, text), cause);
    }
    *local = endpoint_from_socket(&address);
    return true;
}
