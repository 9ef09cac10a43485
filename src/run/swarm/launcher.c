/*
 * Reads a rank and a job from the environment. Launchers differ only in the names of their
 * variables.
 */
#include "run/swarm/launcher.h"

#include "base/process/process_limits.h"
#include "base/text/quantity.h"
#include "base/text/text.h"
#include "base/units.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

/*
 * An mpirun comes first, because it may itself be running inside a Slurm job. Only srun makes a
 * step: a plain sbatch script has a rank and a count of tasks too, but runs once.
 */
static const struct launcher {
    const char *rank;
    const char *ranks;
    const char *name[2];
} launchers[] = {
    {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", {"PMIX_NAMESPACE", "OMPI_MCA_ess_base_jobid"}},
    {"PMI_RANK", "PMI_SIZE", {"PMI_JOBID", "PMI_KVSNAME"}},
    {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS", {"SLURM_JOB_ID", "SLURM_STEP_ID"}},
    {"SLURM_PROCID", "SLURM_NTASKS", {"SLURM_JOB_ID", "SLURM_STEP_ID"}},
};

const char *const job_rank_variables[] = {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID", NULL};

/* Slurm numbers the steps of a batch script and of salloc's shell from here. */
#define SLURM_FIRST_SPECIAL_STEP 0xfffffff0ULL

/* Zero if it is not set. */
static unsigned long long number_in(const char *name)
{
    const char *text = getenv(name);
    return text != NULL ? strtoull(text, NULL, 10) : 0;
}

/*
 * Whether we were typed into the shell of `srun --pty` or salloc, which is task 0 of its step. A
 * step that is started from that shell inherits its variables, but there we are the task itself.
 */
static bool is_in_slurm_shell(void)
{
    bool is_task = number_in("SLURM_PROCID") > 0 ||
                   number_in("SLURM_TASK_PID") == (unsigned long long)getpid();
    return (getenv("SLURM_PTY_PORT") != NULL && !is_task) ||
           number_in("SLURM_STEP_ID") >= SLURM_FIRST_SPECIAL_STEP;
}

/* `srun --mpi=pmi2` sets PMI_RANK as MPICH's mpiexec does, but not MPI_LOCALNRANKS. */
static bool is_slurm(const struct launcher *launcher)
{
    return strcmp(launcher->rank, "SLURM_PROCID") == 0 ||
           (strcmp(launcher->rank, "PMI_RANK") == 0 && getenv("PMI_JOBID") != NULL &&
            getenv("MPI_LOCALNRANKS") == NULL);
}

static bool has_launched_us(const struct launcher *launcher)
{
    bool needs_step = strcmp(launcher->ranks, "SLURM_NTASKS") == 0;
    return getenv(launcher->rank) != NULL && getenv(launcher->ranks) != NULL &&
           (!needs_step || getenv("SLURM_STEP_ID") != NULL) &&
           !(is_slurm(launcher) && is_in_slurm_shell());
}

static bool read_variable(const char *name, uint32_t low, uint32_t high, uint32_t *value,
                          struct error *error)
{
    const char *text = getenv(name);
    uint64_t count;
    bool valid = parse_count(text != NULL ? text : "", low, high, &count, error);
    *value = (uint32_t)count;
    if (!valid) {
        error_prefix(error, name);
    }
    return valid;
}

bool job_discover(struct job *job, struct error *error)
{
    *job = (struct job){.ranks = 1, .ranks_here = 1};
    for (const struct launcher *launcher = launchers; launcher < launchers + COUNT_OF(launchers);
         launcher++) {
        if (has_launched_us(launcher)) {
            const char *parts[] = {getenv(launcher->name[0]), getenv(launcher->name[1])};
            char name[sizeof job->name];
            snprintf(name, sizeof name, "%s/%s", parts[0] != NULL ? parts[0] : "",
                     parts[1] != NULL ? parts[1] : "");
            text_copy(job->name, sizeof job->name, name);
            return read_variable(launcher->ranks, 1, PLAYERS_MAX, &job->ranks, error) &&
                   read_variable(launcher->rank, 0, job->ranks - 1, &job->rank, error);
        }
    }
    return true;
}

bool job_is_bound_to_one_processor(const struct job *job)
{
    return job->name[0] != '\0' && process_processors() == 1 && sysconf(_SC_NPROCESSORS_ONLN) > 1;
}

const char *job_own_path(const struct job *job, const char *path, char *room, size_t size)
{
    if (job->ranks == 1 || path == NULL || strcmp(path, "-") == 0) {
        return path;
    }
    const char *dot = strrchr(basename(path), '.');
    dot = dot != NULL ? dot : path + strlen(path);
    snprintf(room, size, "%.*s.%u%s", (int)(dot - path), path, job->rank, dot);
    return room;
}
