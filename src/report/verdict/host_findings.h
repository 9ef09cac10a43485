/* The verdict's sentences on hosts: who gave no figures, who dropped their own, and who differs. */
#pragma once

#include "report/verdict/findings.h"

void host_findings_add(struct findings *findings);
