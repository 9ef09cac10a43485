/* Asks for the verdict on a result's own terms. */
#include "report/checks/path_limits.h"

void result_verdict(const struct result *result, struct network_verdict *verdict)
{
    const char *unread = result->unread_files.text;
    verdict_judge(verdict, &result->network,
                  (struct verdict_terms){.limits = result->limits,
                                         .is_ramp = result->limits_are_for_ramp,
                                         .expects_every_row = result->expects_every_row,
                                         .has_unmeasured_part = result->has_unmeasured_part,
                                         .unread_files = unread[0] != '\0' ? unread : NULL});
}

void limits_check(struct result *result)
{
    struct network_verdict verdict;
    result_verdict(result, &verdict);
    result->limits_fault = verdict.fault;
}
