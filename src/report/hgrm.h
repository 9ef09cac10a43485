/* Latency histograms in HdrHistogram's percentile-distribution text, which its plotters read. */
#pragma once

#include "report/json.h"

/* Writes a file for each histogram of microseconds in the document. Makes `folder` if need be. */
bool hgrm_export(const json_t *document, const char *folder, struct error *error);
