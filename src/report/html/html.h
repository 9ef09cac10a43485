/* A document as one page that needs no other file, no script and no network. */
#pragma once

#include "report/json/json.h"

/* False, with `error` set, if a chart is missing. The rest of the page is whole either way. */
bool html_print(const json_t *document, FILE *stream, struct error *error);
