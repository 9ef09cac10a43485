/*
 * Matches the times at which datagrams were sent with their arrivals. A sample keeps both clocks'
 * readings for as long as there is room, so that later round trips still correct it.
 */
#include "control/delay/delay_meter.h"

#include "control/delay/clock_offset.h"

#include <stdlib.h>

#define RESOLUTION_NS NS_PER_US              /* of a time in a message */
#define EARLY_NS_MAX (10 * NS_PER_MS)        /* a time stamp's own error, on a busy host */
#define IN_TRANSIT_NS_MAX (2 * DELAY_NS_MAX) /* with room for any drift */

enum {
    ARRIVALS_KEPT = 32768,
    SAMPLES_KEPT = 32768,
};

/* Its times are on the speaker's clock. */
struct delay_sender {
    uint64_t id;
    uint64_t first_sample; /* earlier ones were another speaker's */
    struct clock_offset offset;
    uint64_t vouched_ns;  /* it has told of its repeats until then */
    uint64_t repeated_ns; /* its latest repeat was no later than this */
    uint64_t summed_ns;   /* when the latest sample that is no longer kept was sent */
};

/* Samples are numbered from 1. */
struct delay_sample {
    uint64_t previous;    /* on its path; or zero */
    uint64_t sent_ns;     /* on its sender's clock, as is the next */
    uint64_t repeated_ns; /* or may have been; NEVER if it was not */
    uint64_t arrived_ns;  /* zero until it has */
    uint32_t weight;      /* how many datagrams it stands for */
    uint16_t path;
    uint16_t sender;
};

struct delay_sums {
    uint64_t count;
    uint64_t error_ns;
    uint64_t changes; /* from one sample's transit time to the next's */
    double changes_ns;
    const struct delay_sender *last_sender;
    int64_t last_transit_ns;
};

struct delay_path {
    uint64_t latest; /* sample */
    uint64_t weight_owed;
    struct delay_sums sums;      /* of the samples that are no longer kept */
    struct histogram *delays_ns; /* the same; NULL while there are none */
};

void delay_meter_init(struct delay_meter *meter, struct region *region,
                      struct side_channel *channel)
{
    uint32_t hosts = channel->config.hosts_max;
    *meter = (struct delay_meter){
        .channel = channel,
        .region = region,
        .senders = REGION_ARRAY(region, struct delay_sender, hosts),
        .paths = REGION_ARRAY(region, struct delay_path, hosts),
        .arrivals_ns = REGION_ARRAY(region, uint64_t, ARRIVALS_KEPT),
        .samples = REGION_ARRAY(region, struct delay_sample, SAMPLES_KEPT),
    };
    uint64_t salt = scramble(channel->config.identity_seed);
    sample_reporter_init(&meter->reporter, region, channel);
    id_map_init(&meter->path_slots, region, hosts, salt);
    recent_keys_init(&meter->arrival_slots, region, ARRIVALS_KEPT, salt);
    recent_keys_init(&meter->sample_slots, region, SAMPLES_KEPT, salt);
}

static bool is_kept(const struct delay_meter *meter, uint64_t number)
{
    return number > 0 && meter->sample_slots.added - number < SAMPLES_KEPT;
}

static struct delay_sample *sample_numbered(const struct delay_meter *meter, uint64_t number)
{
    return &meter->samples[(number - 1) % SAMPLES_KEPT];
}

static void add_change(struct delay_sums *sums, const struct delay_sender *sender,
                       int64_t transit_ns)
{
    uint64_t change_ns = (uint64_t)llabs(transit_ns - sums->last_transit_ns);
    if (sums->last_sender == sender && change_ns <= DELAY_NS_MAX) {
        sums->changes++;
        sums->changes_ns += (double)change_ns;
    }
    sums->last_sender = sender;
    sums->last_transit_ns = transit_ns;
}

/*
 * Adds a sample, if what arrived is known to have been the first sending. It must not have been
 * sent before `from_ns`, on our clock; returns false if all earlier samples were too.
 */
static bool add_sample(const struct delay_meter *meter, uint64_t number, uint64_t from_ns,
                       struct delay_sums *sums, struct histogram *delays_ns)
{
    const struct delay_sample *sample = sample_numbered(meter, number);
    const struct delay_sender *sender = &meter->senders[sample->sender];
    if (sample->arrived_ns == 0 || number < sender->first_sample) {
        return true;
    }
    int64_t transit_ns = (int64_t)sample->arrived_ns - (int64_t)sample->sent_ns;
    uint64_t alone_ns = elapsed(sample->sent_ns, MIN(sample->repeated_ns, sender->vouched_ns));
    struct offset_estimate offset = {0};
    if (sender->id != meter->channel->id &&
        !clock_offset_at(&sender->offset, sample->sent_ns, &offset)) {
        if (alone_ns > IN_TRANSIT_NS_MAX && sample->arrived_ns >= from_ns) {
            add_change(sums, sender, transit_ns);
        }
        return true;
    }
    int64_t early_ns = (int64_t)from_ns - (int64_t)sample->sent_ns - offset.likely_ns;
    if (from_ns > 0 && early_ns > 0) {
        return early_ns < (int64_t)DELAY_NS_MAX;
    }
    int64_t longest_ns = transit_ns - offset.least_ns;
    if (longest_ns >= -(int64_t)EARLY_NS_MAX && longest_ns < (int64_t)MIN(alone_ns, DELAY_NS_MAX)) {
        int64_t error_ns =
            MAX(offset.most_ns - offset.likely_ns, offset.likely_ns - offset.least_ns);
        histogram_record(delays_ns, (uint64_t)MAX(transit_ns - offset.likely_ns, 0),
                         sample->weight);
        sums->count++;
        sums->error_ns = MAX(sums->error_ns, (uint64_t)error_ns + RESOLUTION_NS);
        add_change(sums, sender, transit_ns);
    }
    return true;
}

static void retire_oldest_sample(struct delay_meter *meter)
{
    uint64_t number = meter->sample_slots.added - SAMPLES_KEPT + 1;
    const struct delay_sample *sample = sample_numbered(meter, number);
    struct delay_sender *sender = &meter->senders[sample->sender];
    struct delay_path *path = &meter->paths[sample->path];
    if (path->delays_ns == NULL && sample->arrived_ns != 0) {
        path->delays_ns = REGION_ARRAY(meter->region, struct histogram, 1);
    }
    if (path->delays_ns != NULL) {
        add_sample(meter, number, 0, &path->sums, path->delays_ns);
    }
    sender->summed_ns = number >= sender->first_sample ? sample->sent_ns : sender->summed_ns;
}

static struct delay_sender *sender_of(struct delay_meter *meter, const struct speaker *speaker)
{
    struct delay_sender *sender = &meter->senders[speaker - meter->channel->speakers];
    if (sender->id != speaker->id) {
        *sender =
            (struct delay_sender){.id = speaker->id, .first_sample = meter->sample_slots.added + 1};
    }
    return sender;
}

/* NULL when the table is full. */
static struct delay_path *path_from(struct delay_meter *meter, ip_address address)
{
    uint32_t slot = id_map_get(&meter->path_slots, address);
    if (slot == NO_SLOT && meter->path_count < meter->channel->config.hosts_max) {
        slot = meter->path_count++;
        id_map_put(&meter->path_slots, address, slot);
    }
    return slot != NO_SLOT ? &meter->paths[slot] : NULL;
}

void delay_meter_on_report(struct delay_meter *meter, const struct speaker *speaker)
{
    struct delay_sender *sender = sender_of(meter, speaker);
    if (speaker->id != meter->channel->id) {
        clock_offset_add(&sender->offset, &speaker->exchange, sender->summed_ns);
    }
}

/* A message was lost, and with it perhaps the news of a repeat. */
static void doubt_samples(struct delay_meter *meter, const struct delay_path *path,
                          const struct delay_sender *sender)
{
    for (uint64_t number = path->latest; is_kept(meter, number);
         number = sample_numbered(meter, number)->previous) {
        struct delay_sample *sample = sample_numbered(meter, number);
        if (&meter->senders[sample->sender] == sender) {
            if (elapsed(sample->sent_ns, sender->vouched_ns) > IN_TRANSIT_NS_MAX) {
                return;
            }
            sample->repeated_ns = MIN(sample->repeated_ns, sender->vouched_ns);
        }
    }
}

static void note_repeats(struct delay_meter *meter, ip_address from, const struct stamp_list *list)
{
    for (const struct stamp *repeat = list->of; repeat < list->of + list->count; repeat++) {
        uint32_t slot = recent_keys_find(&meter->sample_slots, hash_fold(from, repeat->tag));
        if (slot != NO_SLOT) {
            struct delay_sample *sample = &meter->samples[slot];
            sample->repeated_ns = MIN(sample->repeated_ns, repeat->at_us * NS_PER_US);
        }
    }
}

static void keep_sample(struct delay_meter *meter, struct delay_path *path, uint64_t key,
                        struct delay_sample sample)
{
    if (meter->sample_slots.added >= SAMPLES_KEPT) {
        retire_oldest_sample(meter);
    }
    uint32_t arrival = recent_keys_find(&meter->arrival_slots, key);
    sample.arrived_ns = arrival != NO_SLOT ? meter->arrivals_ns[arrival] : 0;
    sample.previous = path->latest;
    sample.path = (uint16_t)(path - meter->paths);
    meter->samples[recent_keys_add(&meter->sample_slots, key)] = sample;
    path->latest = meter->sample_slots.added;
}

/* The fraction of a datagram that is left over goes to the next sample. */
static uint32_t next_weight(struct delay_path *path, uint32_t rank_max)
{
    uint64_t ranks = (uint64_t)rank_max + 1;
    uint64_t owed = path->weight_owed % ranks + RANKS;
    path->weight_owed = owed % ranks;
    return (uint32_t)MIN(owed / ranks, UINT32_MAX);
}

/* Returns when the message's samples may have been repeated, in one that has overtaken it. */
static uint64_t take_period(struct delay_sender *sender, const struct samples_message *message)
{
    uint64_t to_ns = message->complete_to_us * NS_PER_US;
    uint64_t doubted_ns = sender->repeated_ns > to_ns && sender->vouched_ns > to_ns ? to_ns : NEVER;
    uint64_t repeated_us = message->repeats.count > 0 ? message->repeats.of[0].at_us : 0;
    sender->repeated_ns =
        MAX(sender->repeated_ns, MAX(repeated_us, message->complete_from_us) * NS_PER_US);
    sender->vouched_ns = MAX(sender->vouched_ns, message->is_last ? NEVER : to_ns);
    return doubted_ns;
}

void delay_meter_on_message(struct delay_meter *meter, const struct speaker *speaker,
                            struct side_body body, uint64_t arrived_ns)
{
    (void)arrived_ns;
    struct samples_message message;
    struct delay_sender *sender = sender_of(meter, speaker);
    if (!samples_decode(body, &message) || message.clock_us * NS_PER_US < sender->summed_ns) {
        return;
    }
    struct delay_path *path = path_from(meter, speaker->address);
    if (path == NULL) {
        return;
    }
    if (message.complete_from_us * NS_PER_US > sender->vouched_ns) {
        doubt_samples(meter, path, sender);
    }
    uint64_t repeated_ns = take_period(sender, &message);
    note_repeats(meter, speaker->address, &message.repeats);
    for (uint32_t i = message.samples.count; i-- > 0;) {
        uint64_t key = hash_fold(speaker->address, message.samples.of[i].tag);
        if (recent_keys_find(&meter->sample_slots, key) == NO_SLOT) {
            keep_sample(meter, path, key,
                        (struct delay_sample){.sent_ns = message.samples.of[i].at_us * NS_PER_US,
                                              .repeated_ns = repeated_ns,
                                              .weight = next_weight(path, message.rank_max),
                                              .sender = (uint16_t)(sender - meter->senders)});
        }
    }
}

/* Of several copies, the first counts (RFC 7679). */
void delay_meter_on_arrival(struct delay_meter *meter, ip_address from, uint64_t hash,
                            uint64_t arrived_ns)
{
    uint64_t key = hash_fold(from, hash_tag(hash));
    uint32_t slot = recent_keys_find(&meter->sample_slots, key);
    if (slot != NO_SLOT) {
        struct delay_sample *sample = &meter->samples[slot];
        sample->arrived_ns = sample->arrived_ns != 0 ? sample->arrived_ns : arrived_ns;
    } else if (recent_keys_find(&meter->arrival_slots, key) == NO_SLOT) {
        meter->arrivals_ns[recent_keys_add(&meter->arrival_slots, key)] = arrived_ns;
    }
}

void delay_meter_poll(struct delay_meter *meter, uint64_t now_ns)
{
    sample_reporter_poll(&meter->reporter, now_ns);
}

/* With `from_ns` zero, all of play. */
static struct delay_sums sum_up(const struct delay_meter *meter, ip_address from, uint64_t from_ns,
                                struct histogram *delays_ns)
{
    uint32_t slot = id_map_get(&meter->path_slots, from);
    const struct delay_path *path = slot != NO_SLOT ? &meter->paths[slot] : &(struct delay_path){0};
    struct delay_sums sums = from_ns == 0 ? path->sums : (struct delay_sums){0};
    *delays_ns = from_ns == 0 && path->delays_ns != NULL ? *path->delays_ns : (struct histogram){0};
    sums.last_sender = NULL;
    uint64_t number = path->latest;
    while (is_kept(meter, number) && add_sample(meter, number, from_ns, &sums, delays_ns)) {
        number = sample_numbered(meter, number)->previous;
    }
    return sums;
}

/* A percentile is the top of its bucket, which the error allows for. */
static struct delay_figures describe(const struct delay_meter *meter, ip_address from,
                                     uint64_t from_ns)
{
    struct histogram delays_ns;
    struct delay_sums sums = sum_up(meter, from, from_ns, &delays_ns);
    uint64_t p99_ns = histogram_percentile(&delays_ns, 99);
    return (struct delay_figures){
        .count = sums.count,
        .p50_ns = histogram_percentile(&delays_ns, 50),
        .p99_ns = p99_ns,
        .max_ns = delays_ns.max,
        .error_ns = sums.error_ns + (p99_ns >> HISTOGRAM_SUB_BITS),
        .knows_jitter = sums.changes > 0,
        .jitter_ns = (uint64_t)ratio(sums.changes_ns, (double)sums.changes),
    };
}

struct delay_figures delay_meter_describe(const struct delay_meter *meter, ip_address from)
{
    return describe(meter, from, 0);
}

void delay_meter_histogram(const struct delay_meter *meter, ip_address from,
                           struct histogram *delays_ns)
{
    sum_up(meter, from, 0, delays_ns);
}

void delay_meter_begin_window(struct delay_meter *meter, uint64_t now_ns)
{
    meter->window_ns = now_ns;
}

struct delay_figures delay_meter_describe_window(const struct delay_meter *meter, ip_address from)
{
    return describe(meter, from, meter->window_ns);
}
