/*
 * Feeds a capture to a spectator session. A protocol's time never goes back, so neither does a
 * session: seeking back makes a new one.
 */
#include "replay/playback.h"

#define START_NS (1000 * NS_PER_S) /* protocols take an instant of zero for "never" */
#define TICK_NS (50 * NS_PER_MS)
#define SILENCE_NS (15 * NS_PER_S) /* by then all have timed out, and more ticks change nothing */

static void pass_event_on(void *context, const struct event *event)
{
    const struct playback *playback = context;
    if (playback->on_event != NULL) {
        playback->on_event(playback->context, event);
    }
}

static bool start(struct playback *playback, struct error *error)
{
    const struct protocol *protocol = playback->capture->game.protocol;
    spectator_close(&playback->spectator);
    if (!capture_game_rewind(playback->capture, error) ||
        !spectator_open(&playback->spectator,
                        protocol->spectator != NULL ? protocol->spectator : protocol,
                        &playback->config, START_NS, error)) {
        return false;
    }
    playback->spectator.context = playback;
    playback->spectator.on_event = pass_event_on;
    playback->counts = (struct counts){0};
    playback->at_ns = 0;
    playback->ticked_ns = 0;
    playback->has_next = capture_game_next(playback->capture, &playback->next);
    return true;
}

bool playback_open(struct playback *playback, struct capture_game *capture,
                   const struct session_config *config, struct error *error)
{
    *playback = (struct playback){.capture = capture, .config = *config};
    return start(playback, error);
}

static void let_time_pass(struct playback *playback, uint64_t to_ns)
{
    const struct spectator *spectator = &playback->spectator;
    playback->ticked_ns = MAX(playback->ticked_ns, playback->at_ns - playback->at_ns % TICK_NS);
    while (playback->ticked_ns + TICK_NS <= MIN(to_ns, playback->at_ns + SILENCE_NS)) {
        playback->ticked_ns += TICK_NS;
        spectator->protocol->on_tick(spectator->session, START_NS + playback->ticked_ns);
    }
    playback->at_ns = to_ns;
}

bool playback_seek(struct playback *playback, uint64_t to_ns, struct error *error)
{
    if (to_ns < playback->at_ns && !start(playback, error)) {
        return false;
    }
    const struct spectator *spectator = &playback->spectator;
    const struct datagram *next = &playback->next;
    for (; playback->has_next && next->at_ns <= to_ns;
         playback->has_next = capture_game_next(playback->capture, &playback->next)) {
        let_time_pass(playback, next->at_ns);
        enum verdict verdict = spectator->protocol->on_packet(
            spectator->session, &(struct packet){next->bytes, next->length, next->from},
            START_NS + next->at_ns);
        playback->counts.of[COUNT_RECEIVED]++;
        playback->counts.of[COUNT_BYTES_RECEIVED] += next->length;
        playback->counts.of[verdict_counter(verdict)]++;
        if (playback->on_datagram != NULL) {
            playback->on_datagram(playback->context, next);
        }
    }
    let_time_pass(playback, to_ns);
    return true;
}

const struct snapshot *playback_view(struct playback *playback)
{
    return spectator_view(&playback->spectator, START_NS + playback->at_ns);
}

void playback_close(struct playback *playback)
{
    spectator_close(&playback->spectator);
}
