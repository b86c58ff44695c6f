/* Numbers: the input as text must read as strtod reads it, and as bits it must survive printing. */
#include "harness.h"

#include "io/text/decimal.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char text[1024] = "";
    memcpy(text, data, size < sizeof text ? size : sizeof text - 1);
    rm_decimal number;
    const char *const end = rm_decimal_scan(text, text + strlen(text), 0, &number);
    if (end) {
        text[end - text] = 0;
        char *const letter = strpbrk(text, "dDqQ");
        if (letter)
            *letter = 'e';
        require(strtod(text, NULL) == number.value, "the value is correctly rounded");
    }
    double value = 0;
    memcpy(&value, data, size < sizeof value ? size : sizeof value);
    char printed[RM_DECIMAL_WIDTH + 1];
    *rm_decimal_print(printed, value) = 0;
    require(isnan(value) || strtod(printed, NULL) == value, "a printed number reads back");
    return 0;
}
