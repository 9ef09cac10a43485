/* Listens to one group on one interface, and notes who is there. */
#pragma once

#include "net/udp.h"
#include "protocol/listener.h"

enum {
    SURVEY_HOSTS_MAX = 32
};

struct heard_host {
    uint32_t address;
    uint64_t playing; /* packets of each kind */
    uint64_t sealed;
    uint64_t probes;
    uint64_t foreign;
};

struct survey {
    struct udp_socket udp;
    const struct protocol *protocol;
    const struct session_config *session;
    struct listener listener; /* opened when there is something to hear */
    uint64_t probe_id;
    uint32_t probes_sent;
    uint32_t probes_returned;
    struct heard_host hosts[SURVEY_HOSTS_MAX];
    uint32_t host_count;
};

/* `session` outlives the survey. */
bool survey_open(struct survey *survey, const struct protocol *protocol,
                 const struct session_config *session, const struct udp_config *udp,
                 struct error *error);
void survey_close(struct survey *survey);

/* Sends a datagram that no protocol accepts. It tests loopback, and other surveys hear it. */
void survey_probe(struct survey *survey);

bool survey_is_probe(const struct packet *packet);

/* Takes in what has arrived. */
void survey_listen(struct survey *survey);

/* The game as it has been heard. */
const struct snapshot *survey_view(struct survey *survey);
