/* The verdict on a network: whether it passes, and a few sentences that say why. */
#pragma once

#include "report/verdict/findings.h"

enum {
    VERDICT_SENTENCES_MAX = FINDINGS_MAX + 1
};

struct network_verdict {
    uint32_t count; /* zero if the run measured no network and was held to nothing */
    struct note sentences[VERDICT_SENTENCES_MAX]; /* the most harmful first */
    struct error fault;                           /* the worst reason to fail; empty for a pass */
};

/* Its time grows with the number of paths. If memory runs out, the verdict says so and fails. */
void verdict_judge(struct network_verdict *verdict, const struct network_figures *network,
                   struct verdict_terms terms);

static inline bool verdict_passes(const struct network_verdict *verdict)
{
    return verdict->fault.text[0] == '\0';
}
