/* Latency histograms in HdrHistogram's percentile-distribution text, which its plotters read. */
#pragma once

#include "report/json/json.h"

/* Makes `folder` if need be, and checks that files can be written in it. */
bool hgrm_make_folder(const char *folder, bool *is_new, struct error *error);

/* Writes a file for each histogram of microseconds in the document. */
bool hgrm_export(const json_t *document, const char *folder, struct error *error);
