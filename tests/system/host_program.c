/* A program with a life of its own around the library. usage: host_program fork|end PORT PORT */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <mazewar/mazewar.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static struct mazewar_node *start(const char *protocol, const char *port)
{
    const char *options[] = {"--protocol", protocol, "--robots", "4", "--rate",
                             "100",        "--port", port,       NULL};
    return mazewar_node_start(options, NULL, NULL, NULL);
}

static bool plays(struct mazewar_node *node)
{
    return node != NULL && mazewar_node_run(node, 0.2, NULL);
}

static bool child_plays_too(const char *own_port, const char *childs_port)
{
    struct mazewar_node *node = start("bucket", own_port);
    int status = 1;
    if (plays(node)) {
        pid_t child = fork();
        if (child == 0) {
            alarm(50);
            struct mazewar_node *childs = start("bucket", childs_port);
            _exit(plays(childs) && mazewar_node_finish(childs, NULL, NULL) ? 0 : 1);
        }
        waitpid(child, &status, 0);
    }
    mazewar_node_stop(node);
    return status == 0;
}

static bool hears_of_the_end(const char *port)
{
    struct mazewar_node *node = start("vap1", port);
    return node != NULL && !mazewar_node_has_ended(node) && mazewar_node_run(node, 1e6, NULL) &&
           mazewar_node_has_ended(node) && mazewar_node_finish(node, NULL, NULL);
}

int main(int count, char **words)
{
    return count != 4 || !(strcmp(words[1], "fork") == 0 ? child_plays_too(words[2], words[3])
                                                         : hears_of_the_end(words[2]));
}
