/* A host that does nothing but pass events on. */
#include "protocol/listener.h"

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
    const struct listener *listener = driver;
    if (listener->on_event != NULL) {
        listener->on_event(listener->context, event);
    }
}

bool listener_open(struct listener *listener, const struct protocol *protocol,
                   const struct session_config *config, uint64_t now_ns, struct error *error)
{
    *listener = (struct listener){.protocol = protocol,
                                  .view.players = calloc(PLAYERS_MAX, sizeof(struct player_view))};
    if (listener->view.players == NULL) {
        return FAIL(error, "out of memory");
    }
    listener->session = protocol->create(config,
                                         &(struct host){.driver = listener,
                                                        .send = on_send,
                                                        .arm = on_arm,
                                                        .cancel = on_cancel,
                                                        .notify = on_notify},
                                         now_ns, error);
    if (listener->session == NULL) {
        listener_close(listener);
    }
    return listener->session != NULL;
}

void listener_close(struct listener *listener)
{
    if (listener->session != NULL) {
        listener->protocol->destroy(listener->session);
    }
    free(listener->view.players);
    *listener = (struct listener){0};
}

const struct snapshot *listener_view(struct listener *listener, uint64_t now_ns)
{
    listener->protocol->on_tick(listener->session, now_ns);
    snapshot_reset(&listener->view, now_ns);
    listener->protocol->snapshot(listener->session, &listener->view);
    return &listener->view;
}
