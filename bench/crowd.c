/* Every State is a move, which is the most work that one can ask of a receiver. */
#include "bench/crowd.h"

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

void crowd_init(struct crowd *crowd, uint32_t size, const struct maze *maze,
                enum mazewar_cs244b_layout layout)
{
    *crowd = (struct crowd){
        .layout = layout, .first_guid = entropy_next(), .started_ns = clock_now_ns()};
    for (int y = 0; y < maze->id.height; y++) {
        for (int x = 1; x < maze->id.width && crowd->size < size; x += 2) {
            if (!maze_wall_at(maze, x, y) && !maze_wall_at(maze, x + 1, y)) {
                crowd->homes[crowd->size++] = (struct pose){(uint16_t)x, (uint16_t)y, NORTH};
            }
        }
    }
}

void crowd_step(struct crowd *crowd, struct sender *sender, uint32_t count, uint64_t now_ns)
{
    struct mazewar_cs244b_packet packet = {.type = MAZEWAR_CS244B_STATE,
                                           .sequence = crowd->packets / MAX(crowd->size, 1U)};
    packet.state.timestamp_ms = (now_ns - crowd->started_ns) / NS_PER_MS;
    uint32_t peer = (uint32_t)(crowd->packets - packet.sequence * crowd->size);
    for (uint32_t i = 0; i < count && crowd->size > 0; i++) {
        struct pose home = crowd->homes[peer];
        packet.guid = crowd->first_guid + peer;
        packet.state.rat = (struct mazewar_cs244b_position){
            (uint16_t)(home.x + packet.sequence % 2), home.y, home.facing};
        packet.state.crt = ++crowd->packets;
        send_cs244b(sender, crowd->layout, &packet);
        if (++peer == crowd->size) {
            peer = 0;
            packet.sequence++;
        }
    }
}

void crowd_leave(struct crowd *crowd, struct sender *sender)
{
    for (uint64_t guid = crowd->first_guid; guid != crowd->first_guid + crowd->size; guid++) {
        send_cs244b(sender, crowd->layout,
                    &(struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_LEAVING,
                                                    .guid = guid,
                                                    .sequence = crowd->packets + 1,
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
