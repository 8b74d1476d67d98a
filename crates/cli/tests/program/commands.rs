use crate::Desk;

const SCORE_AND_CIGAR: &[usize] = &[3, 13];

#[test]
fn known_answers() {
    let desk = Desk::new();
    desk.write("costs", "  A C -\nA 0 5 1.5\nC 5 0 4\n- 0.25 4 0\n");
    for (line, expected) in [
        (
            "global --literal GCGTCGAAAACTG GCGTCGAAAAAACTG",
            "17 6=2D7=",
        ),
        ("global --literal ACGTACGT acguacg", "7 7=1I"),
        (
            "global --literal ACGT AGT --gap-open -0.25 --gap-extend 0.5",
            "5.25 1=1I2=",
        ),
        ("global --literal ACRT ACGT --ambiguous iupac", "8 4="),
        (
            "global --literal ACNT ACNT --ambiguous mismatch",
            "3 2=1X1=",
        ),
        ("global --literal ACGT ACCT --preset emboss", "11 2=1X1="),
        ("local --literal HEAGAWGHEE PAWHEAE", "17 3="),
        ("local --literal AAAA CCCC", "0 *"),
        ("semiglobal --literal GAAT AGAATA", "8 4="),
        ("edit --literal kitten sitting", "3 1X3=1X1=1D"),
        ("edit --literal Müller muller", "2 2X4="),
        ("edit --literal CAC CC --costs costs", "1.5 1=1I1="),
        ("edit --literal CC CAC --costs costs", "0.25 1=1D1="),
        ("edit --literal AC AG --substitution-cost 3", "2 1=1I1D"),
        ("lcs --literal ACGT AGGT --band 0", "3 1=1X2="),
        ("find --literal GATTACA CCGATCACAGG", "1 3=1X3="),
    ] {
        assert_eq!(desk.columns(line, SCORE_AND_CIGAR), [expected], "{line}");
    }
    assert_eq!(
        desk.columns("lcs --literal --alphabet text a\tb\\c a\tb\\", &[3, 14]),
        ["4 a\\tb\\\\"]
    );
}

#[test]
fn each_pairing_lists_its_pairs_in_order() {
    let desk = Desk::new();
    desk.write("a.fa", ">a\nAAAA\n>b\nCCCC\n>c\nAAAC\n");
    desk.write("x.fa", ">x\nCCCC\n>y\nAAAA\n>z\nAAAA\n");
    let pairs = |line: &str| desk.columns(line, &[0, 1]).concat().replace(' ', "");
    assert_eq!(pairs("global a.fa x.fa"), "axayazbxbybzcxcycz");
    assert_eq!(pairs("global a.fa"), "abacbc");
    assert_eq!(pairs("global a.fa --top 1"), "acbcca");
    assert_eq!(pairs("global a.fa x.fa --paired"), "axbycz");
    assert_eq!(pairs("global a.fa x.fa --top 2"), "ayazbxbycycz");
    assert_eq!(pairs("global a.fa x.fa --min-score 8"), "ayazbx");
    assert_eq!(pairs("edit a.fa x.fa -k 0"), "ayazbx");
    assert_eq!(pairs("find a.fa x.fa -k 0"), "bxayaz");
    assert_eq!(pairs("find a.fa x.fa -k 1 --top 1"), "aybxcy");
}

#[test]
fn a_word_list_gives_nearest_neighbours() {
    let desk = Desk::new();
    desk.write("words", "apple\nnaïve\nnative\nknave\n");
    desk.write("typos", "naive\n");
    assert_eq!(
        desk.columns("edit --alphabet text --top 2 typos words", &[0, 1, 3]),
        ["1 2 1", "1 3 1"]
    );
}

#[test]
fn output_is_the_same_however_it_is_run() {
    let desk = Desk::with_reads(5000);
    desk.write("lone.fa", ">lone\nACGTTGCATGCATGACGATCGAT\n");
    for job in [
        "local reads.fa genome.fa --strand both",
        "local genome.fa reads.fa --top 7 --format blast6",
        "edit lone.fa reads.fa --top 9",
        "find -k 8 lone.fa reads.fa --top 50",
    ] {
        let expected = desk.out(&format!("{job} -t 1"));
        assert!(expected.lines().count() > 5, "{job}");
        for way in ["-t 3", "--max-memory 2M"] {
            assert!(desk.out(&format!("{job} {way}")) == expected, "{job} {way}");
        }
    }
}

#[test]
fn one_file_is_searched_in_blocks_too() {
    let desk = Desk::new();
    desk.write(
        "wide.fa",
        String::from_iter((0..9).map(|index| {
            format!(
                ">{index}{}\n{}\n",
                "n".repeat(200_000),
                "ACG".repeat(index + 1)
            )
        })),
    );
    for job in ["global wide.fa --score-only", "global wide.fa --top 2"] {
        assert!(
            desk.out(&format!("{job} --max-memory 2M")) == desk.out(job),
            "{job}"
        );
    }
}

#[test]
fn all_optimal_starts_with_the_usual_alignment_and_says_if_there_are_more() {
    let desk = Desk::new();
    assert_eq!(
        desk.columns("edit --literal AAA AA --all-optimal 9", &[13]),
        ["1I2=", "1=1I1=", "2=1I"]
    );
    assert!(
        desk.both("edit --literal AAA AA --all-optimal 2")[1]
            .contains("more optimal alignments exist for 1 pair")
    );
    assert!(!desk.both("edit --literal AAA AA --all-optimal 3")[1].contains("more"));
}

#[test]
fn the_matrix_shows_the_path() {
    let shown = Desk::new().out("edit --literal AG AC --show-matrix");
    assert!(
        shown.ends_with("      A  C\n  [0] 1  2\nA  1 [0] 1\nG  2  1 [1]\n"),
        "{shown}"
    );
}

#[test]
fn doubtful_literals_get_a_note() {
    let desk = Desk::with_reads(1);
    assert!(desk.both("find --literal GATTACA genome.fa")[1].contains("not that file's content"));
    assert!(desk.both("edit --literal cut CTT")[1].contains("read as DNA"));
}

#[test]
fn the_band_note_counts_alignments_at_the_edge() {
    let said =
        &Desk::new().both("global --band 2 --literal TTGACCATGCAGTCAGGCTA GACCATGCAGTCAGGCTACC")[1];
    assert!(
        said.contains("1 of 1 alignment touched the band's edge"),
        "{said}"
    );
}

#[test]
fn mistakes_are_refused_with_their_reason() {
    let desk = Desk::with_reads(3);
    desk.write("long.fa", format!(">long\n{}\n", "ACGT".repeat(100_000)));
    for (line, status, message) in [
        (
            "global --literal ACGT ACGT --match 0.125",
            2,
            "two decimals",
        ),
        (
            "global --literal ACGT ACGT --gap-open 9999999",
            2,
            "too large",
        ),
        (
            "global --literal ACGT ACGT --matrix BLOSUM99",
            2,
            "is not one of BLOSUM45",
        ),
        (
            "global --literal HEAG HEAG --strand both",
            2,
            "--strand is for DNA",
        ),
        (
            "global --literal HEAG HEAG --format sam",
            2,
            "sam cannot hold protein",
        ),
        ("global --literal ACGT", 2, "two sequences"),
        ("global ACGT ACGT", 1, "add --literal"),
        ("global reads.fa --format blast6", 2, "only `local`"),
        (
            "local reads.fa --format blast6 --preset emboss",
            2,
            "none are published",
        ),
        (
            "local reads.fa --format paf --score-only",
            2,
            "needs the alignments",
        ),
        ("local reads.fa --shard 3/2 -o part", 2, "1 <= I <= N"),
        (
            "local reads.fa genome.fa --paired",
            1,
            "genome.fa ends after 2 records",
        ),
        (
            "local reads.fa genome.fa --show-matrix",
            1,
            "up to 100 x 100",
        ),
        ("global long.fa long.fa --all-optimal 2", 1, "whole table"),
        (
            "global long.fa long.fa --max-memory 4M",
            1,
            "'long' of long.fa does not fit --max-memory",
        ),
    ] {
        desk.refuses(line, status, message);
    }
}

#[test]
fn each_command_has_examples_completions_and_a_man_page() {
    let desk = Desk::new();
    desk.out("man pages");
    for command in [
        "global",
        "local",
        "semiglobal",
        "edit",
        "lcs",
        "find",
        "map",
        "merge",
    ] {
        assert!(
            desk.out(&format!("{command} --help"))
                .contains(&format!("  antidiag {command} "))
        );
        assert!(desk.out("completions bash").contains(command));
        assert!(
            desk.read(&format!("pages/antidiag-{command}.1"))
                .contains(".SH OPTIONS")
        );
    }
}
