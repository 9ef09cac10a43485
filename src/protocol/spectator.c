/* Runs a spectator's session on a host that does nothing but pass events on. */
#include "protocol/spectator.h"

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)driver, (void)to, (void)bytes, (void)length;
}

static void on_arm(void *driver, const struct timer *timer)
{
    (void)driver, (void)timer;
}

static void on_cancel(void *driver, uint32_t token)
{
    (void)driver, (void)token;
}

static void on_notify(void *driver, const struct event *event)
{
    const struct spectator *spectator = driver;
    if (spectator->on_event != NULL) {
        spectator->on_event(spectator->context, event);
    }
}

bool spectator_open(struct spectator *spectator, const struct protocol *protocol,
                    const struct session_config *config, uint64_t now_ns, struct error *error)
{
    *spectator = (struct spectator){
        .protocol = protocol, .view.players = calloc(PLAYERS_MAX, sizeof(struct player_view))};
    if (spectator->view.players == NULL) {
        return FAIL(error, "out of memory");
    }
    spectator->session = protocol->create(config,
                                          &(struct host){.driver = spectator,
                                                         .send = on_send,
                                                         .arm = on_arm,
                                                         .cancel = on_cancel,
                                                         .notify = on_notify},
                                          now_ns, error);
    if (spectator->session == NULL) {
        spectator_close(spectator);
    }
    return spectator->session != NULL;
}

void spectator_close(struct spectator *spectator)
{
    if (spectator->session != NULL) {
        spectator->protocol->destroy(spectator->session);
    }
    free(spectator->view.players);
    *spectator = (struct spectator){0};
}

const struct snapshot *spectator_view(struct spectator *spectator, uint64_t now_ns)
{
    spectator->protocol->on_tick(spectator->session, now_ns);
    snapshot_reset(&spectator->view, now_ns);
    spectator->protocol->snapshot(spectator->session, &spectator->view);
    return &spectator->view;
}
