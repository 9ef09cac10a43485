/* Asks rtnetlink for an interface's queueing disciplines and link statistics. */
#include "net/host_counters/queue_counters.h"

#include "base/units.h"

#include <libmnl/libmnl.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <stdalign.h>
#include <string.h>

enum {
    REQUEST_BYTES = 128,
    ANSWER_BYTES = 32768, /* the most that the kernel puts in one part of a dump */
};

struct queue_dump {
    int interface;
    bool has_shaper;
    struct interface_queues *queues;
    uint32_t handles[LEAF_QUEUES_MAX];
};

/* The socket lasts for one question, so that forked processes never share it. */
static bool ask(struct nlmsghdr *request, mnl_cb_t on_answer, void *context)
{
    alignas(struct nlmsghdr) char answer[ANSWER_BYTES];
    struct mnl_socket *netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (netlink == NULL) {
        return false;
    }
    int state =
        mnl_socket_sendto(netlink, request, request->nlmsg_len) > 0 ? MNL_CB_OK : MNL_CB_ERROR;
    while (state == MNL_CB_OK) {
        ssize_t length = mnl_socket_recvfrom(netlink, answer, sizeof answer);
        state = length > 0 ? mnl_cb_run(answer, (size_t)length, 0, 0, on_answer, context)
                           : MNL_CB_ERROR;
    }
    mnl_socket_close(netlink);
    return state == MNL_CB_STOP;
}

/* The kernel's structures grow, so either side may know more fields. */
static void copy_payload(void *to, size_t size, const struct nlattr *attribute)
{
    memcpy(to, mnl_attr_get_payload(attribute), MIN(size, mnl_attr_get_payload_len(attribute)));
}

static bool is_among(const char *name, const char *const *names)
{
    while (*names != NULL && strcmp(name, *names) != 0) {
        names++;
    }
    return *names != NULL;
}

static enum queue_kind kind_of(const char *name)
{
    static const char *const late[] = {"pfifo_head_drop", "codel", "red", "choke", "netem", NULL};
    static const char *const fair[] = {"fq_codel", "cake", "sfq", "hhf", "fq_pie", NULL};
    return is_among(name, late)   ? QUEUE_DROPS_LATE
           : is_among(name, fair) ? QUEUE_DROPS_FAIR
                                  : QUEUE_REFUSES;
}

struct queue_description {
    char name[16];
    struct tc_stats statistics;
};

static int on_queue_attribute(const struct nlattr *attribute, void *context)
{
    struct queue_description *queue = context;
    if (mnl_attr_get_type(attribute) == TCA_KIND) {
        copy_payload(queue->name, sizeof queue->name - 1, attribute);
    } else if (mnl_attr_get_type(attribute) == TCA_STATS) {
        copy_payload(&queue->statistics, sizeof queue->statistics, attribute);
    }
    return MNL_CB_OK;
}

static int on_queue(const struct nlmsghdr *message, void *context)
{
    static const char *const shapers[] = {"htb", "hfsc", "cake", "pfifo_head_drop", NULL};
    struct queue_dump *dump = context;
    struct interface_queues *queues = dump->queues;
    const struct tcmsg *header = mnl_nlmsg_get_payload(message);
    if (header->tcm_ifindex != dump->interface || header->tcm_parent == TC_H_INGRESS) {
        return MNL_CB_OK;
    }
    struct queue_description queue = {0};
    mnl_attr_parse(message, sizeof *header, on_queue_attribute, &queue);
    struct queue_counts counts = {header->tcm_parent, kind_of(queue.name), queue.statistics.packets,
                                  queue.statistics.drops, queue.statistics.qlen};
    dump->has_shaper = dump->has_shaper || is_among(queue.name, shapers);
    queues->hides_batch_drops = queues->hides_batch_drops || strcmp(queue.name, "tbf") == 0;
    if (counts.parent == TC_H_ROOT) {
        queues->root = counts;
    }
    if (queues->leaf_count < LEAF_QUEUES_MAX) {
        dump->handles[queues->leaf_count] = header->tcm_handle;
        queues->leaves[queues->leaf_count++] = counts;
    }
    return MNL_CB_OK;
}

/* Queues that the kernel made by itself all have the handle zero, and only a root has children. */
static bool has_child(const struct queue_dump *dump, uint32_t index)
{
    const struct interface_queues *queues = dump->queues;
    if (queues->leaves[index].parent == TC_H_ROOT) {
        return queues->leaf_count > 1;
    }
    for (uint32_t i = 0; i < queues->leaf_count && dump->handles[index] != 0; i++) {
        if (TC_H_MAJ(queues->leaves[i].parent) == dump->handles[index]) {
            return true;
        }
    }
    return false;
}

static void keep_leaves(struct queue_dump *dump)
{
    struct interface_queues *queues = dump->queues;
    bool is_parent[LEAF_QUEUES_MAX];
    uint32_t count = queues->leaf_count;
    for (uint32_t i = 0; i < count; i++) {
        is_parent[i] = has_child(dump, i);
    }
    queues->leaf_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (!is_parent[i]) {
            queues->hides_batch_drops |=
                dump->has_shaper && queues->leaves[i].kind != QUEUE_REFUSES;
            queues->leaves[queues->leaf_count++] = queues->leaves[i];
        }
    }
}

bool interface_queues_read(int interface, struct interface_queues *queues)
{
    alignas(struct nlmsghdr) char bytes[REQUEST_BYTES] = {0};
    struct nlmsghdr *request = mnl_nlmsg_put_header(bytes);
    request->nlmsg_type = RTM_GETQDISC;
    request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
    struct tcmsg *header = mnl_nlmsg_put_extra_header(request, sizeof *header);
    header->tcm_ifindex = interface;
    mnl_attr_put(request, TCA_DUMP_INVISIBLE, 0, "");
    *queues = (struct interface_queues){0};
    struct queue_dump dump = {.interface = interface, .queues = queues};
    bool has_answer = ask(request, on_queue, &dump);
    keep_leaves(&dump);
    return has_answer;
}

static int on_link_attribute(const struct nlattr *attribute, void *statistics)
{
    if (mnl_attr_get_type(attribute) == IFLA_STATS_LINK_64) {
        copy_payload(statistics, sizeof(struct rtnl_link_stats64), attribute);
    }
    return MNL_CB_OK;
}

static int on_link(const struct nlmsghdr *message, void *statistics)
{
    mnl_attr_parse(message, sizeof(struct if_stats_msg), on_link_attribute, statistics);
    return MNL_CB_STOP;
}

bool interface_crc_errors_read(int interface, uint64_t *frames)
{
    alignas(struct nlmsghdr) char bytes[REQUEST_BYTES] = {0};
    struct nlmsghdr *request = mnl_nlmsg_put_header(bytes);
    request->nlmsg_type = RTM_GETSTATS;
    request->nlmsg_flags = NLM_F_REQUEST;
    struct if_stats_msg *header = mnl_nlmsg_put_extra_header(request, sizeof *header);
    header->ifindex = (uint32_t)interface;
    header->filter_mask = IFLA_STATS_FILTER_BIT(IFLA_STATS_LINK_64);
    struct rtnl_link_stats64 statistics = {0};
    bool has_answer = ask(request, on_link, &statistics);
    *frames = statistics.rx_crc_errors;
    return has_answer;
}
