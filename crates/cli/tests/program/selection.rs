//! Two gap pieces, several hits, circles and translation.

use crate::{Desk, dna, other_strand};

#[test]
fn a_long_deletion_stays_one_gap_under_two_pieces() {
    let (desk, genome) = (Desk::new(), dna(1, 1500));
    desk.write("t.fa", format!(">t\n{genome}\n"));
    desk.write(
        "q.fa",
        format!(">q\n{}{}\n", &genome[..450], &genome[1050..]),
    );
    for scoring in [
        "--preset map-ont",
        "--match 2 --mismatch 4 --gap-open 4,24 --gap-extend 2,1",
    ] {
        assert_eq!(
            desk.columns(&format!("local q.fa t.fa {scoring}"), &[3, 7, 8]),
            ["1176 1 1500"]
        );
    }
    assert_eq!(
        desk.columns("local q.fa t.fa --preset map-ont --gap-open 4,30", &[3]),
        ["1170"]
    );
    assert_eq!(
        desk.columns(
            "global q.fa t.fa --preset map-ont --gap-open 4 --gap-extend 2",
            &[3]
        ),
        ["596"]
    );
    assert!(desk.out("map t.fa q.fa --preset map-ont").contains("600D"));
    desk.refuses("local q.fa t.fa --gap-open 9,5", 2, "two values each");
    desk.refuses(
        "local q.fa t.fa --preset sr --max-evalue 1",
        2,
        "Karlin-Altschul",
    );
}

#[test]
fn later_hits_are_secondary_or_supplementary() {
    let (desk, [a, b]) = (Desk::new(), [dna(1, 80), dna(2, 60)]);
    desk.write(
        "t.fa",
        format!(">t\n{a}NNNNNNNN{}NNNNNNNN{}\n", &a[..70], other_strand(&b)),
    );
    desk.write("q.fa", format!(">q\n{a}{b}\n"));
    let job = "local q.fa t.fa --hits 9 --min-score 60 --strand both";
    assert_eq!(
        desk.columns(job, &[2, 3, 7]),
        ["+ 160 1", "+ 140 89", "- 120 167"]
    );
    let field = |format: &str, at: usize| {
        let text = desk.out(&format!("{job} --format {format}"));
        Vec::from_iter(
            text.lines()
                .filter(|it| !it.starts_with('@'))
                .map(|it| it.split('\t').nth(at).unwrap().to_owned()),
        )
    };
    assert_eq!(field("sam", 1), ["0", "256", "2064"]);
    assert_eq!(field("paf", 14), ["tp:A:P", "tp:A:S", "tp:A:P"]);
    desk.refuses("local q.fa t.fa --hits 2 --band 5", 2, "--band");
}

#[test]
fn a_rotated_plasmid_is_identical_to_itself() {
    let (desk, plasmid) = (Desk::new(), dna(1, 600));
    desk.write("t.fa", format!(">t\n{plasmid}\n"));
    desk.write(
        "q.fa",
        format!(">q\n{}{}\n", &plasmid[400..], &plasmid[..400]),
    );
    for command in [
        "local",
        "semiglobal",
        "edit --free-ends target",
        "find -k 3",
        "map --format tsv",
    ] {
        let files = if command.starts_with("map") {
            "t.fa q.fa"
        } else {
            "q.fa t.fa"
        };
        assert_eq!(
            desk.columns(&format!("{command} --circular {files}"), &[7, 8, 9, 13]),
            ["401 1000 600 600="]
        );
    }
    let sam = desk.out("map --circular t.fa q.fa");
    assert!(
        sam.contains("LN:600\tTP:circular")
            && sam.contains("\t401\t60\t600M")
            && sam.contains("MD:Z:600"),
        "{sam}"
    );
    let pair = desk.out("local --circular q.fa t.fa --format pair");
    assert!(
        pair.contains("Origin:") && pair.ends_with(" 400\n"),
        "{pair}"
    );
    desk.refuses("global --circular q.fa t.fa", 2, "semiglobal --circular");
    desk.refuses("edit --circular q.fa t.fa", 2, "--free-ends target");
}

#[test]
fn either_side_can_be_the_dna() {
    let (desk, gene) = (Desk::new(), "CATGTGGCACTGTTGGTACTGATTCGAACTG");
    desk.write("gene.fa", format!(">gene\n{}\n", other_strand(gene)));
    desk.write("protein.fa", ">protein\nMWHCWYWFEL\n");
    let places = [2, 4, 5, 6, 7, 8, 9, 13, 14];
    assert_eq!(
        desk.columns("local --translate gene.fa protein.fa", &places),
        ["- 1 30 31 1 10 10 6=1X3= -2"]
    );
    assert_eq!(
        desk.columns(
            "local --translate --genetic-code 4 protein.fa gene.fa",
            &places
        ),
        ["- 1 10 10 1 30 31 10= -2"]
    );
    assert!(
        desk.out("local --translate gene.fa protein.fa --format blast6")
            .contains("\t30\t1\t1\t10\t")
    );
    assert!(
        desk.out("local --translate protein.fa gene.fa --format pair")
            .contains("target 30 MWHCWY*FEL 1")
    );
    desk.refuses("local gene.fa protein.fa", 1, "--translate");
    desk.refuses("local --translate gene.fa gene.fa", 1, "look like DNA");
    desk.refuses(
        "local --translate gene.fa protein.fa --format sam",
        2,
        "bases against residues",
    );
    desk.refuses(
        "local --translate gene.fa protein.fa --genetic-code 7",
        2,
        "genetic codes",
    );
}
