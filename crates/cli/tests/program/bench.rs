//! The files and jobs of the bench: plasmids, traces, primers and barcodes.

use crate::{Desk, dna, other_strand};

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
            format!("\x1b[31m>a, b\x1b[0m\n{a}\n{b}\n"),
            "terminal colours",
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

/// An ABIF file with these items, each under its tag's first number.
fn trace(items: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let entry = |tag: &[u8], count: usize, size: usize, place: [u8; 4]| {
        let [count, size] = [count, size].map(|number| (number as u32).to_be_bytes());
        [
            tag,
            &[0, 0, 0, 1, 0, 2, 0, 1],
            &count,
            &size,
            &place,
            &[0; 4],
        ]
        .concat()
    };
    let (mut data, mut directory) = (Vec::new(), Vec::new());
    let place = |data: &[u8]| (34 + data.len() as u32).to_be_bytes();
    for (tag, item) in items {
        let inline = std::array::from_fn(|at| item.get(at).copied().unwrap_or(0));
        directory.extend(entry(
            *tag,
            item.len(),
            item.len(),
            if item.len() <= 4 {
                inline
            } else {
                place(&data)
            },
        ));
        data.extend(*item);
    }
    let root = entry(b"tdir", items.len(), directory.len(), place(&data));
    [&b"ABIF\0e"[..], &root, &data, &directory].concat()
}

#[test]
fn a_trace_is_read_with_its_qualities() {
    let desk = Desk::new();
    let file = trace(&[
        (b"SMPL", b"\x02A1"),
        (b"PBAS", b"GATTACAG"),
        (b"PCON", &[2, 10, 20, 30, 40, 50, 60, 200]),
    ]);
    desk.write("read.ab1", &file);
    desk.write("t.fa", ">t\nGATTACAG");
    assert!(
        desk.out("global read.ab1 t.fa --format sam")
            .contains("\nread\t0\tt\t1\t255\t8=\t*\t0\t0\tGATTACAG\t#+5?IS]~\t")
    );
    assert_eq!(
        desk.columns("global read.ab1 t.fa --columns query_description", &[0]),
        ["A1"]
    );
    for length in [5, 20, 40, file.len() - 1] {
        desk.write("cut.ab1", &file[..length]);
        desk.refuses("global cut.ab1 t.fa", 1, "cut.ab1: the trace is cut short");
    }
    desk.write("sizes.fsa", trace(&[(b"SMPL", b"\x02A1")]));
    desk.refuses("global sizes.fsa t.fa", 1, "no called bases");
    desk.write("p.dna", b"\t\0\0\0\x0eSnapGene\0\x01\0\x0f\0\x13");
    desk.refuses(
        "global read.ab1 p.dna",
        1,
        "a SnapGene file; export it as GenBank",
    );
    for quality in ["III", "IIIIIIIII"] {
        desk.write(
            "r.sam",
            format!("r\t4\t*\t0\t0\t*\t*\t0\t0\tGATTACAG\t{quality}\n"),
        );
        desk.refuses("global r.sam t.fa", 1, "record 'r': 8 letters but");
    }
}

#[test]
fn poor_bases_are_unknown_and_give_no_variant() {
    let (desk, plasmid) = (Desk::new(), dna(3, 300));
    let mut read = format!("{}{}", &plasmid[250..], &plasmid[..50]).into_bytes();
    let mut qualities = [20; 100];
    qualities[30] = 19;
    for at in [30, 70] {
        read[at] = if read[at] == b'A' { b'C' } else { b'A' };
    }
    let [letters, text] =
        [read.clone(), qualities.map(|it| it + 33).into()].map(|it| String::from_utf8(it).unwrap());
    desk.write("p.fa", &plasmid);
    desk.write("r.ab1", trace(&[(b"PBAS", &read), (b"PCON", &qualities)]));
    desk.write("r.fq", format!("@r\n{letters}\n+\n{text}\n"));
    desk.write(
        "r.sam",
        format!("r\t4\t*\t0\t0\t*\t*\t0\t0\t{letters}\t{text}\n"),
    );
    for file in ["r.ab1", "r.fq", "r.sam"] {
        let [vcf, notes] = desk.both(&format!(
            "local --circular --min-quality 20 {file} p.fa --format vcf"
        ));
        let places = vcf
            .lines()
            .filter(|line| !line.starts_with('#'))
            .map(|line| line.split('\t').nth(1).unwrap());
        assert_eq!(Vec::from_iter(places), ["21"], "{file}");
        assert!(
            notes.contains("read as N: 1 base of a quality below 20"),
            "{notes}"
        );
        let masked = format!("{}N{}", &letters[..30], &letters[31..]);
        assert!(
            desk.out(&format!("map -x short --min-quality 20 p.fa {file}"))
                .contains(&masked)
        );
    }
    assert!(desk.both("local --min-quality 20 p.fa p.fa")[1].contains("no input has qualities"));
    desk.refuses("local --min-quality 200 r.fq p.fa", 2, "from 0 to 93");
}

/// The output of a line, which must be the same from three shards, and from patterns that are taken in blocks.
fn however_split(desk: &Desk, line: &str) -> String {
    let whole = desk.out(line);
    for shard in 1..=3 {
        desk.out(&format!("{line} --shard {shard}/3 -o part{shard}"));
    }
    assert_eq!(desk.out("merge part1 part2 part3"), whole, "{line}");
    assert_eq!(
        desk.out(&format!("{line} --max-memory 2M")),
        whole,
        "{line}"
    );
    whole
}

/// So many that they do not fit one block of a small memory bound.
fn absent_patterns() -> String {
    String::from_iter(
        (0..2500).map(|number| format!(">absent{number}\n{}\n", dna(100 + number, 24))),
    )
}

#[test]
fn products_lie_between_sites_that_face_each_other() {
    let (desk, genome) = (Desk::new(), dna(4, 1000));
    let right = other_strand(&format!("{}N{}", &genome[380..390], &genome[391..400]));
    let [left, late] = [100, 900].map(|at| &genome[at..at + 20]);
    desk.write(
        "p.fa",
        format!(
            ">left\n{left}\n>late\n{late}\n{}>right\n{right}\n",
            absent_patterns()
        ),
    );
    desk.write(
        "g.fa",
        format!(">g\n{genome}\n>turned\n{}\n", other_strand(&genome)),
    );
    let rows = |flags: &str| {
        let table = however_split(&desk, &format!("find p.fa g.fa {flags}")).replace('\t', " ");
        Vec::from_iter(table.lines().skip(1).map(String::from))
    };
    let on_lines = [
        "left right g 101 400 300 0 1",
        "right left turned 601 900 300 1 0",
    ];
    assert_eq!(rows("-k 1 --products 300"), on_lines);
    assert_eq!(rows("-k 1 --products 5000"), on_lines);
    assert_eq!(
        rows("-k 1 --products 5000 --circular"),
        [
            on_lines[0],
            "late right g 901 1400 500 0 1",
            on_lines[1],
            "right late turned 601 1100 500 1 0"
        ]
    );
    assert!(desk.out("find p.fa g.fa -k 1 --products 300 --format json").starts_with(
        r#"{"left_primer":"left","right_primer":"right","target":"g","target_start":101,"target_end":400,"length":300,"#
    ));
    let [header, notes] = desk.both("find p.fa g.fa -k 1 --products 299");
    assert_eq!(header.lines().count(), 1);
    assert!(
        notes.contains("no two sites face each other within 299 bases"),
        "{notes}"
    );
    assert!(
        notes.contains("2500 patterns had no site within -k 1: 'absent0', 'absent1'"),
        "{notes}"
    );
    for flags in [
        "--top 1",
        "--format sam",
        "--score-only",
        "--strand forward",
        "--report ends",
        "--count",
        "--columns query",
    ] {
        desk.refuses(
            &format!("find p.fa g.fa --products 300 {flags}"),
            2,
            "--products",
        );
    }
    desk.refuses("find --literal MKLV MKLVEF --products 300", 2, "is for DNA");
}

#[test]
fn counts_tell_ties_from_clear_winners() {
    let (desk, stem) = (Desk::new(), dna(5, 10));
    let guide = |base: char| format!("{stem}{base}GATTACAGG");
    desk.write(
        "p.fa",
        format!(
            ">a\n{}\n{}>c\n{}\n",
            guide('A'),
            absent_patterns(),
            guide('C')
        ),
    );
    let reads = [
        guide('A'),
        other_strand(&guide('A')),
        guide('A').repeat(2),
        guide('C'),
        guide('T'),
        dna(6, 20),
    ];
    desk.write(
        "r.fa",
        String::from_iter(reads.map(|read| format!(">r\nTTTT{read}TTTT\n"))),
    );
    for (flags, first, last) in [
        ("--count", "a\t3\t0\t3", "c\t1\t0\t1"),
        ("--count -k 1", "a\t5\t1\t3", "c\t5\t1\t1"),
    ] {
        let table = however_split(&desk, &format!("find p.fa r.fa {flags}"));
        let rows = Vec::from_iter(table.lines());
        assert_eq!(
            rows[..3],
            ["query\trecords\ttied\tunique", first, "absent0\t0\t0\t0"]
        );
        assert_eq!(rows[2502..], [last]);
    }
    desk.out("find p.fa r.fa --count --report sites.html");
    assert!(desk.read("sites.html").contains(&stem));
}
