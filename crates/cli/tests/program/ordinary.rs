//! Files as people keep them, and notes on commands that were hardly meant.

use crate::{Desk, dna, other_strand};

const READ: &str = "TTGACCAGATCGGAAGAGCACACTGTCTCTTATACA";

#[test]
fn primers_are_read_as_people_keep_them() {
    let desk = Desk::new();
    desk.write("read.fa", format!(">read\n{READ}\n"));
    for (sheet, names) in [
        (
            "AGATCGGAAGAG\n\n# reverse\n5'-TAT AAG AGA CAG-3'\n",
            ["1", "4"],
        ),
        ("Sequence\nAGATCGGAAGAG\nTATAAGAGACAG\n", ["2", "3"]),
        ("fwd AGATCGGAAGAG\nrev   TATAAGAGACAG\n", ["fwd", "rev"]),
        ("fwd\tAGATCGGAAGAG\nrev\tTATAAGAGACAG", ["fwd", "rev"]),
        (
            "AGATCGGAAGAG;my fwd\nTATAAGAGACAG;my rev\n",
            ["my fwd", "my rev"],
        ),
        (
            "sep=;\nOrder of May, 2 oligos\n\n;Name;Tm;Sequence;\n;fwd;50,1;agatcggaagag;\n;;;;\n;rev;48;TATAAGAGACAG;\n",
            ["fwd", "rev"],
        ),
        (
            "# scheme v3\nname,note,seq\nfwd,\"long, hot\",5\u{2032}-AGATCGGAAGAG-3\u{2032}\nrev,,TATAAGAGACAG\n",
            ["fwd", "rev"],
        ),
        (
            "locus\tforward\treverse\nx\tAGATCGGAAGAG\tTATAAGAGACAG\n",
            ["x/forward", "x/reverse"],
        ),
        ("AGATCGGAAGAG,\nTATAAGAGACAG,\n", ["1", "2"]),
        (
            "No,Date,Name,Sequence\n1,2 May,fwd,AGATCGGAAGAG\n2,3 May,rev,TATAAGAGACAG\n",
            ["fwd", "rev"],
        ),
        (
            "Tm,Sequence,Primer name\n50,AGATCGGAAGAG,fwd\n48,TATAAGAGACAG,rev\n",
            ["fwd", "rev"],
        ),
        (
            "1,fwd,AGATCGGAAGAG,ok\n2,rev,TATAAGAGACAG,ok\n",
            ["fwd", "rev"],
        ),
        ("1,AGATCGGAAGAG,ok\n2,TATAAGAGACAG,ok\n", ["1", "2"]),
        (
            "F name,F primer,R name,R primer\nfwd,AGATCGGAAGAG,rev,TATAAGAGACAG\n",
            ["fwd", "rev"],
        ),
        (
            "Name,Sequence\n#1,AGATCGGAAGAG\n#old,AGATCGGAAG\n#2,TATAAGAGACAG\n",
            ["#1", "#2"],
        ),
        (
            "Name,Sequence\nx,TBD\nfwd,AGATCGGAAGAG\ny,n/a\nrev,TATAAGAGACAG\nz,NA\n",
            ["fwd", "rev"],
        ),
        (
            "Name,Sequence\nprobe,5'-6-FAM-AGATCGGAAGAG-MGB-NFQ-3'\nb,/5HEX/TATAAG/ZEN/AGACAG/3IABkFQ/\n",
            ["probe", "b"],
        ),
        (
            "Name,Sequence\na,[FAM]agatcggaagag[BHQ1]\nb,TATAAGAGACAG-MGB\n",
            ["a", "b"],
        ),
        (
            "Name,Primer,Probe\nw,CCCCCCCCCC,\nx,AGATCGGAAGAG,FAM-TATAAGAGACAG-TAMRA\ny,GGGGGGGGGG,n/a\nz,CCCCCGGGGG,\n",
            ["x/Primer", "x/Probe"],
        ),
    ] {
        desk.write("sheet", sheet);
        let right = [format!("{} + 7", names[0]), format!("{} - 23", names[1])];
        assert_eq!(
            desk.columns("find -k 0 sheet read.fa", &[0, 2, 7]),
            right,
            "{sheet}"
        );
    }
    desk.write(
        "peptides.csv",
        "ID,PEPTIDE,ALLELE\nEPI1,SIINFEKL,H2KB\nEPI2,GILGFVFTL,A0201\n",
    );
    desk.write("protein.fa", ">p\nMKSIINFEKLAAGILGFVFTLPP\n");
    assert_eq!(
        desk.columns("find -k 0 peptides.csv protein.fa", &[0, 7]),
        ["EPI1 3", "EPI2 13"]
    );
    desk.write(
        "sheet",
        "a,ACGTACGT\nb,ACGTACGT\nc,ACGTACGT\nd,ACGTACGT\ne,ACGT[+A]CGT\n",
    );
    desk.refuses(
        "find sheet read.fa",
        1,
        "sheet: line 5, in row 'e': '[' is not a sequence letter",
    );
}

#[test]
fn no_row_or_column_of_a_sheet_is_lost_in_silence() {
    let desk = Desk::new();
    desk.write("read.fa", format!(">read\n{}\n", dna(1, 100)));
    let good = String::from_iter((2..9).map(|row| format!("P{row},{}\n", dna(row, 20))));
    for (damaged, message) in [
        (
            "CCAGTTGACOCAAAATAG",
            "'O' at position 10 is not a DNA letter",
        ),
        (
            "CCAGT[A/G]GACACAAAATAG",
            "in row 'P1': '[' is not a sequence letter; leave only plain or IUPAC letters",
        ),
        (
            "CCAGTTGACACAAAATAG (old)",
            "in row 'P1': '(' is not a sequence letter",
        ),
    ] {
        for heading in ["", "Name,Sequence\n"] {
            desk.write("sheet", format!("{heading}P1,{damaged}\n{good}"));
            desk.refuses("find --alphabet dna -k 0 sheet read.fa", 1, message);
        }
    }
    for (sheet, note) in [
        (
            format!("Name,Sequence\nP1,to be ordered\n{good}"),
            "its first 2 rows were taken for titles and headings",
        ),
        (
            "Name,Primer,Probe\na,AGATCGGAAGAG,Dye7~TATAAGAGACAG\nb,GGATCGGAAGAG,\n".into(),
            "its column 'Probe' was not read",
        ),
        (
            "Name,Sequence\na,FAM-AGATCGGAAGAG\n".into(),
            "the dyes and quenchers of its probes were dropped",
        ),
        (good, "7 patterns had no site"),
    ] {
        desk.write("sheet", &sheet);
        let [_, notes] = desk.both("find -k 0 sheet read.fa");
        assert!(notes.contains(note), "{sheet}: {notes}");
    }
}

#[test]
fn lines_are_joined_only_where_they_are_plainly_one_sequence() {
    let (desk, long) = (Desk::new(), dna(1, 150));
    desk.write("t.fa", format!(">t\n{long}\n"));
    for one in [
        format!("{}\n{}\n{}\n", &long[..60], &long[60..120], &long[120..]),
        format!("1\t{}\n101\t{}\n", &long[..100], &long[100..]),
    ] {
        desk.write("one", one);
        assert_eq!(desk.columns("find -k 0 one t.fa", &[0, 6]), ["one 150"]);
    }
    desk.write("list", "ACGT\nGGCC\n");
    assert_eq!(desk.columns("global list t.fa", &[6]), ["8"]);
    assert!(desk.both("global list t.fa")[1].contains("--lines"));
    assert_eq!(
        desk.columns("global --lines list t.fa", &[0, 6]),
        ["1 4", "2 4"]
    );
}

#[test]
fn find_knows_degenerate_primers_and_can_avoid_gaps() {
    let (desk, places) = (Desk::new(), [2, 3, 7, 8, 13]);
    let degenerate = "--literal GTGYCAGCIGCC GTGCCAGCAGCCTTTTNNNNNNNNNNNN";
    assert_eq!(
        desk.columns(&format!("find --ambiguous query {degenerate}"), &places),
        ["+ 0 1 12 12="]
    );
    assert!(desk.both(&format!("find {degenerate}"))[1].contains("--ambiguous query"));
    assert_eq!(
        desk.columns(
            &format!("find -k 0 --literal 5'-agatcggaagag-3' {READ}"),
            &places
        ),
        ["+ 0 7 18 12="]
    );
    let job = "find -k 1 --strand forward --literal GCACATCT GCACATCGTAA";
    assert_eq!(desk.columns(job, &places), ["+ 1 1 9 7=1D1="]);
    for flag in ["--fewest-gaps", "--no-gaps"] {
        assert_eq!(
            desk.columns(&format!("{job} {flag}"), &places),
            ["+ 1 1 8 7=1X"]
        );
    }
}

#[test]
fn other_formats_give_the_rows_of_fasta() {
    let desk = Desk::new();
    desk.write(
        "plain.fa",
        ">X1.2 A gene\nGATTACAGATTACACC\n>Y2.1\nCCGGTNAACC\n",
    );
    let genbank = "LOCUS       X1   16 bp    DNA     circular BCT 01-JAN-2000\nDEFINITION  A\n            gene.\nACCESSION   X1\nVERSION     X1.2\n\
        FEATURES             Location/Qualifiers\n     CDS             nonsense(\nORIGIN\n        1 gattacagat tacacc\n//\n\n\
        LOCUS       Y2.1   10 bp    DNA     linear\nACCESSION   .\nORIGIN\n        1 ccggtnaacc\n//\n";
    let embl = "ID   X1; SV 2; linear; DNA; STD; PRO; 16 BP.\nXX\nAC   X1; X0;\nDE   A gene\nSQ   Sequence 16 BP;\n     gattacagat tacacc   16\n//\n\
        ID   Y2; SV 1; linear; DNA; STD; PRO; 10 BP.\nSQ   Sequence 10 BP;\n     ccggtnaacc   10\n//\n";
    let sam = "X1.2\t16\tr\t1\t9\t16M\t*\t0\t0\tGGTGTAATCTGTAATC\t*\nX1.2\t2048\tr\t1\t9\t3M\t*\t0\t0\tGGT\t*\nY2.1\t4\t*\t0\t0\t*\t*\t0\t0\tCCGGTNAACC\t*\n";
    let padded = desk.read("plain.fa").replace('N', "?") + &"\0".repeat(70_000);
    let right = desk.out("global plain.fa plain.fa");
    for form in [
        genbank,
        embl,
        sam,
        &format!("@HD\tVN:1.6\n@CO\tx\n{sam}"),
        &padded,
    ] {
        desk.write("other", form);
        assert_eq!(desk.out("global other plain.fa"), right, "{}", &form[..30]);
    }
    desk.write("a.fa", ">X1.2\nGATTACAGATTACACC");
    desk.write("b.fq", "@Y2.1\nCCGGTNAACC\n+\nIIIIIIIIII\n");
    assert_eq!(desk.out("global a.fa b.fq plain.fa"), right);
    desk.write("b.fq", "@Y2.1\nCCGGTEAACC\n+\nIIIIIIIIII\n");
    desk.refuses(
        "global --alphabet dna a.fa b.fq plain.fa",
        1,
        "b.fq: record 1 ('Y2.1')",
    );
    desk.write("other", genbank.replace(" tacacc", ""));
    desk.refuses(
        "global other plain.fa",
        1,
        "in record 'X1.2': the entry states 16 letters, and has 10",
    );
}

#[test]
fn a_dot_is_a_stop_in_proteins_that_are_no_alignment() {
    let desk = Desk::new();
    desk.write("translated.fa", ">a\nMKLE.PQW\n>b\nMKLEWPQWH.\n");
    desk.write("aligned.fa", ">a\nMKLE.PQW\n>b\nMKLEWPQW\n");
    assert_eq!(desk.columns("global translated.fa", &[6, 9]), ["8 10"]);
    assert_eq!(desk.columns("global aligned.fa", &[6, 9]), ["7 8"]);
}

#[test]
fn likely_mistakes_get_one_note_and_ordinary_runs_none() {
    let (desk, plasmid) = (Desk::new(), dna(1, 3000));
    let reads = |mate: &str| {
        String::from_iter(
            (0..30).map(|at| format!(">r{at}{mate}\n{}\n", &plasmid[90 * at..][..60])),
        )
    };
    desk.write("t.fa", format!(">t\n{plasmid}\n"));
    desk.write(
        "similar.fa",
        format!(">q\n{}{}\n", &plasmid[..1500], &plasmid[1600..]),
    );
    desk.write("unrelated.fa", format!(">q\n{}\n", dna(2, 3000)));
    desk.write(
        "reversed.fa",
        format!(">q\n{}\n", other_strand(&plasmid[100..2900])),
    );
    desk.write(
        "rotated.fa",
        format!(">q\n{}{}\n", &plasmid[200..], &plasmid[..200]),
    );
    desk.write(
        "twins.fa",
        ">virus/South Africa/1\nACGT\n>virus/South Korea/2\nACGA\n",
    );
    desk.write(
        "n.fa",
        format!(">n\n{}{}\n", &plasmid[..50], "N".repeat(50)),
    );
    desk.write("1.fa", reads("/1"));
    desk.write("2.fa", reads("/2"));
    for (job, way_out) in [
        ("global reversed.fa t.fa", "--strand both"),
        ("edit reversed.fa t.fa -k 9", "--strand both"),
        ("global rotated.fa t.fa", "--circular"),
        ("local t.fa t.fa --matrix BLOSUM62", "scored as protein"),
        ("global twins.fa", "--names full"),
        ("local t.fa 1.fa", "the short sequences come first"),
        ("global --paired 1.fa 2.fa", "antidiag map"),
        ("local 1.fa --format phylip", "--identity shorter"),
        ("global 1.fa 1.fa --format vcf", "--top 1"),
        ("global similar.fa t.fa -o out.bed", "holds tsv"),
        ("local n.fa n.fa --max-evalue 1", "--preset blastn"),
    ] {
        let said = desk.both(job)[1].clone();
        assert!(
            said.contains(way_out) && said.lines().count() == 2,
            "{job}: {said}"
        );
    }
    for job in [
        "global similar.fa t.fa",
        "global unrelated.fa t.fa",
        "global reversed.fa t.fa --strand forward",
        "local 1.fa t.fa",
        "local 1.fa --format phylip --identity shorter",
        "global 1.fa 1.fa --format vcf --top 1",
        "global similar.fa t.fa --format vcf",
        "global --paired 1.fa 1.fa",
        "global twins.fa --names full",
        "find -k 1 1.fa t.fa",
        "local n.fa n.fa --max-evalue 1 --preset blastn",
    ] {
        assert_eq!(desk.both(job)[1].lines().count(), 1, "{job}");
    }
    assert_eq!(
        desk.columns("global twins.fa --names full", &[0, 1]),
        ["virus/South Africa/1 virus/South Korea/2"]
    );
}

#[test]
fn other_programs_words_get_a_pointer() {
    let desk = Desk::new();
    for (line, ours) in [
        ("blastn -query a -db b", "antidiag search"),
        ("local a b -outfmt 6", "--format blast6"),
        ("local a b -out c", "use -o"),
        ("global a b -gapopen 10", "--gap-open"),
        ("map -ax sr a b", "--preset"),
        ("local a b -strand both", "--strand"),
    ] {
        desk.refuses(line, 2, ours);
    }
}

#[test]
fn blast6_lists_the_best_hit_first_and_cuts_bit_scores_as_blast_does() {
    let (desk, gene) = (Desk::new(), dna(1, 400));
    desk.write("q.fa", format!(">q\n{gene}\n"));
    desk.write(
        "t.fa",
        String::from_iter(
            [50, 400, 200].map(|length| format!(">t{length}\n{}\n", &gene[..length])),
        ),
    );
    let brief = |line: &str| {
        format!(
            "{} {}",
            line.split('\t').nth(1).unwrap(),
            line.rsplit('\t').next().unwrap()
        )
    };
    for (scoring, right) in [
        ("blastn", ["t400 722", "t200 361", "t50 91.5"]),
        ("megablast", ["t400 739", "t200 370", "t50 93.5"]),
    ] {
        assert!(
            desk.out(&format!(
                "local q.fa t.fa --format blast6 --preset {scoring}"
            ))
            .lines()
            .map(brief)
            .eq(right),
            "{scoring}"
        );
    }
}
