/* The values of options, as the command line gives them. The first byte picks the option. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char text[64] = "";
    const rm_option *const option = size > 0 ? rm_option_at(data[0] % 32) : NULL;
    if (!option)
        return 0;
    memcpy(text, data + 1, size < sizeof text ? size - 1 : sizeof text - 1);
    rm_options options;
    rm_options_init(&options);
    const double value = rm_option_parse(option, text);
    const bool accepted = rm_option_set(&options, option, value);
    require(rm_option_get(&options, option) == (accepted ? value : option->initial),
            "an option is set or left alone");
    return 0;
}
