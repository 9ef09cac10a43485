/* A swarm as one rank of a job that mpirun or srun started on many machines. */
#pragma once

#include "report/result.h"

/* From the environment. Outside a job it is rank 0 of 1. */
bool job_discover(struct job *job, struct error *error);

/* A swarm that is started without these variables is in no job. The list ends with NULL. */
extern const char *const job_rank_variables[];

/* As mpirun does unless it is told otherwise. */
bool job_is_bound_to_one_processor(const struct job *job);

/* In a job, result.json becomes result.3.json. The answer may lie in `room`. */
const char *job_own_path(const struct job *job, const char *path, char *room, size_t size);
