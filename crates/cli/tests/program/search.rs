//! `search`.

use std::fs;

use antidiag_scoring::GeneticCode;

use crate::{Desk, dna, other_strand};

/// Two genes, the first with two copies in `genome.fa`, and their proteins.
fn desk() -> Desk {
    let desk = Desk::new();
    let genes = [1, 2].map(|seed| dna(seed, 600).replace('T', "C"));
    let proteins = genes
        .each_ref()
        .map(|gene| GeneticCode::default().translate(gene.as_bytes()));
    let [a, b] = proteins.map(|protein| String::from_utf8(protein).unwrap());
    let one = [
        &dna(3, 1000),
        &genes[0][..300],
        &dna(4, 1000),
        &other_strand(&genes[0]),
    ]
    .concat();
    desk.write("genes.fa", format!(">a\n{}\n>b\n{}\n", genes[0], genes[1]));
    desk.write("proteins.fa", format!(">a\nMFLIE{a}\n>b\nMFLIE{b}\n"));
    desk.write("genome.fa", format!(">one\n{one}\n>two\n{}\n", genes[1]));
    desk
}

#[test]
fn every_place_is_a_row_and_protein_is_translated_unasked() {
    let desk = desk();
    let places = "--max-evalue 1e-50 --columns query,target,strand,target_end";
    let genes = desk.columns(&format!("search genes.fa genome.fa {places}"), &[0, 1, 2]);
    assert_eq!(genes, ["a one -", "a one +", "b two +"]);
    let proteins = desk.columns(
        &format!("search proteins.fa genome.fa {places}"),
        &[0, 1, 2],
    );
    assert_eq!(proteins, genes);
    let header = desk.out("search genome.fa proteins.fa");
    assert!(
        header
            .lines()
            .next()
            .unwrap()
            .ends_with("cigar\tframe\tbitscore\tevalue")
    );
    desk.refuses(
        "search proteins.fa genome.fa --format sam",
        2,
        "bases against residues",
    );
    desk.refuses(
        "search genes.fa genome.fa --circular",
        2,
        "local --circular",
    );
}

#[test]
fn shards_blocks_and_an_index_change_nothing() {
    let desk = desk();
    let database = concat!(env!("CARGO_MANIFEST_DIR"), "/../../data/proteins.fa");
    fs::copy(database, desk.path("database.fa")).unwrap();
    for (queries, database) in [
        ("genes", "genome"),
        ("proteins", "genome"),
        ("database", "database"),
    ] {
        let job = format!("search {queries}.fa --top 3 --format blast6");
        let whole = desk.out(&format!("{job} {database}.fa"));
        desk.out(&format!("index {database}.fa -o saved.adx"));
        assert_eq!(desk.out(&format!("{job} saved.adx -t 1")), whole);
        for shard in 1..=3 {
            desk.out(&format!(
                "{job} {database}.fa --shard {shard}/3 -o {shard}.part"
            ));
        }
        assert_eq!(desk.out("merge 1.part 2.part 3.part"), whole);
        assert!(whole.lines().count() >= 3);
    }
}

#[test]
fn the_audit_counts_what_has_no_seed() {
    let (desk, gene) = (Desk::new(), dna(1, 600));
    let changed = |(at, letter): (usize, char)| match letter {
        _ if at % 4 != 0 => letter,
        'A' => 'C',
        _ => 'A',
    };
    let distant = String::from_iter(gene.chars().enumerate().map(changed));
    desk.write("gene.fa", format!(">gene\n{gene}\n"));
    desk.write("copies.fa", format!(">same\n{gene}\n>distant\n{distant}\n"));
    for (effort, line) in [
        ("1", "audit: found 1 of 2 pairs\n"),
        ("full", "audit: found 2 of 2 pairs\n"),
    ] {
        let [_, said] = desk.both(&format!(
            "search gene.fa copies.fa --audit 5 --effort {effort}"
        ));
        assert!(said.ends_with(line), "{said}");
    }
}

#[test]
fn it_takes_any_scoring_and_blames_only_what_was_typed() {
    let desk = desk();
    let line = "search genes.fa genome.fa --preset map-ont";
    desk.refuses(line, 2, "--max-evalue inf lifts");
    let line = format!("{line} --max-evalue inf --min-score 400");
    assert_eq!(desk.columns(&line, &[0, 1]), ["a one", "a one", "b two"]);
    for format in ["json", "pair", "html", "paf", "sam", "fasta"] {
        assert!(!desk.out(&format!("{line} --format {format}")).is_empty());
    }
    desk.refuses(&format!("{line} --format blast6"), 2, "blast6 needs");
    desk.refuses(
        "search genes.fa genome.fa --columns frame",
        2,
        "--translate",
    );
    let frames = desk.columns("search proteins.fa genome.fa --columns frame", &[0]);
    assert_eq!(frames.last().unwrap(), "1");
}
