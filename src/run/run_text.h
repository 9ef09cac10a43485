/* A run in words, for its first lines and its progress. */
#pragma once

#include "run/run.h"

/* Empty, or for a node on loopback a few words in brackets, after a space. */
const char *run_describe_reach(const struct run *run);

/* Tells the observer which network the node is on, and what about it may surprise. */
void run_describe_network(const struct run *run);

/* A few words on the worst path so far, after "; "; or nothing. */
void run_describe_paths(struct run *run, struct note *text);

/* How others can join, if the run has started its own server; otherwise empty. */
void run_invite(const struct run *run, struct note *text);

/* Tells the observer which setting to raise, if a larger buffer would have saved packets. */
void run_explain_drops(const struct run *run);
