//! `map -x`.

use crate::{Desk, dna, mapping::fields, other_strand};

fn fasta<'a>(records: impl IntoIterator<Item = (String, &'a str)>) -> String {
    String::from_iter(
        records
            .into_iter()
            .map(|(name, letters)| format!(">{name}\n{letters}\n")),
    )
}

/// `ref.fa`; `long.fa` with a chimera, a read across the first record's origin and a foreign one; and 30 pairs in
/// `1.fa` and `2.fa`, and again in `both.fa`.
pub(crate) fn desk() -> Desk {
    let (desk, one, two) = (Desk::new(), dna(1, 6000), dna(2, 3000));
    desk.write("ref.fa", format!(">one\n{one}\n>two\n{two}\n"));
    let chimera = [&one[1000..1800], "N", &other_strand(&two[500..1000])].concat();
    let around = [&one[5400..], &one[..400]].concat();
    desk.write(
        "long.fa",
        format!(
            ">chimera\n{chimera}\n>around\n{around}\n>foreign\n{}\n",
            dna(3, 500)
        ),
    );
    let pairs = Vec::from_iter((0..30).map(|at| {
        [
            one[150 * at..][..100].into(),
            other_strand(&one[151 * at + 1200..][..100]),
        ]
    }));
    let mates = |mate: usize| {
        (0..30)
            .map(move |at| format!("SRR1.{at}.{}", mate + 1))
            .zip(pairs.iter().map(move |pair| &*pair[mate]))
    };
    desk.write("1.fa", fasta(mates(0)));
    desk.write("2.fa", fasta(mates(1)));
    desk.write(
        "both.fa",
        fasta(mates(0).zip(mates(1)).flat_map(<[_; 2]>::from)),
    );
    desk
}

#[test]
fn a_split_read_has_linked_rows_that_say_what_is_proved() {
    let desk = desk();
    let [sam, said] = desk.both("map -x nanopore ref.fa long.fa --circular --effort full");
    let right = [
        "chimera 0 one 1001 60 800M501S",
        "chimera 2064 two 501 60 500M801H",
        "around 0 one 5401 60 600M400S",
        "around 2048 one 1 60 600H400M",
        "foreign 4 * 0 0 *",
    ];
    assert_eq!(fields(&sam, 6), right);
    let lines = Vec::from_iter(sam.lines().filter(|line| !line.starts_with('@')));
    assert!(
        lines[0].ends_with("\tSA:Z:two,501,-,500M801S,60,0;\tpv:Z:whole"),
        "{}",
        lines[0]
    );
    assert!(lines[1].ends_with("pv:Z:part") && lines[4].ends_with("pv:Z:whole"));
    assert!(
        said.contains("proved of 4 rows: 25.0% whole, 75.0% part"),
        "{said}"
    );
    for (format, sign) in [
        ("tsv", "\twhole\n"),
        ("json", "\"proved\":\"whole\""),
        ("paf", "pv:Z:whole"),
        ("pair", "Proved:"),
        ("html", "whole"),
    ] {
        assert!(
            desk.out(&format!(
                "map -x hifi ref.fa long.fa --format {format} --effort full"
            ))
            .contains(sign),
            "{format}"
        );
    }
}

#[test]
fn mates_are_the_same_in_one_file_or_two_and_their_insert_is_learned() {
    let desk = desk();
    let [sam, said] = desk.both("map -x short ref.fa 1.fa 2.fa");
    assert_eq!(
        fields(&sam, 9)[..2],
        [
            "SRR1.0 99 one 1 60 100M = 1201 1300",
            "SRR1.0 147 one 1201 60 100M = 1 -1300"
        ]
    );
    assert!(
        said.contains("the median insert is 1315; 100.0% of 30 pairs are proper"),
        "{said}"
    );
    assert_eq!(
        fields(&desk.out("map -x sr ref.fa both.fa"), 99),
        fields(&sam, 99)
    );
    assert_eq!(
        fields(
            &desk.out("map -x short ref.fa both.fa --max-insert 1299"),
            2
        )[0],
        "SRR1.0 97"
    );
    assert_eq!(
        fields(
            &desk.out("map -x short ref.fa both.fa --strand forward"),
            99
        ),
        fields(&sam, 99)
    );
    assert_eq!(
        fields(&desk.out("map -x short ref.fa both.fa --strand reverse"), 2)[0],
        "SRR1.0 77"
    );
    desk.write(
        "mixed.fa",
        format!(">alone\n{}\n{}", dna(2, 100), desk.read("both.fa")),
    );
    assert_eq!(
        fields(&desk.out("map -x short ref.fa mixed.fa"), 2)[..2],
        ["alone 0", "SRR1.0 99"]
    );
}

#[test]
fn a_record_that_is_given_twice_is_one_place() {
    let desk = desk();
    desk.write("twice.fa", desk.read("ref.fa").repeat(2));
    desk.write(
        "copy.fa",
        desk.read("ref.fa") + &desk.read("ref.fa").replace('>', ">other_"),
    );
    let qualities = |reference: &str| {
        desk.columns(
            &format!("map -x short {reference} 1.fa --secondary 3 --columns mapq"),
            &[0],
        )
    };
    assert_eq!(qualities("twice.fa"), ["60"; 30]);
    assert_eq!(qualities("copy.fa"), ["0"; 60]);
}

#[test]
fn shards_threads_and_memory_change_nothing() {
    let desk = desk();
    for job in [
        "map -x short ref.fa both.fa",
        "map -x tiny ref.fa 1.fa 2.fa --format paf",
        "map -x nanopore ref.fa long.fa 1.fa --format tsv",
    ] {
        for number in 1..=3 {
            desk.out(&format!(
                "{job} --shard {number}/3 -t {number} --max-memory 16M -o part{number}"
            ));
        }
        assert_eq!(
            fields(&desk.out("merge part1 part2 part3"), 99),
            fields(&desk.out(job), 99),
            "{job}"
        );
    }
}

#[test]
fn mistakes_are_refused_and_plain_map_points_here() {
    let desk = desk();
    for (line, status, message) in [
        ("map -x short ref.fa 1.fa ./1.fa", 2, "given twice"),
        (
            "map -x short ref.fa 1.fa 2.fa both.fa",
            2,
            "one file of reads",
        ),
        (
            "map -x pacbio ref.fa 1.fa",
            2,
            "not one of short, tiny, nanopore",
        ),
        ("map ref.fa 1.fa --clip-cost 5", 2, "--reads"),
        (
            "map -x short ref.fa 1.fa --clip-cost -1",
            2,
            "cannot be negative",
        ),
        ("map -x short ref.fa 1.fa --within 5", 2, "--secondary"),
        ("map -x short ref.fa 1.fa --top 2", 2, "--secondary"),
        ("map -x hifi ref.fa 1.fa --effort -1", 2, "a number from 0"),
        ("map -x hifi ref.fa 1.fa --max-insert 9", 2, "is for mates"),
        (
            "map -x hifi ref.fa 1.fa --max-memory 100K",
            1,
            "does not fit --max-memory",
        ),
        ("map ref.fa 1.fa --columns proved", 2, "map -x"),
    ] {
        desk.refuses(line, status, message);
    }
    desk.write("noisy.fa", format!(">read\n{}\n", dna(9, 2000)));
    assert!(desk.both("map ref.fa noisy.fa")[1].contains("-x nanopore"));
}

#[test]
fn a_proof_takes_only_places_of_the_same_letters_for_rivals() {
    let (desk, genome) = (Desk::new(), dna(1, 5000));
    desk.write("ref.fa", format!(">g\n{genome}\n"));
    let qualities = |read: &str, reference: &str| {
        desk.write("read.fa", format!(">r\n{read}\n"));
        let line = format!(
            "map -x nanopore {reference} read.fa --effort full --format tsv --columns mapq"
        );
        desk.columns(&line, &[0])
    };
    let split = [&genome[3000..3300], &genome[500..800]].concat();
    assert_eq!(qualities(&split, "ref.fa"), ["60", "60"]);

    // No seed is left, so only the proof finds this one.
    let change = |(at, base)| match (at % 9, base) {
        (0, 'A') => 'C',
        (0, _) => 'A',
        _ => base,
    };
    let noisy = String::from_iter(genome[1000..1300].chars().enumerate().map(change));
    assert_eq!(qualities(&noisy, "ref.fa"), ["60"]);
    desk.write("twice.fa", format!(">g\n{genome}{}\n", &genome[900..1400]));
    assert_eq!(qualities(&noisy, "twice.fa"), ["0"]);
}

#[test]
fn a_few_bases_beyond_an_origin_make_no_row() {
    let (desk, genome) = (Desk::new(), dna(1, 5000));
    desk.write("ref.fa", format!(">g\n{genome}\n"));
    desk.write(
        "read.fa",
        format!(">r\n{}{}\n", &genome[4998..], &genome[..98]),
    );
    let sam = desk.out("map -x short --circular ref.fa read.fa");
    assert_eq!(fields(&sam, 6), ["r 0 g 1 60 2S98M"]);
}

#[test]
fn a_repeated_record_is_one_place_after_a_namesake_too() {
    let (desk, other, own) = (Desk::new(), dna(1, 500), dna(2, 500));
    desk.write("ref.fa", format!(">g\n{other}\n>g\n{own}\n>g\n{own}\n"));
    desk.write("read.fa", format!(">r\n{}\n", &own[100..200]));
    let line = "map -x short ref.fa read.fa --format tsv --columns mapq";
    assert_eq!(desk.columns(line, &[0]), ["60"]);
}
