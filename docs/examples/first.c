/* The heights of two points, from three measurements: x0 = 10.0, x1 - x0 = 2.0 and x1 = 12.3. */
#include <rowmerge.h>
#include <stdio.h>

int main(void)
{
    const int64_t start[] = {0, 1, 3, 4}, column[] = {0, 0, 1, 1};
    const double value[] = {1, -1, 1, 1}, b[] = {10.0, 2.0, 12.3};
    double x[2];
    char message[ROWMERGE_MESSAGE_SIZE];
    if (rowmerge_lstsq(3, 2, 1, start, column, value, b, NULL, x, message) != ROWMERGE_SUCCESS) {
        fprintf(stderr, "%s\n", message);
        return 1;
    }
    printf("%.2f %.2f\n", x[0], x[1]); /* 10.10 12.20 */
    return 0;
}
