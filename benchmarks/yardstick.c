/* A plain loop that decodes flexible bays, tests their shapes and adds up rectilinear costs.
   It is a yardstick for benchmarks/speed.py, and no part of the product. */
#include <math.h>

void evaluate(int layouts, int n, int flows, float height, const short *order, const char *ends_bay,
              const float *area, const float *longest, const int *from, const int *to, const float *amount,
              float *cost, float *excess) {
    float x[n], y[n];
    for (int k = 0; k < layouts; k++, order += n, ends_bay += n) {
        float left = 0, over = 0, sum = 0;
        for (int first = 0, last; first < n; first = last + 1) {
            float bay = area[order[first]], top = height;
            for (last = first; !ends_bay[last];) bay += area[order[++last]];
            float width = bay / height;
            for (int position = first; position <= last; position++) {
                int d = order[position];
                float tall = area[d] / width, side = tall > width ? tall : width;
                x[d] = left + width / 2;
                y[d] = top - tall / 2;
                top -= tall;
                if (side > longest[d]) over += side - longest[d];
            }
            left += width;
        }
        for (int f = 0; f < flows; f++)
            sum += amount[f] * (fabsf(x[from[f]] - x[to[f]]) + fabsf(y[from[f]] - y[to[f]]));
        cost[k] = sum;
        excess[k] = over;
    }
}
