/* The check that views agree, one view at a time. */
#pragma once

#include "report/checks/truth.h"

/* False, with what is wrong, unless the result's view of that number agrees with the truth. */
bool view_check(struct truth *truth, const struct result *result, uint32_t number,
                struct error *fault);

/* Such as "node 3". An independent view goes by the name of its own player. */
struct note view_name(const struct node_view *view);
