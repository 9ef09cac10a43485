/* Puts a backlog's figures into words. Slow packets are told of even when they are too few. */
#include "report/text/backlog_text.h"

#include "base/text/text.h"
#include "base/units.h"

void backlog_print(const struct backlog *backlog, FILE *stream)
{
    char numbers[2][NUMBER_TEXT_SIZE];
    if (backlog->nodes == 0) {
        return;
    }
    fputs("backlog  ", stream);
    if (backlog_is_found(backlog)) {
        fprintf(stream, "YES, on %s of %s node%s", text_grouped(backlog->nodes_behind, numbers[0]),
                text_grouped(backlog->nodes, numbers[1]), plural(backlog->nodes));
    } else {
        fputs(backlog_is_known(backlog) ? "no" : "unknown", stream);
    }
    fprintf(stream, ": %s of %s packets waited over %g ticks",
            text_grouped(backlog->overdue, numbers[0]), text_grouped(backlog->timed, numbers[1]),
            BACKLOG_LIMIT_TICKS);
    if (backlog->limit_ns > 0) {
        fprintf(stream, " (%.3g ms)", (double)backlog->limit_ns / (double)NS_PER_MS);
    }
    if (backlog->overdue > 0) {
        fprintf(stream, ", the longest %.1f ms", (double)backlog->longest_ns / (double)NS_PER_MS);
    }
    fputc('\n', stream);
    if (backlog->unread > 0) {
        fprintf(stream, "         %s of those were still unread at the end\n",
                text_grouped(backlog->unread, numbers[0]));
    }
    if (backlog->longest_pause_ns > 0) {
        fprintf(stream, "         a node did not run at all for %.1f s\n",
                to_seconds(backlog->longest_pause_ns));
    }
    if (backlog->is_timed_from_read) {
        fputs("         on TCP, the wait before a packet is read is unknown\n", stream);
    }
}
