//! The examples at the foot of each command's help.

pub(super) const PROGRAM: &str = "\
Examples:
  antidiag map -x short virus.fa reads.fq -o reads.sam
  antidiag semiglobal --circular human.fa orangutan.fa -o comparison.html
  antidiag search --top 10 proteins.fa database.fa.gz -o hits.html
  antidiag edit --literal kitten sitting

Every result is the exact optimum, except that `map -x` and `compare` say of each row what they have proved, and `search` may miss hits.
`antidiag COMMAND --help` lists a command's options.
Exit status: 0 done, 1 bad input or a failed read or write, 2 bad usage.";

pub(super) const GLOBAL: &str = "\
Examples:
  antidiag global human.fa orangutan.fa             one pair
  antidiag global genes.fa --top 1                  each gene's nearest neighbour
  antidiag global genes.fa --format matrix          a table of identities
  antidiag global --paired --band 256 a.fa b.fa     the i-th of a against the i-th of b, in a band
  antidiag global --literal GCATGCG GATTACA --show-matrix";

pub(super) const LOCAL: &str = "\
Examples:
  antidiag local --strand both --hits 10 --min-fraction 0.8 genes.fa genome.fa    each gene's copies
  antidiag local --translate --max-evalue 1e-5 proteins.fa genome.fa              as tblastn
  antidiag local --top 10 --max-evalue 1e-5 --format blast6 proteins.fa database.fa
  antidiag local --literal HEAGAWGHEE PAWHEAE --matrix BLOSUM50";

pub(super) const SEMIGLOBAL: &str = "\
Examples:
  antidiag semiglobal --strand both reads.fq virus.fa          whole reads inside a genome
  antidiag semiglobal --free-ends all --preset emboss a.fa b.fa   as EMBOSS needle
  antidiag semiglobal --free-ends query-start,target-end a.fa b.fa   a's end over b's start";

pub(super) const MAP: &str = "\
Examples:
  antidiag map -x short virus.fa reads.fq -o reads.sam
  antidiag map -x short virus.fa reads_1.fq reads_2.fq --read-group '@RG\\tID:x\\tSM:y'
  antidiag map -x nanopore genome.fa nanopore.fq --format paf

With -x, each row says what is proved of it: `whole` if no alignment of the read scores more anywhere, `part` if none of the row's bases does, `place` if none between the row's own ends does, and else `none`.

Without -x, a mapped read has its best alignment in the whole reference, whatever that costs. An unmapped one has none that reaches both --min-score and --min-fraction, which by default takes about 92% identity.";

pub(super) const SEARCH: &str = "\
Examples:
  antidiag search genes.fa genome.fa                               as blastn
  antidiag search proteins.fa database.fa --top 10 -o hits.html    as blastp
  antidiag search proteins.fa genome.fa --format blast6            as tblastn
  antidiag search proteins.fa database.fa --audit 20               and say how much is missed

Each row is the best alignment at its place, but rows may be missing. `local` misses none, and takes far longer.";

pub(super) const COMPARE: &str = "\
Examples:
  antidiag compare assembly.fa genome.fa -o comparison.html
  antidiag compare human.fa orangutan.fa --preset map-ont --summary
  antidiag compare --each-record strains.fa virus.fa -o differences.vcf

The rows are blocks, in query order. They are found by seeds, and each says what is proved of it, as in `map -x`.";

pub(super) const INDEX: &str = "\
Examples:
  antidiag index genome.fa -o genome.adx
  antidiag index --check genome.adx
  antidiag map -x short genome.adx reads.fq -o reads.bam

A small genome needs no saved index. A large one takes 5.4 bytes a base, on disk and while it is built.";

pub(super) const EDIT: &str = "\
Examples:
  antidiag edit --literal kitten sitting
  antidiag edit --paired -k 500 reads.fa references.fa
  antidiag edit --alphabet text --top 3 typos.txt words.txt    each word's nearest neighbours";

pub(super) const LCS: &str = "\
Examples:
  antidiag lcs --literal --alphabet text ABCBDAB BDCABA --all-optimal 10
  antidiag lcs --score-only a.fa b.fa";

pub(super) const FIND: &str = "\
Examples:
  antidiag find -k 3 guides.fa genome.fa.gz                    every site within 3 edits, on both strands
  antidiag find -k 1 --ambiguous query primers.fa genes.fa     degenerate primers
  antidiag find -k 2 --products 2000 primers.fa genome.fa      the products of a PCR, with their sizes
  antidiag find -k 1 --count guides.fa reads.fq.gz             the reads that hold each guide
  antidiag find barcodes.fa reads.fq.gz                        each barcode's best place in each read";

pub(super) const MERGE: &str = "\
Examples:
  antidiag local q.fa db.fa --format blast6 --shard 1/2 -o part1
  antidiag local q.fa db.fa --format blast6 --shard 2/2 -o part2
  antidiag merge part1 part2 -o hits.blast6";

pub(super) const COMPLETIONS: &str = "\
Examples:
  antidiag completions bash > ~/.local/share/bash-completion/completions/antidiag";

pub(super) const MAN: &str = "\
Examples:
  antidiag man ~/.local/share/man/man1";
