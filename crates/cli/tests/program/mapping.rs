use crate::{Desk, dna, other_strand};

/// A reference with one stretch in two copies, and reads that are unique, repeated, changed and foreign.
fn desk() -> Desk {
    let (desk, [a, repeat, b]) = (Desk::new(), [dna(1, 600), dna(2, 100), dna(3, 600)]);
    desk.write("ref.fa", format!(">one\n{a}{repeat}\n>two\n{b}{repeat}\n"));
    let changed = format!("{}{}", &a[200..230], &a[232..262]);
    let reads = [
        ("unique", a[10..60].into()),
        ("twice", repeat[..50].into()),
        ("gap", other_strand(&changed)),
        ("foreign", dna(4, 50)),
    ];
    desk.write(
        "reads.fa",
        String::from_iter(
            reads.map(|(name, letters): (_, String)| format!(">{name}\n{letters}\n")),
        ),
    );
    desk.write(
        "1.fa",
        format!(
            ">p/1\n{}\n>r/1\n{}\n>u/1\n{}\n",
            &a[10..60],
            &b[500..550],
            &a[..50]
        ),
    );
    desk.write(
        "2.fa",
        format!(
            ">p/2\n{}\n>r/2\n{}\n>u/2\n{}\n",
            other_strand(&a[250..300]),
            other_strand(&repeat[..50]),
            dna(5, 50)
        ),
    );
    desk
}

pub(crate) fn fields(sam: &str, count: usize) -> Vec<String> {
    let first = |line: &str| Vec::from_iter(line.split('\t').take(count)).join(" ");
    sam.lines()
        .filter(|line| !line.starts_with('@'))
        .map(first)
        .collect()
}

#[test]
fn reads_get_their_place_and_quality_or_stay_unmapped() {
    let desk = desk();
    let [sam, said] = desk.both("map ref.fa reads.fa");
    let right = [
        "unique 0 one 11 60 50M",
        "twice 0 one 601 0 50M",
        "gap 16 one 201 60 26M2D34M",
        "foreign 4 * 0 0 *",
    ];
    assert_eq!(fields(&sam, 6), right);
    assert!(
        said.contains("3 of 4 reads mapped (75.0%)") && said.contains("--min-fraction"),
        "{said}"
    );
    assert_eq!(
        fields(&desk.out("map ref.fa reads.fa --cigar eqx --top 2"), 6)[1..3],
        ["twice 0 one 601 0 50=", "twice 256 two 601 0 50="]
    );
    assert_eq!(
        desk.columns(
            "map ref.fa reads.fa --format tsv --min-score 45",
            &[0, 13, 14]
        ),
        ["unique 50= 30", "twice 50= 0", "gap 26=2D34= 42"]
    );
    assert!(
        desk.out("map ref.fa reads.fa --format paf")
            .starts_with("unique\t50\t0\t50\t+\tone\t700\t10\t60\t50\t50\t60\t")
    );
    assert!(
        desk.out("map ref.fa reads.fa --format json")
            .lines()
            .all(|line| line.contains(",\"mapq\":"))
    );
}

#[test]
fn mates_face_each_other_where_they_can() {
    let sam = desk().out("map ref.fa 1.fa 2.fa --read-group @RG\\tID:x\\tSM:y");
    let right = [
        "p 99 one 11 60 50M = 251 290",
        "p 147 one 251 60 50M = 11 -290",
        "r 99 two 501 60 50M = 601 150",
        "r 147 two 601 0 50M = 501 -150",
        "u 73 one 1 60 50M = 1 0",
        "u 133 one 1 0 * = 1 0",
    ];
    assert_eq!(fields(&sam, 9), right);
    assert!(sam.contains("\n@RG\tID:x\tSM:y\n") && sam.matches("\tRG:Z:x").count() == 6);
    assert_eq!(
        fields(&desk().out("map ref.fa 1.fa 2.fa --max-insert 289"), 2)[..2],
        ["p 97", "p 145"]
    );
}

#[test]
fn shards_of_reads_and_mates_merge() {
    let desk = desk();
    for job in [
        "map ref.fa reads.fa",
        "map ref.fa 1.fa 2.fa",
        "map ref.fa reads.fa --top 2 --format paf",
    ] {
        (1..=3).for_each(|number| {
            drop(desk.out(&format!("{job} --shard {number}/3 -o part{number}")))
        });
        assert_eq!(
            fields(&desk.out("merge part1 part2 part3"), 99),
            fields(&desk.out(job), 99),
            "{job}"
        );
    }
}

#[test]
fn mistakes_are_refused_with_their_reason() {
    let desk = desk();
    desk.write("protein.fa", ">p\nMEEPQSDPSVEPPLSQETFSDLWKLL\n");
    desk.write("short.fa", ">p/2\nACGT\n");
    for (line, status, message) in [
        ("map reads.fa ref.fa", 1, "the reference comes first"),
        ("map ref.fa protein.fa", 1, "protein.fa looks like protein"),
        (
            "map ref.fa 1.fa short.fa",
            1,
            "short.fa ends after 1 record",
        ),
        ("map ref.fa 1.fa 2.fa --top 2", 2, "one place each"),
        (
            "map ref.fa reads.fa reads.fa --min-fraction 140",
            2,
            "a share such as",
        ),
        (
            "map ref.fa reads.fa --read-group @RG\\tSM:y",
            2,
            "no ID field",
        ),
        (
            "map ref.fa reads.fa --read-group @RG\\tID:x --format paf",
            2,
            "part of sam",
        ),
        ("map ref.fa reads.fa --match 0", 2, "a match score above 0"),
    ] {
        desk.refuses(line, status, message);
    }
    desk.write("2.fa", desk.read("2.fa").replace(">r/2", ">s/2"));
    desk.refuses(
        "map ref.fa 1.fa 2.fa",
        1,
        "1.fa: record 2 ('r/1') is not the mate of 2.fa: record 2 ('s/2')",
    );
}

#[test]
fn a_share_may_be_written_in_three_ways_and_explain_names_the_methods() {
    let desk = desk();
    for share in ["0.97", "97", "97%"] {
        let job = format!(
            "local reads.fa ref.fa --strand both --min-coverage {share} --min-identity {share}"
        );
        assert_eq!(
            desk.columns(&job, &[0, 1]),
            ["unique one", "twice one", "twice two"]
        );
    }
    let [_, said] = desk.both("global reads.fa --explain --quiet");
    assert!(
        said.contains("route of 6 pairs: ") && said.contains("not by seeds"),
        "{said}"
    );
}
