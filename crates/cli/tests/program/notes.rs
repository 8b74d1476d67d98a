//! Results that are exact and would mislead without a word.

use crate::{Desk, dna, other_strand};

/// The notes of a line, which the second line must not bring.
#[track_caller]
fn notes_only(desk: &Desk, line: &str, words: &str, mended: &str) {
    let notes = &desk.both(line)[1];
    assert!(notes.contains(words), "{line}: {notes}");
    let notes = &desk.both(mended)[1];
    assert!(!notes.contains(words), "{mended}: {notes}");
}

#[test]
fn a_table_of_identities_names_the_odd_sequence() {
    let (desk, gene) = (Desk::new(), dna(1, 600));
    let with = |at: usize, odd: &str| {
        let record = |number: usize| match number == at {
            true => format!(">odd\n{odd}\n"),
            false => format!(">g{number}\n{gene}\n"),
        };
        desk.write(
            "genes.fa",
            format!(
                ">stranger\n{}\n{}",
                dna(2, 600),
                String::from_iter((0..4).map(record))
            ),
        );
    };
    let table = "global genes.fa --format matrix";
    for at in 0..4 {
        with(at, &other_strand(&gene));
        notes_only(
            &desk,
            table,
            "'odd' matches far better on the other strand",
            &format!("{table} --strand both"),
        );
        with(at, &gene[100..400]);
        notes_only(
            &desk,
            table,
            "'odd' has 300 letters where 600",
            "semiglobal --free-ends all genes.fa --format matrix",
        );
        with(
            at,
            &format!("{}{}{}", &gene[..100], "N".repeat(50), &gene[150..]),
        );
        notes_only(
            &desk,
            table,
            "'odd' has a run of N",
            &format!("{table} --ambiguous iupac"),
        );
    }
}

#[test]
fn names_that_other_programs_stumble_over_are_noted() {
    let (desk, gene) = (Desk::new(), dna(1, 100));
    desk.write("odd.fa", format!(">a\n{gene}\n>g:1-100000(+)\n{gene}\n"));
    for words in ["relaxed PHYLIP", "'g:1-100000(+)' has one of"] {
        notes_only(
            &desk,
            "global odd.fa --format phylip",
            words,
            "global odd.fa --format matrix",
        );
    }
    for line in ["map odd.fa odd.fa", "compare odd.fa odd.fa --format vcf"] {
        notes_only(
            &desk,
            line,
            "written as 'g:1-100000%28+%29'",
            "map odd.fa odd.fa --format paf",
        );
    }
}

#[test]
fn chance_overlaps_and_parted_mates_and_ties_are_noted() {
    let desk = Desk::new();
    desk.write(
        "q.fa",
        format!(">r/1\n{}GATTAC\n>r/2\n{}\n", dna(1, 100), dna(2, 100)),
    );
    desk.write("t.fa", format!(">t\nGATTAC{}\n", dna(3, 500)));
    for command in ["semiglobal --free-ends all", "local"] {
        let line = format!("{command} q.fa t.fa --min-identity 0.8");
        notes_only(
            &desk,
            &line,
            "add --min-coverage",
            &format!("{line} --min-coverage 0.8"),
        );
    }
    notes_only(
        &desk,
        "map t.fa q.fa",
        "holds mates",
        "map -x short t.fa q.fa",
    );
    desk.write("b.fa", ">a\nACGTACGT\n>b\nACGTACGA\n");
    let line = "edit -k 1 --free-ends query-end q.fa b.fa";
    notes_only(
        &desk,
        &format!("{line} --top 1"),
        "gets the first",
        &format!("{line} --top 2"),
    );
}

#[test]
fn the_instruction_set_is_named() {
    let desk = Desk::new();
    let best = antidiag_kernel::Simd::available().last().unwrap();
    let line = "edit --literal ab b --explain";
    assert!(desk.both(line)[1].contains(&format!("instruction set: {best}\n")));
    assert!(desk.both(&format!("{line} --simd scalar"))[1].contains("instruction set: scalar"));
    let (absent, needed) = if cfg!(target_arch = "aarch64") {
        ("avx512", "Ice Lake")
    } else {
        ("neon", "Arm CPU")
    };
    desk.refuses(&format!("{line} --simd {absent}"), 2, needed);
}

#[test]
fn no_table_is_written_under_a_pictures_name() {
    let desk = Desk::new();
    for line in [
        "edit --literal a b -o figure.svg",
        "edit --literal a b --report figure.PDF",
        "merge part -o figure.png",
    ] {
        desk.refuses(line, 2, "pictures are not written");
    }
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 0);
}

#[test]
fn a_command_accepts_what_its_help_lists() {
    let desk = Desk::with_reads(2);
    for command in [
        "global",
        "local",
        "semiglobal",
        "edit",
        "lcs",
        "find",
        "map",
        "compare",
        "search",
    ] {
        let help =
            Vec::from_iter(desk.out(&format!("{command} --help")).split_whitespace()).join(" ");
        let listed = |flag: &str, after: &str| {
            let list = help
                .split_once(flag)
                .and_then(|(_, rest)| rest.split_once(after));
            let words = list
                .into_iter()
                .flat_map(|(_, list)| list.split([' ', ',']));
            let words = words
                .take_while(|word| !word.starts_with(['[', '-']) && !word.ends_with(':'))
                .filter(|word| !["", "or"].contains(word));
            Vec::from_iter(words.map(|word| word.trim_end_matches(']')))
        };
        let formats = listed("--format <", "values: ");
        assert!(
            formats.contains(&"tsv") && formats.len() <= 12,
            "{formats:?}"
        );
        let mut choices = Vec::from_iter(formats.iter().map(|format| format!("--format {format}")));
        choices.extend(
            listed("--preset <", "override: ")
                .iter()
                .map(|preset| format!("--preset {preset}")),
        );
        choices.extend(help.contains(" --top <").then(|| "--top 2".into()));
        let ends = if command == "edit" {
            " --free-ends target"
        } else {
            ""
        };
        choices.extend(
            help.contains(" --circular The")
                .then(|| format!("--circular{ends}")),
        );
        for choice in choices {
            let files = if choice.ends_with("phylip") {
                "reads.fa"
            } else {
                "genome.fa reads.fa"
            };
            desk.out(&format!("{command} {files} {choice} -o out"));
        }
    }
}

#[test]
fn what_a_vcf_or_a_table_cannot_show_is_noted() {
    let (desk, genome) = (Desk::new(), dna(1, 3000));
    desk.write("ref.fa", format!(">g\n{genome}\n"));
    desk.write("whole.fa", format!(">r\n{}\n", &genome[..800]));
    desk.write(
        "cut.fa",
        format!(">r\n{}{}\n", &genome[..600], &genome[2100..2300]),
    );
    for (command, words) in [
        ("local", "known bases of the query"),
        ("compare", "1 break between"),
    ] {
        let line = |query: &str| format!("{command} {query} ref.fa --format vcf");
        notes_only(&desk, &line("cut.fa"), words, &line("whole.fa"));
    }
    let changed = [
        &genome[..1000],
        &other_strand(&genome[1000..1001]),
        &genome[1001..],
    ]
    .concat();
    desk.write("strains.fa", format!(">a\n{genome}\n>b\n{changed}\n"));
    let line = "compare strains.fa ref.fa --format vcf";
    notes_only(
        &desk,
        line,
        "no genotype at 1 site",
        &format!("{line} --each-record"),
    );

    desk.write(
        "genes.fa",
        format!(">a\n{}GAT\n>b\nGAT{}\n", dna(2, 200), dna(3, 200)),
    );
    let line = "semiglobal --free-ends all genes.fa --format matrix";
    notes_only(&desk, line, "by chance", &format!("{line} --min-score 40"));
}

#[test]
fn files_in_the_wrong_place_or_command_are_noted() {
    let (desk, genome) = (Desk::new(), dna(1, 3000));
    let reads = |length: usize| {
        String::from_iter((0..30).map(|at| format!(">r{at}\n{}\n", &genome[50 * at..][..length])))
    };
    desk.write("ref.fa", format!(">g\n{genome}\n"));
    for (name, length) in [
        ("tiny.fa", 22),
        ("1.fa", 100),
        ("2.fa", 100),
        ("long.fa", 1500),
    ] {
        desk.write(name, reads(length));
    }
    desk.write("read.ab1", include_bytes!("../../../../data/clone.ab1"));
    for [line, words, mended] in [
        [
            "map -x short 1.fa ref.fa",
            "the reference comes first",
            "map -x short ref.fa 1.fa",
        ],
        [
            "map -x short 1.fa 2.fa",
            "give the genome first",
            "map -x short ref.fa 1.fa 2.fa",
        ],
        [
            "map -x short ref.fa long.fa",
            "try -x nanopore",
            "map -x hifi ref.fa long.fa",
        ],
        [
            "map -x short ref.fa tiny.fa",
            "try -x tiny",
            "map -x tiny ref.fa tiny.fa",
        ],
        [
            "map -x nanopore ref.fa 1.fa",
            "try -x short",
            "map -x nanopore ref.fa long.fa",
        ],
        [
            "search tiny.fa ref.fa",
            "use `antidiag find`",
            "search 1.fa ref.fa",
        ],
        [
            "find -k 1 ref.fa tiny.fa",
            "the patterns come first",
            "find -k 1 tiny.fa ref.fa",
        ],
        [
            "find -k 1 tiny.fa 1.fa 2.fa",
            "all files but the last",
            "find -k 1 tiny.fa 1.fa",
        ],
        [
            "local read.ab1 ref.fa --format vcf",
            "add --min-quality",
            "local read.ab1 ref.fa --format vcf --min-quality 20",
        ],
    ] {
        notes_only(&desk, line, words, mended);
    }
}
