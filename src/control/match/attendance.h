/*
 * Marks in our rows who plays, and who is there at the whistle. A host that crashes can say nothing
 * more, so it is presence that is marked, and a player without the mark has left.
 */
#pragma once

#include "control/match/marks.h"
#include "control/match/schedule.h"
#include "game/snapshot.h"

/* That of the player of that name, in the command that has that seat. Zero without either. */
uint32_t attendance_identity(uint64_t seat, const char *name);

/* The marks that an own row starts with. */
uint64_t attendance_begin(const struct schedule *schedule, uint64_t now_ns);

/* One of our own players is still in the game. */
void attendance_take_presence(struct schedule *schedule, uint64_t author, uint64_t player,
                              uint64_t now_ns);

/* Marks our own players, and as a witness those whose programs keep no marks. */
void attendance_take_view(struct schedule *schedule, uint64_t author, const struct snapshot *view,
                          uint64_t now_ns);

/* We are leaving: if the whistle is still to come, our players will not be there for it. */
void attendance_end(struct schedule *schedule, uint64_t author, uint64_t now_ns);
