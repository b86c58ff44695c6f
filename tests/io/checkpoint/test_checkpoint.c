/* Saving and loading. */
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

#include "api/sample.h"

static rowmerge_problem *loaded_from(const char *path, const char *spool)
{
    rowmerge_problem *problem = NULL;
    assert_ok(problem, rowmerge_create(0, 0, &problem));
    assert_ok(problem, rowmerge_set_text(problem, "spool", spool));
    assert_ok(problem, rowmerge_load(problem, path));
    return problem;
}

/* With something in every section. */
static rowmerge_problem *rich_problem(const sample *s, const char *spool)
{
    rowmerge_problem *problem = sample_problem(s, "spool", spool);
    int64_t numbers[256];
    for (int64_t k = 0; k < 256; k++)
        numbers[k] = k * 7 % s->columns;
    assert_ok(problem, rowmerge_set_column_order(problem, numbers));
    assert_ok(problem, rowmerge_set_labels(problem, ROWMERGE_EQUATION, numbers));
    assert_ok(problem, rowmerge_set_datum(problem, (int64_t[256]){1, 0, 1}));
    assert_ok(problem, rowmerge_set_text(problem, "row_order", "label"));
    assert_ok(problem, rowmerge_set_text(problem, "merge", "givens"));
    return problem;
}

static void assert_same_results(rowmerge_problem *problem, rowmerge_problem *other)
{
    static const char *const keys[] = {"rank",   "nnz_r",    "flops",          "condition",
                                       "sigma0", "warnings", "error_estimate", "givens_share"};
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    assert_ok(other, advance(other, ROWMERGE_STAGE_SOLVED));
    for (size_t k = 0; k < sizeof keys / sizeof keys[0]; k++)
        ck_assert_msg(real_of(problem, keys[k]) == real_of(other, keys[k]), "%s differs", keys[k]);
    assert_same_solution(problem, other, 0);
}

START_TEST(a_resumed_run_gives_the_same_bits)
{
    folder place = folder_create();
    for (int features = 0; features <= ALL_FEATURES; features++) {
        sample s = sample_create(6, features, 1);
        for (int stage = 0; stage <= ROWMERGE_STAGE_SOLVED + 1; stage++) {
            const char *spool = (features + stage) % 3 ? "" : place.path;
            rowmerge_problem *problem =
                features % 5 ? rich_problem(&s, spool) : sample_problem(&s, "spool", spool);
            assert_ok(problem, advance(problem, stage));
            if (stage > ROWMERGE_STAGE_SOLVED)
                assert_ok(problem, rowmerge_set_rhs(problem, ROWMERGE_EQUATION, s.kind[0].rhs + 1));
            assert_ok(problem, rowmerge_save(problem, place.file));
            rowmerge_problem *resumed = loaded_from(place.file, stage % 2 ? "" : place.path);
            ck_assert_int_eq(integer_of(resumed, "stage"), integer_of(problem, "stage"));
            assert_same_results(problem, resumed);
            rowmerge_destroy(problem);
        }
        sample_free(&s);
    }
    folder_remove(&place);
}
END_TEST

typedef struct {
    size_t size;
    unsigned char byte[1 << 15];
} content;

static void read_content(const char *path, content *c)
{
    FILE *file = fopen(path, "rb");
    c->size = fread(c->byte, 1, sizeof c->byte, file);
    ck_assert(fclose(file) == 0 && c->size < sizeof c->byte);
}

/* With `reseal`, the checksum is made to fit. */
static void write_content(const char *path, content c, bool reseal)
{
    const uint64_t checksum = reseal ? crc32(0, c.byte, (uInt)c.size - 8) : 0;
    for (size_t k = 0; reseal && k < 8; k++)
        c.byte[c.size - 8 + k] = (unsigned char)(checksum >> 8 * k);
    unlink(path);
    FILE *file = fopen(path, "wb");
    ck_assert(fwrite(c.byte, 1, c.size, file) == c.size && fclose(file) == 0);
}

typedef struct {
    folder place;
    sample s;
    rowmerge_problem *problem;
    content good;
} saved;

static void save_small(saved *state)
{
    state->place = folder_create();
    state->s = sample_create(3, CONSTRAINED | FREE | CORRELATED, 2);
    state->problem = rich_problem(&state->s, "");
    assert_ok(state->problem, advance(state->problem, ROWMERGE_STAGE_SOLVED));
    assert_ok(state->problem, rowmerge_save(state->problem, state->place.file));
    read_content(state->place.file, &state->good);
}

/* The problem must still be what save_small made it. */
static void finish(saved *state)
{
    assert_same_results(state->problem, rich_problem(&state->s, ""));
    rowmerge_destroy(state->problem);
    sample_free(&state->s);
    folder_remove(&state->place);
}

START_TEST(any_damage_or_cut_is_refused)
{
    saved state;
    save_small(&state);
    const char *path = state.place.file;
    for (size_t k = 0; k < 2 * state.good.size; k++) {
        content bad = state.good;
        if (k % 2)
            bad.size = k / 2;
        else
            bad.byte[k / 2] ^= (unsigned char)(1 << k / 2 % 8);
        write_content(path, bad, false);
        assert_fails(state.problem, rowmerge_load(state.problem, path), ROWMERGE_BAD_INPUT,
                     "not a good checkpoint");
    }
    assert_fails(state.problem, rowmerge_load(state.problem, state.place.path), ROWMERGE_FILE_ERROR,
                 "not a regular file");
    assert_fails(state.problem, rowmerge_load(state.problem, "/no/such/file"), ROWMERGE_FILE_ERROR,
                 "/no/such/file");
    assert_fails(state.problem, rowmerge_save(state.problem, "/no/such/file"), ROWMERGE_FILE_ERROR,
                 "/no/such/file");
    finish(&state);
}
END_TEST

START_TEST(damage_under_a_good_checksum_is_refused_or_harmless)
{
    saved state;
    save_small(&state);
    size_t refused = 0;
    for (size_t k = 0; k < 2 * state.good.size; k++) {
        content bad = state.good;
        bad.byte[k / 2] ^= k % 2 ? 1 : 0xc0;
        write_content(state.place.file, bad, true);
        rowmerge_problem *problem = NULL;
        assert_ok(problem, rowmerge_create(0, 0, &problem));
        int status = rowmerge_load(problem, state.place.file);
        refused += status == ROWMERGE_BAD_INPUT;
        if (status == 0)
            status = rowmerge_set_rhs(problem, ROWMERGE_EQUATION, NULL);
        if (status == 0)
            status = advance(problem, ROWMERGE_STAGE_SOLVED);
        ck_assert_msg(status == 0 || status == ROWMERGE_BAD_INPUT || status == ROWMERGE_UNTRUSTWORTHY,
                      "byte %zu: %s", k / 2, rowmerge_message(problem));
        rowmerge_destroy(problem);
    }
    ck_assert_uint_gt(refused, state.good.size / 2);
    finish(&state);
}
END_TEST

START_TEST(a_plain_solution_under_the_options_of_a_fit_is_refused)
{
    enum { KEY_BYTES = 32 };
    const double level = 3;
    saved state;
    save_small(&state);
    content bad = state.good;
    size_t key = 0;
    while (memcmp(bad.byte + key, "snoop", sizeof "snoop") != 0)
        ck_assert_uint_lt(++key, bad.size);
    memcpy(bad.byte + key + KEY_BYTES, &level, sizeof level);
    write_content(state.place.file, bad, true);
    assert_fails(state.problem, rowmerge_load(state.problem, state.place.file), ROWMERGE_BAD_INPUT,
                 "call for a fit");
    finish(&state);
}
END_TEST

START_TEST(a_later_section_is_skipped_only_if_it_says_so)
{
    saved state;
    save_small(&state);
    content later = state.good;
    memcpy(later.byte + later.size - 8, "future\0\0\3\0\0\0\0\0\0\0abc", 20);
    later.size += 19;
    write_content(state.place.file, later, true);
    assert_ok(state.problem, rowmerge_load(state.problem, state.place.file));
    later.byte[state.good.size - 8] = 'F';
    write_content(state.place.file, later, true);
    assert_fails(state.problem, rowmerge_load(state.problem, state.place.file), ROWMERGE_BAD_INPUT,
                 "later release");
    finish(&state);
}
END_TEST

static int stop_at_the_end(void *data, const char *stage, double fraction)
{
    (void)stage;
    return fraction == 1 && (!data || raise(SIGKILL) == 0);
}

START_TEST(a_full_disk_a_cancel_or_a_kill_leaves_the_previous_file)
{
    saved state;
    save_small(&state);
    sample s = sample_create(60, PLAIN, 3);
    rowmerge_problem *large = sample_problem(&s, "threads", "1");
    limit_file_size(200000);
    assert_fails(large, rowmerge_save(large, state.place.file), ROWMERGE_DISK_FULL, state.place.file);
    limit_file_size(-1);
    assert_ok(large, rowmerge_set_progress(large, stop_at_the_end, NULL));
    assert_fails(large, rowmerge_save(large, state.place.file), ROWMERGE_CANCELLED, "save");

    assert_ok(large, rowmerge_set_progress(large, stop_at_the_end, large));
    const pid_t child = fork();
    if (child == 0)
        _exit(rowmerge_save(large, state.place.file));
    int end = 0;
    ck_assert(waitpid(child, &end, 0) == child && WIFSIGNALED(end) && WTERMSIG(end) == SIGKILL);

    assert_ok(state.problem, rowmerge_load(state.problem, state.place.file));
    rowmerge_destroy(large);
    sample_free(&s);
    /* Where the file system has no nameless files, the killed process leaves its unfinished one. */
    char pattern[700];
    glob_t left;
    (void)snprintf(pattern, sizeof pattern, "%s/.rowmerge-%d-*", state.place.path, (int)child);
    if (glob(pattern, 0, NULL, &left) == 0)
        unlink(left.gl_pathv[0]);
    globfree(&left);
    finish(&state);
}
END_TEST

/* The file holds save_small's problem, as the first release wrote it. It is never to be written again. */
START_TEST(a_version_1_file_still_loads)
{
    saved state;
    save_small(&state);
    const char *tree = getenv("top_srcdir");
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/tests/io/checkpoint/version1.checkpoint", tree ? tree : ".");
    rowmerge_problem *old = loaded_from(path, "");
    ck_assert_int_eq(integer_of(old, "stage"), ROWMERGE_STAGE_SOLVED);
    assert_same_solution(state.problem, old, 1e-12);
    for (int refactor = 0; refactor < 2; refactor++) {
        old = loaded_from(path, "");
        assert_ok(old, refactor ? rowmerge_set_text(old, "merge", "auto")
                                : rowmerge_set_integer(old, "refine", 1));
        assert_same_solution(state.problem, old, 1e-12);
    }
    finish(&state);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("checkpoint", a_resumed_run_gives_the_same_bits, any_damage_or_cut_is_refused,
                    damage_under_a_good_checksum_is_refused_or_harmless,
                    a_plain_solution_under_the_options_of_a_fit_is_refused,
                    a_later_section_is_skipped_only_if_it_says_so,
                    a_full_disk_a_cancel_or_a_kill_leaves_the_previous_file, a_version_1_file_still_loads);
}
