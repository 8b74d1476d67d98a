//! Chosen columns, kinds of identity, tables of all pairs, and lists of differences.

use crate::{Desk, dna};

#[test]
fn columns_are_chosen_or_refused_with_the_reason() {
    let desk = Desk::new();
    desk.write(
        "two.fa",
        ">a first \"one\"\nCCGATTACAGATTACA\n>b second\tone\nGATTACAGTTTAGGCA\n",
    );
    let names = "query_description,target_description,mismatches,gaps,gap_opens,query_coverage,target_aligned";
    assert_eq!(
        desk.out(&format!("local two.fa --columns {names}")),
        format!(
            "{}\nfirst \"one\"\tsecond one\t1\t0\t0\t0.7500\tGATTACAGTTTA\n",
            names.replace(',', "\t")
        )
    );
    let json: serde_json::Value = serde_json::from_str(
        &desk.out("local two.fa --format json --columns default,evalue,query_description"),
    )
    .unwrap();
    assert!(
        json["evalue"].is_number()
            && json["query_description"] == "first \"one\""
            && json["score"] == 19
    );
    desk.refuses("global two.fa --columns evalue", 2, "needs `local`");
    desk.refuses(
        "global two.fa --score-only --columns gaps",
        2,
        "--score-only",
    );
    desk.refuses(
        "global two.fa --columns query --format sam",
        2,
        "tsv and json",
    );
}

#[test]
fn each_kind_of_identity_is_shown_and_filtered_by() {
    let (desk, job) = (
        Desk::new(),
        "global --literal TTTGATTACAGGCCAGTCAGT GATTACACCAGTCTGTA",
    );
    assert_eq!(desk.columns(job, &[13]), ["3I7=2I6=1X2=1D"]);
    for (kind, right) in [
        ("columns", "0.6818"),
        ("inner", "0.8333"),
        ("ungapped", "0.9375"),
        ("shorter", "0.8824"),
    ] {
        assert_eq!(
            desk.columns(&format!("{job} --identity {kind}"), &[12]),
            [right]
        );
        let kept = desk.columns(
            &format!("{job} --identity {kind} --min-identity 0.85"),
            &[12],
        );
        assert_eq!(kept.len(), usize::from(right > "0.85"));
    }
}

#[test]
fn a_table_has_every_pair_whatever_its_size() {
    let desk = Desk::new();
    desk.write(
        "three.fa",
        ">a\nACGTACGTAC\n>b\nACGTACGTAA\n>c\nACGAACGAAA\n",
    );
    assert_eq!(
        desk.out("global three.fa --format matrix --min-identity 0.75"),
        "\ta\tb\tc\na\t1.0000\t0.9000\tNA\nb\t0.9000\t1.0000\t0.8000\nc\tNA\t0.8000\t1.0000\n"
    );
    desk.out("global three.fa -o three.phy");
    assert!(
        desk.read("three.phy")
            .starts_with("3\na          0.0000 0.1000 0.3000\n")
    );
    desk.refuses("global three.fa three.fa --format phylip", 2, "use matrix");
    // More cells than one band of the triangle, of sequences whose identity does not depend on their order.
    desk.write(
        "many.fa",
        String::from_iter((0..760).map(|number| format!(">{number}\n{}\n", dna(number, 6)))),
    );
    assert_eq!(
        desk.out("lcs many.fa --format matrix"),
        desk.out("lcs many.fa many.fa --format matrix")
    );
}

#[test]
fn differences_tell_uncovered_from_unchanged() {
    let (desk, [a, b, c]) = (Desk::new(), [dna(1, 40), dna(2, 40), dna(3, 40)]);
    desk.write("t.fa", format!(">t\n{a}G{b}GCACACAT{c}\n"));
    let queries = [
        format!(">snp\n{a}T{b}GCACACAT{c}\n"),
        format!(">shorter\n{a}C{b}GCACAT{c}\n"),
        format!(">inside\n{b}GCACACATT{c}\n"),
        format!(">foreign\n{}\n", dna(4, 50)),
    ];
    desk.write("q.fa", queries.concat());
    let vcf = desk.out("local q.fa t.fa --min-score 60 --format vcf");
    let lines = Vec::from_iter(
        vcf.lines()
            .filter(|line| !line.starts_with("##"))
            .map(|line| line.replace('\t', " ")),
    );
    let right = [
        "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT snp shorter inside foreign",
        "t 41 . G T,C . . . GT 1 2 . .",
        "t 82 . GCA G . . . GT 0 1 0 .",
        "t 88 . A AT . . . GT 0 0 1 .",
    ];
    assert_eq!(lines, right);
}

#[test]
fn the_pair_report_describes_and_folds() {
    let (desk, gene) = (Desk::new(), dna(1, 600));
    desk.write("two.fa", format!(">a a gene\n{gene}A\n>b\n{gene}C\n"));
    let report = desk.out("global two.fa --fold");
    assert!(
        report.contains("\n            a gene\n")
            && report.contains("... 600 identical columns ..."),
        "{report}"
    );
    assert!(report.ends_with("target 601 C 601\n"), "{report}");
}

#[test]
fn unknown_bases_are_missing_genotypes() {
    let desk = Desk::new();
    let genome = dna(5, 1500);
    let changed = |sequence: &str, at: usize| {
        let other = if &sequence[at..=at] == "A" { "C" } else { "A" };
        [&sequence[..at], other, &sequence[at + 1..]].concat()
    };
    let snp = changed(&genome, 200);
    let unknown = |count: usize| "N".repeat(count);
    let masked = [
        &*unknown(40),
        &snp[40..500],
        &unknown(247),
        &snp[750..900],
        "Y",
        &snp[901..1450],
        &unknown(50),
    ];
    let plain = [20, 600, 900, 1000]
        .into_iter()
        .fold(genome.clone(), |sequence, at| changed(&sequence, at));
    let deleted = [&genome[..1190], &genome[1210..]].concat();
    desk.write(
        "q.fa",
        format!(
            ">masked\n{}\n>plain\n{plain}\n>deleted\n{deleted}\n",
            masked.concat()
        ),
    );
    desk.write(
        "t.fa",
        format!(">t\n{}R{}\n", &genome[..1200], &genome[1201..]),
    );
    for command in [
        "semiglobal",
        "global",
        "semiglobal --ambiguous iupac",
        "global --preset map-ont",
    ] {
        let vcf = desk.out(&format!("{command} q.fa t.fa --format vcf"));
        let sites = Vec::from_iter(
            vcf.lines()
                .filter(|line| !line.starts_with('#'))
                .map(|line| Vec::from_iter(line.split('\t'))),
        );
        let genotypes = Vec::from_iter(sites.iter().map(|site| site[9..].concat()));
        assert_eq!(
            genotypes,
            [".10", "100", ".10", ".10", "010", "..1"],
            "{command}: {vcf}"
        );
        assert!(
            sites.iter().all(|site| site[3..5]
                .concat()
                .bytes()
                .all(|letter| b"ACGTN".contains(&letter))),
            "{vcf}"
        );
    }
}
