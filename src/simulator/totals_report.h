/* What simulated runs add up to, as text and as JSON. */
#pragma once

#include "report/json/json.h"
#include "simulator/run.h"

void account_print(const struct sim_account *account, const struct protocol *protocol,
                   FILE *stream);

/* Adds to a result's `sim` object. */
void account_to_json(const struct sim_account *account, json_t *sim);
