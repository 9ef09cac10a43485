/* A child process makes two network namespaces, joins them with a veth, and benchmarks across it.
 */
#include "bench/bench.h"

#include "base/process/child_process.h"
#include "net/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define CARRIER_LIMIT_NS (5 * NS_PER_S)

static bool write_id_map(const char *path, const char *before, long id)
{
    FILE *file = fopen(path, "we");
    if (file == NULL) {
        return false;
    }
    if (id < 0) {
        fputs(before, file);
    } else {
        fprintf(file, "%s %ld 1", before, id);
    }
    return fclose(file) == 0;
}

static bool enter_new_namespace(void)
{
    long user = (long)geteuid();
    long group = (long)getegid();
    return unshare(CLONE_NEWNET) == 0 || (unshare(CLONE_NEWUSER | CLONE_NEWNET) == 0 &&
                                          write_id_map("/proc/self/setgroups", "deny", -1) &&
                                          write_id_map("/proc/self/uid_map", "0", user) &&
                                          write_id_map("/proc/self/gid_map", "0", group));
}

/* Gives this namespace's end of the veth an address. With a `peer` namespace, makes the veth. */
static bool configure_end(int number, int peer, struct error *error)
{
    FILE *script = process_make_input(error);
    if (script == NULL) {
        return false;
    }
    if (peer >= 0) {
        fprintf(script, "link add wire1 type veth peer name wire2 netns /proc/%d/fd/%d\n", getpid(),
                peer);
    }
    fprintf(script, "link set lo up\naddress add 192.0.2.%d/24 dev wire%d\n", number, number);
    fprintf(script, "link set wire%d gso_max_segs 1 up\n", number);
    fseek(script, 0, SEEK_SET);
    struct process ip;
    bool is_done = process_start(&ip, (const char *[]){"ip", "-batch", "-", NULL}, script, error) &&
                   (process_finish(&ip, 0) == 0 ||
                    FAIL(error, "iproute2's `ip` could not make one: %.300s", ip.failure.text));
    fclose(script);
    return is_done;
}

static bool await_carrier(struct interface *interface, const char *name, struct error *error)
{
    uint64_t limit_ns = clock_now_ns() + CARRIER_LIMIT_NS;
    while (!interface_choose(interface, name, 0, error)) {
        if (clock_now_ns() > limit_ns) {
            return false;
        }
        clock_sleep(20 * NS_PER_MS);
    }
    return true;
}

static bool make_link(struct interface *near, struct far_end *far, struct error *error)
{
    static const char own[] = "/proc/self/ns/net";
    if (!enter_new_namespace() || (far->namespace = open(own, O_RDONLY | O_CLOEXEC)) < 0 ||
        unshare(CLONE_NEWNET) != 0) {
        return FAIL(error, "no network namespace may be made: %s", strerror(errno));
    }
    far->near_namespace = open(own, O_RDONLY | O_CLOEXEC);
    return configure_end(1, far->namespace, error) && setns(far->namespace, CLONE_NEWNET) == 0 &&
           configure_end(2, -1, error) && await_carrier(&far->interface, "wire2", error) &&
           setns(far->near_namespace, CLONE_NEWNET) == 0 && await_carrier(near, "wire1", error);
}

/* Its tables, and under "failure" or "no_link" what went wrong. */
static json_t *run_in_child(struct bench bench, bool (*benchmark)(struct bench *bench))
{
    struct far_end far_end;
    bench.document = json_object();
    bench.far_end = &far_end;
    if (!make_link(&bench.node.udp.interface, &far_end, &bench.error)) {
        json_put(bench.document, "no_link", json_string(bench.error.text));
    } else if (!benchmark(&bench)) {
        json_put(bench.document, "failure", json_string(bench.error.text));
    }
    return bench.document;
}

static bool take_tables(struct bench *bench, json_t *tables)
{
    const char *failure = json_string_value(json_at(tables, "failure"));
    if (tables == NULL || failure != NULL) {
        return FAIL(&bench->error, "across a veth: %s", failure != NULL ? failure : "no result");
    }
    const char *key;
    json_t *value;
    json_object_foreach(tables, key, value) {
        if (json_is_array(value)) {
            json_array_extend(json_child_array(bench->document, key), value);
        } else {
            json_object_set(bench_add_row(bench, "not_measured", "across a veth"), "why", value);
            bench->tries_veth = false;
        }
    }
    return true;
}

bool bench_across_veth(struct bench *bench, bool (*benchmark)(struct bench *bench))
{
    if (!bench->tries_veth || !bench->progress("veth", "making the link")) {
        return true;
    }
    FILE *result = tmpfile();
    fflush(NULL);
    pid_t child = result != NULL ? fork() : -1;
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        json_dumpf(run_in_child(*bench, benchmark), result, JSON_COMPACT);
        _exit(fflush(result) == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    if (child < 0) {
        error_set(&bench->error, "cannot start a process: %s", strerror(errno));
    }
    while (child > 0 && waitpid(child, NULL, WNOHANG) == 0) {
        clock_sleep(200 * NS_PER_MS);
        if (!bench->progress(NULL, NULL)) {
            kill(child, SIGTERM);
        }
    }
    json_t *tables =
        child > 0 && fseek(result, 0, SEEK_SET) == 0 ? json_loadf(result, 0, NULL) : NULL;
    bool is_done = child > 0 && take_tables(bench, tables);
    json_decref(tables);
    if (result != NULL) {
        fclose(result);
    }
    return is_done;
}
