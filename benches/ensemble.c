/* The scalar peer of benches/ensemble.py: one bilinear shear building after another, by rtle's own scheme. */
#include <math.h>

enum { STORIES = 7, PEAKS = 5 };

static inline double larger(double a, double b) { return a > b ? a : b; }
static inline double smaller(double a, double b) { return a < b ? a : b; }

/* A model's row holds its stiffnesses, its strengths, its hardening, its two Rayleigh factors and its substeps.
   Its peaks are of drift ratio, displacement, velocity, acceleration and shear, each for every story. */
void run(int models, const double *rows, const double *mass, const double *height, int samples, const double *ground,
         double record_step, double *all_peaks) {
    for (int model = 0; model < models; model++) {
        const double *stiffness = rows + model * (2 * STORIES + 4), *strength = stiffness + STORIES;
        const double hardening = strength[STORIES], drag = strength[STORIES + 1], lag = strength[STORIES + 2];
        const int parts = (int)strength[STORIES + 3];
        const double step = record_step / parts;
        double u[STORIES] = {0}, v[STORIES] = {0}, a[STORIES], plastic[STORIES] = {0}, peaks[PEAKS][STORIES] = {{0}};
        double compliance[STORIES], carry[STORIES], yielding[STORIES], per_height[STORIES], above = 0;
        for (int i = STORIES - 1; i >= 0; i--) {
            const double tie = stiffness[i] * (lag * step / 2 + step * step / 12);
            const double own = mass[i] * (1 + drag * step / 2) + above;
            compliance[i] = 1 / (own + tie);
            carry[i] = tie * compliance[i];
            above = own * carry[i];
            yielding[i] = strength[i] / stiffness[i];
            per_height[i] = 1 / height[i];
        }
        for (int sample = 0; sample < samples; sample++) {
            const double before = sample ? ground[sample - 1] : 0, rise = (ground[sample] - before) / parts;
            for (int part = 1; part <= parts; part++) {
                const double g = before + rise * part;
                double handed = 0, below = 0, u_below = 0, shear = 0;
                for (int i = STORIES - 1; i >= 0; i--) {
                    const double d = i ? u[i] - u[i - 1] : u[i], rate = i ? v[i] - v[i - 1] : v[i];
                    plastic[i] = smaller(larger(plastic[i], d - yielding[i]), d + yielding[i]);
                    const double force = stiffness[i] * (d - (1 - hardening) * plastic[i] + lag * rate);
                    const double load = handed - force - mass[i] * (g + drag * v[i]);
                    a[i] = load * compliance[i];
                    handed = force + carry[i] * load;
                }
                for (int i = 0; i < STORIES; i++) {
                    below = a[i] += carry[i] * below;
                    const double position = u[i] + a[i] * (step * step / 12);
                    peaks[0][i] = larger(peaks[0][i], fabs(position - u_below) * per_height[i]);
                    peaks[1][i] = larger(peaks[1][i], fabs(position));
                    peaks[2][i] = larger(peaks[2][i], fabs(v[i] + a[i] * (step / 2)));
                    peaks[3][i] = larger(peaks[3][i], fabs(a[i] + g));
                    u_below = position;
                    v[i] += a[i] * step;
                    u[i] += v[i] * step;
                }
                for (int i = STORIES - 1; i >= 0; i--) {
                    shear += mass[i] * (a[i] + g);
                    peaks[4][i] = larger(peaks[4][i], fabs(shear));
                }
            }
        }
        for (int i = 0; i < PEAKS * STORIES; i++) all_peaks[model * PEAKS * STORIES + i] = peaks[i / STORIES][i % STORIES];
    }
}

/* The processor's arithmetic limit with no fused operations: independent sums and products in its widest registers,
   with no memory. Gives how many it did. */
#ifdef __AVX512F__
typedef double vector __attribute__((vector_size(64)));
#else
typedef double vector __attribute__((vector_size(32)));
#endif

double sums_and_products(int rounds, double zero, double *result) {
    enum { CHAINS = 6 };
    vector sums[CHAINS], products[CHAINS];
    for (int i = 0; i < CHAINS; i++) sums[i] = products[i] = (vector){zero, 1, 2, 3} + i;
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < CHAINS; i++) sums[i] += zero, products[i] *= 1 + zero;
    }
    for (int i = 0; i < CHAINS; i++) {
        for (unsigned lane = 0; lane < sizeof(vector) / sizeof(double); lane++) *result += sums[i][lane] + products[i][lane];
    }
    return 2.0 * CHAINS * rounds * (sizeof(vector) / sizeof(double));
}
