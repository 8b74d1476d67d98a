use std::{fs, path::Path};

use crate::Desk;

fn make_parts(desk: &Desk, job: &str, count: usize, stem: &str) -> String {
    let part = |number: usize| {
        desk.out(&format!("{job} --shard {number}/{count} -o {stem}{number}"));
        format!("{stem}{number}")
    };
    Vec::from_iter((1..=count).rev().map(part)).join(" ")
}

fn without_program_line(text: &str) -> Vec<&str> {
    text.lines()
        .filter(|line| !line.starts_with("@PG"))
        .collect()
}

#[test]
fn merged_parts_are_the_unsharded_run() {
    let desk = Desk::with_reads(30);
    desk.write("lone.fa", ">lone\nACGTTGCATGCATGACGATCGAT\n");
    let formats = [
        "tsv", "pair", "fasta", "paf", "sam", "blast6", "json", "html",
    ];
    let searches = formats
        .map(|format| format!("local genome.fa reads.fa --strand both --top 4 --format {format}"));
    let others = [
        "local reads.fa genome.fa --min-score 60 --format sam",
        "local reads.fa --max-evalue 1e-9 --format blast6",
        "global reads.fa --top 2 --band 3",
        "semiglobal lone.fa reads.fa --score-only --top 5",
        "edit reads.fa reads.fa --paired",
        "global reads.fa --format matrix --min-identity 0.5",
        "global reads.fa --format phylip --identity inner",
        "global reads.fa --format html",
        "local reads.fa genome.fa --format matrix",
        "local reads.fa genome.fa --strand both --min-score 100 --format vcf",
        "local reads.fa genome.fa --hits 3 --circular --preset sr --format sam",
        "local reads.fa genome.fa --hits 3 --top 2 --columns query,target,evalue,gaps",
        "map genome.fa reads.fa --min-score 60 --format html",
        "lcs lone.fa reads.fa --all-optimal 3 --top 4 --format sam",
        "find -k 4 reads.fa genome.fa",
        "find lone.fa reads.fa --top 9",
        "find -k 4 reads.fa genome.fa --format sam",
    ];
    for job in searches.iter().map(String::as_str).chain(others) {
        let [whole, notes] = desk.both(job);
        for count in [1, 7] {
            let [merged, merged_notes] =
                desk.both(&format!("merge {}", make_parts(&desk, job, count, "part")));
            assert_eq!(
                without_program_line(&merged),
                without_program_line(&whole),
                "{job} in {count}"
            );
            assert!(notes.contains(&merged_notes), "{job}: {merged_notes}");
        }
    }
}

#[test]
fn shards_of_a_database_in_blocks_keep_its_e_values() {
    let desk = Desk::with_reads(5000);
    let job = "local genome.fa reads.fa --top 5 --format blast6";
    let parts = make_parts(&desk, &format!("{job} --max-memory 2M"), 3, "part");
    assert_eq!(desk.out(&format!("merge {parts}")), desk.out(job));
    desk.out(&format!("{job} --shard 2/3 -o part2"));
    desk.refuses(
        &format!("merge {parts}"),
        1,
        "part2: this part was made from other inputs than part1, or in other blocks",
    );
}

#[test]
fn wrong_parts_are_refused_by_name() {
    let desk = Desk::with_reads(9);
    make_parts(&desk, "global reads.fa genome.fa", 3, "good");
    make_parts(&desk, "global reads.fa genome.fa --match 7", 3, "settings");
    make_parts(&desk, "global reads.fa reads.fa", 3, "inputs");
    make_parts(&desk, "global reads.fa genome.fa", 2, "halves");
    let whole = desk.read("good1");
    desk.write("cut", &whole[..whole.len() - 5]);
    desk.write("changed", whole.replacen("read", "reed", 1));
    desk.write("future", whole.replacen("part 1", "part 2", 1));
    for (first, message) in [
        ("good2", "good2: part 2/3 is repeated"),
        ("-q", "missing: part 1/3"),
        (
            "settings1",
            "settings1: this part was made with other settings",
        ),
        ("inputs1", "inputs1: this part was made from other inputs"),
        ("halves1", "halves1: this is one of 2 parts"),
        ("cut", "cut: the part is cut short or damaged"),
        ("changed", "changed: the part is cut short or damaged"),
        ("future", "future: the part has format version 2"),
        ("reads.fa", "reads.fa: this is not a part"),
    ] {
        desk.refuses(&format!("merge {first} good2 good3"), 1, message);
        assert!(
            desk.run(&format!("merge {first} good2 good3"))
                .stdout
                .is_empty()
        );
    }
    desk.refuses(
        "merge good1 good2 good3 -o out.sam",
        2,
        "the parts hold tsv",
    );
}

/// These files are what users have stored. They are never made again.
fn desk_with_stored_parts() -> Desk {
    let desk = Desk::new();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/parts-v1");
    for entry in fs::read_dir(stored).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), desk.path(entry.file_name().to_str().unwrap())).unwrap();
    }
    desk
}

/// Release 0.2.0 made the parts and the expected reports of these jobs.
#[test]
fn parts_without_rankings_get_the_same_ranks() {
    let desk = desk_with_stored_parts();
    for (name, job) in [
        (
            "split",
            "local split-reads.fa split-genome.fa --strand both --hits 3 --min-score 40",
        ),
        (
            "ties",
            "global split-reads.fa split-genome.fa --all-optimal 2 --top 2",
        ),
    ] {
        for format in ["sam", "paf"] {
            let job = format!("{job} --format {format}");
            let expected = desk.read(&format!("expected-{name}.{format}"));
            let old = |number: usize| format!("{name}-{format}-{number}.part");
            let new_parts = make_parts(&desk, &job, 2, "new");
            for line in [
                format!("merge {} {}", old(1), old(2)),
                format!("merge {new_parts}"),
                job,
            ] {
                assert_eq!(
                    without_program_line(&desk.out(&line)),
                    without_program_line(&expected),
                    "{line}"
                );
            }
        }
    }
    let sam = desk.read("expected-split.sam");
    for flag in [0, 16, 256, 272, 2048, 2064] {
        let has_flag = |line: &str| line.split('\t').nth(1) == Some(&flag.to_string());
        assert!(sam.lines().any(has_flag), "{flag}");
    }
}

#[test]
fn parts_of_format_version_1_still_merge() {
    let desk = desk_with_stored_parts();
    assert_eq!(
        desk.out("merge tsv-1.part tsv-2.part"),
        desk.read("expected.tsv")
    );
    assert_eq!(
        without_program_line(&desk.out("merge sam-1.part sam-2.part")),
        without_program_line(&desk.read("expected.sam"))
    );
    let page = desk.out("merge html-1.part html-2.part");
    assert!(
        page.contains(r#""total":4"#)
            && page.contains(r#""rows":["GATTACAGATTACA","GATTACAGATTACA"]"#)
    );
}

#[test]
fn empty_records_and_hits_that_cannot_be_written_rank_as_in_one_run() {
    let desk = Desk::new();
    desk.write("q.fa", ">q\nAAAAAAAA\n>none\n\n>r\nCCCA\n");
    desk.write(
        "t.fa",
        ">e1\n\n>e2\n\n>c\nCCCCCCCCCCCCCCCCCCCCCCCC\n>e3\n\n>g\nGGGGGGGGGGGGGGGGGGGGGGGGGGGG\n",
    );
    for job in [
        "global q.fa t.fa --top 1 --format sam",
        "global q.fa t.fa --top 2 --format paf",
        "local q.fa t.fa --top 1 --format blast6",
    ] {
        let merged = desk.out(&format!("merge {}", make_parts(&desk, job, 5, "part")));
        assert_eq!(
            without_program_line(&merged),
            without_program_line(&desk.out(job)),
            "{job}"
        );
    }
}

#[test]
fn a_shard_may_read_a_pipe_where_another_reads_a_file() {
    let desk = Desk::with_reads(5000);
    desk.write("lone.fa", ">lone\nACGTTGCATGCATGACGATCGAT\n");
    for (query, job) in [
        ("lone.fa", "local {} reads.fa --top 3"),
        ("genome.fa", "local {} reads.fa --top 3 --max-memory 2M"),
    ] {
        desk.out(&format!(
            "{} --shard 1/2 -o part1",
            job.replace("{}", query)
        ));
        let mut piped = desk.command(&format!(
            "{} --shard 2/2 -o part2 -q",
            job.replace("{}", "-")
        ));
        assert!(
            piped
                .stdin(fs::File::open(desk.path(query)).unwrap())
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(
            desk.out("merge part1 part2"),
            desk.out(&job.replace("{}", query)),
            "{job}"
        );
    }
}
