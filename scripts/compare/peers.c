/* Runs one peer library over a workload on one thread and prints a score per pair.
 * usage: peers PEER QUERY.fa [TARGET.fa]    (one line per sequence; no target: all against all)
 * DNA scoring: match 2, mismatch -4, a gap of length L costs 4 + 2L. */
#define _GNU_SOURCE
#include <edlib.h>
#include <ksw2.h>
#include <malloc.h>
#include <parasail.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "wavefront/wavefront_align.h"

enum { MATCH = 2, MISMATCH = 4, OPEN = 4, EXTEND = 2, LONG_OPEN = 24, LONG_EXTEND = 1, BAND = 256 };
typedef struct { char *text; int len; } Seq;
typedef int (*Peer)(Seq query, Seq target);
static const char BASES[] = "ACGT";
static parasail_matrix_t *dna;

static int load(const char *path, Seq **seqs) {
  FILE *file = fopen(path, "r");
  if (!file) { perror(path); exit(1); }
  char *line = NULL; size_t size = 0; ssize_t got; int count = 0, room = 0;
  while ((got = getline(&line, &size, file)) > 0) {
    if (line[0] == '>') continue;
    if (count == room) *seqs = realloc(*seqs, (room = 2 * room + 64) * sizeof(Seq));
    (*seqs)[count++] = (Seq){strndup(line, got - 1), got - 1};
  }
  fclose(file);
  return count;
}

static int parasail_traced(parasail_function_t *align, Seq q, Seq t, const parasail_matrix_t *matrix) {
  int open = matrix == dna ? OPEN : 11, extend = matrix == dna ? EXTEND : 1;
  parasail_result_t *result = align(q.text, q.len, t.text, t.len, open + extend, extend, matrix);
  parasail_cigar_free(parasail_result_get_cigar(result, q.text, q.len, t.text, t.len, matrix));
  int score = result->score;
  parasail_result_free(result);
  return score;
}
static bool fits_16_bits(Seq q, Seq t) { return q.len + t.len < 10000; }
static int parasail_infix(Seq q, Seq t) {
  return parasail_traced(fits_16_bits(q, t) ? parasail_sg_dx_trace_scan_16 : parasail_sg_dx_trace_scan_32, q, t, dna);
}
static int parasail_local_traced(Seq q, Seq t) {
  return parasail_traced(fits_16_bits(q, t) ? parasail_sw_trace_scan_16 : parasail_sw_trace_scan_32, q, t, dna);
}
static int parasail_local_score(Seq q, Seq t) {
  parasail_result_t *result = parasail_sw_scan_32(q.text, q.len, t.text, t.len, OPEN + EXTEND, EXTEND, dna);
  int score = result->score;
  parasail_result_free(result);
  return score;
}
static int parasail_infix_score(Seq q, Seq t) {
  parasail_result_t *result = parasail_sg_dx_scan_32(q.text, q.len, t.text, t.len, OPEN + EXTEND, EXTEND, dna);
  int score = result->score;
  parasail_result_free(result);
  return score;
}
static int parasail_protein(Seq q, Seq t) {
  return parasail_traced(parasail_nw_trace_scan_16, q, t, parasail_matrix_lookup("blosum62"));
}

/* Both strands, scores only: less than antidiag is asked for, so the comparison favours the peer. */
static int parasail_local(Seq q, Seq t) {
  char reverse[q.len];
  for (int i = 0; i < q.len; i++) {
    const char *base = strchr(BASES, q.text[q.len - 1 - i]);
    reverse[i] = base ? BASES[3 - (base - BASES)] : 'N';
  }
  int best = 0;
  for (int strand = 0; strand < 2; strand++) {
    parasail_result_t *result = parasail_sw_striped_sat(strand ? reverse : q.text, q.len, t.text, t.len, OPEN + EXTEND, EXTEND, dna);
    if (result->score > best) best = result->score;
    parasail_result_free(result);
  }
  return best;
}

static int ksw2(Seq q, Seq t, int band, bool two_pieces) {
  int8_t matrix[25];
  for (int i = 0; i < 25; i++) matrix[i] = i / 5 == i % 5 ? MATCH : -MISMATCH;
  uint8_t *codes = malloc(q.len + t.len);
  for (int i = 0; i < q.len + t.len; i++) {
    const char *base = strchr(BASES, i < q.len ? q.text[i] : t.text[i - q.len]);
    codes[i] = base ? base - BASES : 4;
  }
  static ksw_extz_t result;
  if (two_pieces)
    ksw_extd2_sse(NULL, q.len, codes, t.len, codes + q.len, 5, matrix, OPEN, EXTEND, LONG_OPEN, LONG_EXTEND, band, -1, 0,
                  KSW_EZ_APPROX_MAX, &result);
  else
    ksw_extz2_sse(NULL, q.len, codes, t.len, codes + q.len, 5, matrix, OPEN, EXTEND, band, -1, 0, KSW_EZ_APPROX_MAX, &result);
  free(codes);
  return result.score;
}
static int ksw2_full(Seq q, Seq t) { return ksw2(q, t, -1, false); }
static int ksw2_two_pieces(Seq q, Seq t) { return ksw2(q, t, -1, true); }
/* ksw2's band is symmetric; this radius gives it as many diagonals as antidiag's band has. */
static int ksw2_banded(Seq q, Seq t) { return ksw2(q, t, BAND + (abs(q.len - t.len) + 1) / 2, false); }

static int biwfa(Seq q, Seq t) {
  /* The same optimum as penalties with a match of zero, halved. */
  static affine_penalties_t penalties = {0, MISMATCH + MATCH, OPEN, EXTEND + MATCH / 2};
  static wavefront_aligner_t *aligner;
  if (!aligner) {
    wavefront_aligner_attr_t options = wavefront_aligner_attr_default;
    options.distance_metric = gap_affine;
    options.heuristic.strategy = wf_heuristic_none;
    options.memory_mode = wavefront_memory_ultralow;
    options.affine_penalties = penalties;
    aligner = wavefront_aligner_new(&options);
  }
  wavefront_align(aligner, q.text, q.len, t.text, t.len);
  return cigar_score_gap_affine(aligner->cigar, &penalties) + (q.len + t.len) * MATCH / 2;
}

static int wfa_two_pieces(Seq q, Seq t) {
  /* Twice the penalties with a match of zero. */
  static affine2p_penalties_t penalties = {
      0, 2 * (MISMATCH + MATCH), 2 * OPEN, 2 * EXTEND + MATCH, 2 * LONG_OPEN, 2 * LONG_EXTEND + MATCH};
  wavefront_aligner_attr_t options = wavefront_aligner_attr_default;
  options.distance_metric = gap_affine_2p;
  options.heuristic.strategy = wf_heuristic_none;
  options.alignment_scope = compute_score;
  options.affine2p_penalties = penalties;
  wavefront_aligner_t *aligner = wavefront_aligner_new(&options);
  wavefront_align(aligner, q.text, q.len, t.text, t.len);
  int score = (aligner->cigar->score + (q.len + t.len) * MATCH) / 2;
  wavefront_aligner_delete(aligner);
  return score;
}

static int edlib(Seq q, Seq t) {
  EdlibAlignResult result = edlibAlign(q.text, q.len, t.text, t.len, edlibNewAlignConfig(-1, EDLIB_MODE_NW, EDLIB_TASK_PATH, NULL, 0));
  int distance = result.editDistance;
  edlibFreeAlignResult(result);
  return distance;
}

static const struct { const char *name; Peer run; } PEERS[] = {
    {"parasail-infix", parasail_infix}, {"parasail-local", parasail_local}, {"ksw2", ksw2_full},
    {"ksw2-banded", ksw2_banded}, {"biwfa", biwfa}, {"edlib", edlib}, {"parasail-protein", parasail_protein},
    {"ksw2-two-pieces", ksw2_two_pieces}, {"wfa-two-pieces", wfa_two_pieces}, {"parasail-local-traced", parasail_local_traced},
    {"parasail-local-score", parasail_local_score}, {"parasail-infix-score", parasail_infix_score},
};

int main(int argc, char **argv) {
  Peer run = NULL;
  for (size_t i = 0; argc > 2 && i < sizeof PEERS / sizeof *PEERS; i++)
    if (!strcmp(argv[1], PEERS[i].name)) run = PEERS[i].run;
  if (!run) { fputs("usage: peers PEER QUERY.fa [TARGET.fa]\n", stderr); return 2; }
  /* Keep freed memory, so that no peer pays for fresh pages on every pair. */
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  dna = parasail_matrix_create("ACGTNRYKMSWBDHV", MATCH, -MISMATCH);
  Seq *queries = NULL, *targets = NULL;
  int query_count = load(argv[2], &queries), target_count = argc > 3 ? load(argv[3], &targets) : 0;
  for (int i = 0; i < query_count; i++)
    if (target_count) printf("%d\n", run(queries[i], targets[target_count == 1 ? 0 : i]));
    else for (int j = i + 1; j < query_count; j++) printf("%d\n", run(queries[i], queries[j]));
  return 0;
}
