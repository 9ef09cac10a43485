/* `mazewar swarm`: runs a swarm, as one rank of a job if a launcher started it. */
#include "run/swarm/swarm.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/result_output.h"
#include "run/run_text.h"
#include "run/swarm/launcher.h"
#include "run/swarm/swarm_stages.h"

#include <limits.h>

enum {
    DEFAULT_SECONDS = 30
};

static int run_swarm(struct swarm *swarm, const char *json_path)
{
    struct run *run = &swarm->run;
    struct output json = {0};
    run->failed =
        !swarm_set_up(swarm, console_observer()) || !output_open(&json, json_path, &run->error);
    if (!run->failed && swarm_start(swarm)) {
        swarm_run_stages(swarm);
    }
    bool is_whole = swarm_finish(swarm);
    int status = EXIT_FINE;
    if (run->is_follower) {
        json.created = false; /* the file is the first process's to keep or remove */
    } else if (!is_whole) {
        status = console_fail(EXIT_FAILED, &run->error);
    } else {
        status = output_result(&json, run->result);
        run_explain_drops(run);
    }
    output_abandon(&json);
    result_destroy(run->result);
    return status;
}

int command_swarm(struct options *options)
{
    struct error error;
    struct job job;
    struct swarm swarm;
    char json_path[PATH_MAX];
    char capture_path[PATH_MAX];
    if (!job_discover(&job, &error)) {
        return console_fail(EXIT_USAGE, &error);
    }
    if (options->duration_ns == 0 && !option_given(options, OPTION_RAMP)) {
        options->duration_ns = DEFAULT_SECONDS * NS_PER_S;
    }
    options->text[OPTION_RECORD] =
        job_own_path(&job, options->text[OPTION_RECORD], capture_path, sizeof capture_path);
    if (!swarm_plan(&swarm, options, &job)) {
        return console_fail(EXIT_USAGE, &swarm.run.error);
    }
    if (job_is_bound_to_one_processor(&job)) {
        console_say("the launcher has bound all of this rank's threads to one processor; for more, "
                    "use `mpirun --bind-to none` or `srun --cpus-per-task 4`");
    }
    return run_swarm(&swarm,
                     job_own_path(&job, options->text[OPTION_JSON], json_path, sizeof json_path));
}
