/* A swarm as one rank of a job that mpirun or srun started on many machines. */
#pragma once

#include "report/result.h"

/* From the environment. Outside a job it is rank 0 of 1. */
bool job_discover(struct job *job, struct error *error);

/* In a job, result.json becomes result.3.json. The answer may lie in `room`. */
const char *job_own_path(const struct job *job, const char *path, char *room, size_t size);
