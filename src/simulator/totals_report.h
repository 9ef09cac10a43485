/* What simulated runs add up to, as text and as JSON. */
#pragma once

#include "report/json/json.h"
#include "simulator/run.h"

void account_print(const struct sim_account *account, const struct protocol *protocol,
                   FILE *stream);

/* Adds to a result's `sim` object. */
void account_to_json(const struct sim_account *account, json_t *sim);

void network_tests_print(const struct network_test_account *account, FILE *stream);
void network_tests_to_json(const struct network_test_account *account, json_t *sim);

void parties_print(const struct party_account *account, FILE *stream);
void parties_to_json(const struct party_account *account, json_t *sim);
