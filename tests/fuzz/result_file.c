/* A result that can be read can be checked, written and read again. */
#include "fuzz/fuzz.h"
#include "report/checks/checks.h"
#include "report/json/result_json.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    json_t *object = json_loadb((const char *)data, size, 0, NULL);
    struct result *result = result_from_json(object, &error);
    if (result != NULL) {
        checks_run(result);
        json_t *written = result_to_json(result);
        struct result *again = result_from_json(written, &error);
        REQUIRE(again != NULL && again->node_count == result->node_count);
        result_destroy(again);
        json_decref(written);
    }
    result_destroy(result);
    json_decref(object);
    return 0;
}
