/* TinyMPC on one least-distance QP: minimise |v|^2, with lower <= normals v <= upper.
 *
 * It is one stage of TinyMPC's problem, whose input is v and whose next state is normals v.
 */
#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    void *solver;
    float *lower, *upper;
    const float *v;
} tiny_block;

/* `gain` is the inverse of (1 + rho) I + rho normals' normals. Both matrices go row by row. */
void tiny_start(tiny_block *block, int rows, int variables, const float *normals, const float *gain,
                float rho, float tolerance);
void tiny_run(tiny_block *block);

#ifdef __cplusplus
}
#endif
