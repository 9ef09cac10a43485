/*
 * Builds the State packets of the load. Every State is a move, which is the most work that one can
 * ask of a receiver.
 */
#include "bench/fake_peers.h"

#include "net/entropy.h"

#include <linux/filter.h>
#include <netinet/udp.h>
#include <sys/socket.h>

void send_cs244b(struct sender *sender, enum mazewar_cs244b_layout layout,
                 const struct mazewar_cs244b_packet *packet)
{
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    sender_add(sender, 0, bytes, mazewar_cs244b_encode(layout, packet, bytes));
}

void fake_peers_init(struct fake_peers *fake_peers, uint32_t size, const struct maze *maze,
                     enum mazewar_cs244b_layout layout)
{
    *fake_peers = (struct fake_peers){
        .layout = layout, .first_guid = entropy_next(), .started_ns = clock_now_ns()};
    for (int y = 0; y < maze->id.height; y++) {
        for (int x = 1; x < maze->id.width && fake_peers->size < size; x += 2) {
            if (!maze_wall_at(maze, x, y) && !maze_wall_at(maze, x + 1, y)) {
                fake_peers->homes[fake_peers->size++] =
                    (struct pose){(uint16_t)x, (uint16_t)y, NORTH};
            }
        }
    }
}

void fake_peers_step(struct fake_peers *fake_peers, struct sender *sender, uint32_t count,
                     uint64_t now_ns)
{
    struct mazewar_cs244b_packet packet = {
        .type = MAZEWAR_CS244B_STATE, .sequence = fake_peers->packets / MAX(fake_peers->size, 1U)};
    packet.state.timestamp_ms = (now_ns - fake_peers->started_ns) / NS_PER_MS;
    uint32_t peer = (uint32_t)(fake_peers->packets - packet.sequence * fake_peers->size);
    for (uint32_t i = 0; i < count && fake_peers->size > 0; i++) {
        struct pose home = fake_peers->homes[peer];
        packet.guid = fake_peers->first_guid + peer;
        packet.state.rat = (struct mazewar_cs244b_position){
            (uint16_t)(home.x + packet.sequence % 2), home.y, home.facing};
        packet.state.crt = ++fake_peers->packets;
        send_cs244b(sender, fake_peers->layout, &packet);
        if (++peer == fake_peers->size) {
            peer = 0;
            packet.sequence++;
        }
    }
}

void fake_peers_leave(struct fake_peers *fake_peers, struct sender *sender)
{
    for (uint64_t guid = fake_peers->first_guid; guid != fake_peers->first_guid + fake_peers->size;
         guid++) {
        send_cs244b(sender, fake_peers->layout,
                    &(struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_LEAVING,
                                                    .guid = guid,
                                                    .sequence = fake_peers->packets + 1,
                                                    .subject = {.guid = guid}});
    }
    sender_flush(sender);
}

void hear_only(const struct udp_socket *udp, enum mazewar_cs244b_type first,
               enum mazewar_cs244b_type last)
{
    struct sock_filter code[] = {
        BPF_STMT(BPF_LD | BPF_B | BPF_ABS, sizeof(struct udphdr)),
        BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, first, 0, 2),
        BPF_JUMP(BPF_JMP | BPF_JGT | BPF_K, last, 1, 0),
        BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
        BPF_STMT(BPF_RET | BPF_K, 0),
    };
    struct sock_fprog program = {COUNT_OF(code), code};
    setsockopt(udp->fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program);
}
