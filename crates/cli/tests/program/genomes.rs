//! `compare`.

use crate::{Desk, dna, other_strand};

fn with_snp(genome: &str, at: usize) -> String {
    let other = if &genome[at..=at] == "A" { "C" } else { "A" };
    [&genome[..at], other, &genome[at + 1..]].concat()
}

/// `ref.fa`; a draft with an inversion, a SNP and a foreign contig; and a genome that has the SNP in one of two copies.
fn desk() -> Desk {
    let (desk, genome) = (Desk::new(), dna(1, 9000));
    let strain = with_snp(&genome, 500);
    let inverted = [
        &strain[..2000],
        "N",
        &other_strand(&strain[2000..3000]),
        "N",
        &strain[3000..6000],
    ]
    .concat();
    desk.write("ref.fa", format!(">chr\n{genome}\n"));
    desk.write(
        "draft.1.fa",
        format!(">a\n{inverted}\n>b\n{}\n", dna(2, 1998)),
    );
    desk.write(
        "twice.fa",
        format!(">a\n{}\n>b\n{}\n", &strain[..1000], with_snp(&genome, 7000)),
    );
    desk
}

#[test]
fn blocks_come_in_query_order_and_add_up() {
    let desk = desk();
    let blocks = desk.columns("compare draft.1.fa ref.fa", &[0, 2, 7, 8]);
    assert_eq!(blocks, ["a + 1 2000", "a - 2001 3000", "a + 3001 6000"]);
    let summary = desk.columns(
        "compare draft.1.fa twice.fa ref.fa --summary",
        &[0, 1, 2, 3, 4, 5, 6, 7],
    );
    assert_eq!(
        summary,
        [
            "draft.1 ref 0.999833 0.7500 0.6667 1 0 2",
            "twice ref 0.999800 1.0000 1.0000 2 0 0"
        ]
    );
    assert_eq!(
        desk.columns("compare twice.fa ref.fa --summary --each-record", &[0]),
        ["a", "b"]
    );
    desk.refuses(
        "compare twice.fa ref.fa --summary --format paf",
        2,
        "--summary",
    );
}

#[test]
fn a_genotype_is_missing_without_a_row_or_between_two_that_disagree() {
    let vcf = desk().out("compare draft.1.fa twice.fa ref.fa --format vcf");
    let lines = vcf.lines().filter(|line| !line.starts_with("##"));
    let calls = Vec::from_iter(lines.map(|line| {
        let fields = Vec::from_iter(line.split('\t'));
        [fields[1], fields[9], fields[10]].join(" ")
    }));
    assert_eq!(calls, ["POS draft.1 twice", "501 1 .", "7001 . 1"]);
}

#[test]
fn shards_merge_in_every_form() {
    let desk = desk();
    for form in [
        "--format paf",
        "--format vcf",
        "--format html",
        "--summary --format json",
    ] {
        let job = format!("compare draft.1.fa twice.fa ref.fa {form}");
        for shard in 1..=2 {
            desk.out(&format!("{job} --shard {shard}/2 -o {shard}.part"));
        }
        assert_eq!(desk.out("merge 1.part 2.part"), desk.out(&job), "{form}");
    }
}

#[test]
fn a_forced_alignment_of_a_rearranged_query_names_compare() {
    let (desk, genome) = (Desk::new(), dna(1, 3000));
    desk.write("ref.fa", format!(">chr\n{genome}\n"));
    let inverted = [
        &genome[..1000],
        &other_strand(&genome[1000..1600]),
        &genome[1600..],
    ]
    .concat();
    let moved = [
        &genome[..500],
        &genome[1000..2800],
        &genome[500..1000],
        &genome[2800..],
    ]
    .concat();
    let deleted = [&genome[..1000], &genome[1300..]].concat();
    for (last, is_named) in [
        (other_strand(&genome), true),
        (inverted, true),
        (moved, true),
        (deleted, false),
    ] {
        desk.write("strains.fa", format!(">same\n{genome}\n>last\n{last}\n"));
        let [_, said] = desk.both("global strains.fa ref.fa --format vcf");
        assert_eq!(said.contains("antidiag compare"), is_named, "{said}");
    }
}
