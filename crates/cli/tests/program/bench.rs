//! The files and jobs of the bench: plasmids, traces, primers and barcodes.

use crate::{Desk, dna};

#[test]
fn genbank_is_read_as_tools_write_it() {
    let (desk, letters) = (Desk::new(), dna(1, 60));
    let entry = |locus: &str| {
        format!(
            "LOCUS       {locus}\nDEFINITION  Genus\n            species.\nACCESSION   \nVERSION\nORIGIN\n        1 {letters}\n//\n"
        )
    };
    let banner = "GBSYN1.SEQ          Genetic Sequence Data Bank\n   April 15 2024\n\n  NCBI-GenBank Flat File Release 260.0\n\n";
    let entries = [
        "NODE_1_length_60_cov_5.12360 bp   DNA linear",
        "insert_500bp 60 bp    DNA     CIRCULAR SYN 8-May-2024",
        "third 60bp ds-DNA linear 2020-01-01",
        "60 bp DNA",
        "bare",
    ];
    desk.write("q.fa", &letters);
    desk.write(
        "t.gb",
        format!("{banner}{}", entries.map(entry).join(banner)),
    );
    let line = "local q.fa t.gb --columns target,target_description";
    let names = ["NODE_1_length_60_cov_5.123", "insert_500bp", "third"]
        .map(|name| format!("{name} Genus species"));
    assert_eq!(
        desk.columns(line, &[0, 1]),
        [&names[..], &["4 ".into(), "bare Genus species".into()]].concat()
    );
    assert!(desk.both(line)[1].contains("'insert_500bp' is circular"));
    for line in ["local q.fa t.gb --circular", "global q.fa t.gb"] {
        assert!(!desk.both(line)[1].contains("is circular"), "{line}");
    }
    desk.write("cut.gb", entry("cut 70 bp DNA"));
    desk.refuses("local q.fa cut.gb", 1, "states 70 letters, and has 60");
}
