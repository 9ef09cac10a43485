/* The verdict's sentences on paths. */
#pragma once

#include "report/verdict/findings.h"

/* False when memory runs out. */
bool path_findings_add(struct findings *findings);
