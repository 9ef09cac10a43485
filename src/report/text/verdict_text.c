/* Prints the verdict. */
#include "report/text/verdict_text.h"

void verdict_print(const struct network_verdict *verdict, FILE *stream)
{
    for (uint32_t i = 0; i < verdict->count; i++) {
        const char *label = i > 0 ? "" : verdict_passes(verdict) ? "network" : "FAILED";
        fprintf(stream, "%-8s %s\n", label, verdict->sentences[i].text);
    }
}

void verdict_print_plain(const struct network_figures *network, FILE *stream)
{
    struct network_verdict verdict;
    verdict_judge(&verdict, network, (struct verdict_terms){0});
    verdict_print(&verdict, stream);
}
