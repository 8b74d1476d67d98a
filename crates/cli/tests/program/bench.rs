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

#[test]
fn a_sheet_loses_no_row_and_no_name() {
    let (desk, genome) = (Desk::new(), dna(2, 400));
    let [a, b, c] = [10, 100, 200].map(|at| &genome[at..at + 20]);
    desk.write("g.fa", &genome);
    let line = "find -k 0 sheet g.fa";
    for sheet in [
        format!("g\t10\t30\ta\t1\t+\t{a}\ng\t100\t120\tb\t2\t+\t{b}\ng\t200\t220\tc\t1\t+\t{c}\n"),
        format!(
            "Name,Sequence,Note\na,{a},\"two\nlines, closed\"\nb,\"{}\n{}\",5\" long\nc,{c},\n",
            &b[..10],
            &b[10..]
        ),
    ] {
        desk.write("sheet", &sheet);
        assert_eq!(desk.columns(line, &[0]), ["a", "b", "c"], "{sheet}");
    }
    let remark = "(replaces the older version from the freezer)";
    for (sheet, message) in [
        (
            format!("Name,Sequence,Note\na,{a},\"x\nb,{b},y\nc,{c},z\n"),
            "line 2: a quote is not closed",
        ),
        (
            format!("a,{a},\"x\nb,{b},y\"\nc,{c},z\n"),
            "line 1: a quote is not closed",
        ),
        (format!("a\t{a}\nb\t\"{b}\nc\t{c}\n"), "quote is not closed"),
        (format!("\"a,{a}\nb,{b}\nc,{c}\n"), "quote is not closed"),
        (format!("\"{a}\n{b}\n{c}\n"), "quote is not closed"),
        (format!("a,{a} {remark}\nb,{b}\nc,{c}\n"), "in row 'a'"),
        (
            format!("Name,Sequence\na,ACGTTA {remark}\nb,TTGACA\nc,CCGATA\n"),
            "in row 'a'",
        ),
        (
            format!("a,SIINFEKL {remark}\nb,GILGFVFTL\nc,NLVPMVATV\n"),
            "in row 'a'",
        ),
        (
            "g\t10\t30\tp_1\t1\t+\ng\t100\t120\tp_2\t2\t+\n".into(),
            "no column holds sequences",
        ),
        (
            "Name,Tm\np1,55.1\np2,56.0\n".into(),
            "no column holds sequences",
        ),
    ] {
        desk.write("sheet", &sheet);
        desk.refuses(line, 1, message);
    }
}
