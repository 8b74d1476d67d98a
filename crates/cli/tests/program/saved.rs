//! Saved indexes, BAM, and what reads bring with them.

use std::{fs, io::Cursor};

use noodles_sam::alignment::io::Write;

use crate::{Desk, dna, seeded::desk};

/// Without the line that holds the command.
fn lines(sam: &str) -> Vec<&str> {
    Vec::from_iter(sam.lines().filter(|line| !line.starts_with("@PG")))
}

fn bam_as_sam(desk: &Desk, name: &str) -> String {
    let bytes = fs::read(desk.path(name)).unwrap();
    let mut reader = noodles_bam::io::Reader::new(Cursor::new(bytes));
    let header = reader.read_header().unwrap();
    let mut writer = noodles_sam::io::Writer::new(Vec::new());
    writer.write_header(&header).unwrap();
    for record in reader.records() {
        writer
            .write_alignment_record(&header, &record.unwrap())
            .unwrap();
    }
    String::from_utf8(writer.into_inner()).unwrap()
}

#[test]
fn an_index_stands_for_its_sequences() {
    let desk = desk();
    desk.out("index ref.fa -o ref.adx");
    desk.out("index --check ref.adx");
    for line in [
        "map -x short REF 1.fa 2.fa",
        "map -x nanopore --circular REF long.fa",
        "map REF 1.fa",
        "local --top 1 --strand both long.fa REF",
        "find -k 1 1.fa REF",
    ] {
        let [plain, saved] = ["ref.fa", "ref.adx"].map(|name| desk.out(&line.replace("REF", name)));
        assert_eq!(lines(&plain), lines(&saved), "{line}");
        assert!(lines(&plain).len() > 2, "{line}");
    }
}

#[test]
fn a_damaged_index_is_refused_by_name() {
    let desk = desk();
    desk.out("index ref.fa -o ref.adx");
    let mut bytes = fs::read(desk.path("ref.adx")).unwrap();
    desk.write("cut.adx", &bytes[..bytes.len() - 1]);
    *bytes.last_mut().unwrap() ^= 1;
    desk.write("changed.adx", bytes);
    for name in ["cut.adx", "changed.adx"] {
        desk.refuses(&format!("map -x short {name} 1.fa"), 1, name);
        desk.refuses(&format!("index --check {name}"), 1, name);
    }
    desk.refuses("index --check ref.fa", 1, "not an index");
}

#[test]
fn bam_holds_the_records_of_sam_from_a_run_and_from_shards() {
    let desk = desk();
    for job in [
        "map -x short ref.fa both.fa --cs",
        "map -x nanopore ref.fa long.fa",
        "local --hits 2 --strand both long.fa ref.fa",
    ] {
        let sam = desk.out(&format!("{job} --format sam"));
        desk.out(&format!("{job} -o whole.bam"));
        desk.out(&format!("{job} --format bam --shard 1/2 -o 1.part"));
        desk.out(&format!("{job} --format bam --shard 2/2 -o 2.part"));
        desk.out("merge 1.part 2.part -o merged.bam");
        for name in ["whole.bam", "merged.bam"] {
            assert_eq!(lines(&bam_as_sam(&desk, name)), lines(&sam), "{job}");
        }
    }
}

#[test]
fn reads_keep_their_tags_and_cs_spells_their_differences() {
    let (desk, flanks) = (Desk::new(), [dna(1, 50), dna(2, 50)]);
    let read = flanks.join("C");
    desk.write("ref.fa", format!(">one\n{}\n", flanks.join("G")));
    let tags = "RG:Z:lane\tML:B:C,1,200";
    desk.write(
        "in.sam",
        format!(
            "@HD\tVN:1.6\n@RG\tID:lane\nr\t516\t*\t0\t0\t*\t*\t0\t0\t{read}\t*\tNM:i:9\t{tags}\n"
        ),
    );
    let sam = desk.out("map -x short ref.fa in.sam --cs --report page.html");
    for expected in [
        "@RG\tID:lane\n",
        "\nr\t512\t",
        tags,
        "cs:Z::50*gc:50",
        "NM:i:1",
    ] {
        assert!(
            sam.contains(expected) && !sam.contains("NM:i:9"),
            "{expected}: {sam}"
        );
    }
    assert!(desk.read("page.html").contains("<html"));

    desk.write("in.fa", format!(">r CB:Z:ACGT\n{read}\n"));
    assert!(
        desk.out("map -x short ref.fa in.fa --comments")
            .contains("\tCB:Z:ACGT")
    );
    assert!(!desk.out("map -x short ref.fa in.fa").contains("CB:Z"));
}
