use std::{fs, io::Read, process::Stdio};

use crate::Desk;

/// One read on the minus strand, with clips, a mismatch, a deletion and an N, and one that aligns nowhere.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("q.fq", "@r@1\nGGTAGCTTCAGGATCGATTNCTGAACGTGCAAT\n+\n#IIIIIIIIIIIIIIIIIIIIIIIIIIIIIIIA\n@none\n\n+\n\n");
    desk.write(
        "t.fa",
        ">weak\nTTGCACG\n>t(1)\nCCTTGCACGTTCAGNAATCGTTATCCTGTAGCTAAA\n",
    );
    desk
}

const JOB: &str = "local q.fq t.fa --strand both";

#[test]
fn sam_has_clips_tags_secondary_and_unmapped_records() {
    let sam = desk().out(&format!("{JOB} --format sam"));
    let lines: Vec<_> = sam
        .lines()
        .filter(|line| !line.starts_with("@PG"))
        .map(|line| line.replace('\t', " "))
        .collect();
    let rest = "* 0 0 ATTGCACGTTCAGNAATCGATCCTGAAGCTACC AIIIIIIIIIIIIIIIIIIIIIIIIIIIIIII#";
    let expected = [
        "@HD VN:1.6 SO:unsorted GO:query".into(),
        "@SQ SN:weak LN:7".into(),
        "@SQ SN:t%281%29 LN:36".into(),
        format!("r%401 272 weak 1 255 1S7=25S {rest} MD:Z:7 NM:i:0 AS:i:14"),
        format!("r%401 16 t%281%29 3 255 1S18=2D6=1X5=2S {rest} MD:Z:12N5^TT6T5 NM:i:4 AS:i:46"),
        "none 4 * 0 0 * * 0 0 * *".into(),
    ];
    assert_eq!(lines, expected);
}

#[test]
fn sam_keeps_a_score_that_is_no_integer_and_refuses_two_targets_of_one_name() {
    let desk = desk();
    assert!(
        desk.out("global --literal ACG ACG --match 0.5 --format sam")
            .ends_with("AS:i:2\tZS:Z:1.5\n")
    );
    assert!(
        desk.out("global --literal ACGX ACGT --format sam")
            .contains("\tACGN\t")
    );
    desk.write("twice.fa", ">t\nACGT\n>t\nACGA\n");
    desk.refuses(
        "local q.fq twice.fa --format sam",
        1,
        "twice.fa: record 2 is a second, different sequence named 't'",
    );
}

#[test]
fn the_line_formats_agree() {
    let desk = desk();
    let best = |format: &str| {
        desk.out(&format!("{JOB} --min-score 20 --format {format}"))
            .replace('\t', " ")
    };
    assert!(best("tsv").ends_with("\nr@1 t(1) - 46 3 32 33 3 34 36 29 32 0.9063 18=2D6=1X5=\n"));
    assert_eq!(
        best("paf"),
        "r@1 33 2 32 - t(1) 36 2 34 29 32 255 NM:i:3 AS:i:46 tp:A:P cg:Z:18=2D6=1X5=\n"
    );
    assert_eq!(
        best("fasta"),
        ">r@1 3-32 -\nTTGCACGTTCAGNAATCG--ATCCTGAAGCTA\n>t(1) 3-34 +\nTTGCACGTTCAGNAATCGTTATCCTGTAGCTA\n"
    );
    let both = desk.out(&format!("{JOB} --format paf --cigar m"));
    assert!(
        both.lines()
            .map(|line| line.split_once("tp:A:").unwrap().1)
            .eq(["S\tcg:Z:7M", "P\tcg:Z:18M2D12M"]),
        "{both}"
    );
    let blast = best("blast6");
    assert!(
        blast.starts_with("r@1 t(1) 90.625 32 1 1 3 32 34 3 ") && blast.ends_with("e-11 42.8\n"),
        "{blast}"
    );
    let json: serde_json::Value = serde_json::from_str(&best("json")).unwrap();
    assert_eq!(
        [&json["target"], &json["score"], &json["identity"]].map(ToString::to_string),
        ["\"t(1)\"", "46", "0.9063"]
    );
    assert_eq!(
        desk.columns(&format!("{JOB} --max-evalue 1e-5"), &[1]),
        ["t(1)"]
    );
}

#[test]
fn the_pair_report_has_positions_marks_and_an_edit_script() {
    let desk = desk();
    let report = desk.out(&format!("{JOB} --min-score 20 --format pair"));
    let rows = "query  32 TTGCACGTTCAGNAATCG--ATCCTGAAGCTA 3\n          ||||||||||||||||||  ||||||.|||||\ntarget  3 TTGCACGTTCAGNAATCGTTATCCTGTAGCTA 34\n";
    assert!(
        report.ends_with(rows)
            && report.contains("Identity:   29/32 (90.6%)\n")
            && report.contains("Gaps:       2/32"),
        "{report}"
    );
    assert!(
        desk.out("global --literal KIL RVL --format pair")
            .contains("Similarity: 3/3")
    );
    let script = desk.out("edit --literal skitten kittings --format pair");
    assert!(
        script.ends_with("  delete 's' at 1\n  replace 'e' at 6 with 'i'\n  insert 'gs' after 7\n"),
        "{script}"
    );
    assert!(
        desk.out("edit --literal 日本語a 日本a --format pair")
            .contains("query  1 日本語a 4\n         | |   |\ntarget 1 日本- a 3\n")
    );
    assert!(
        !desk
            .out("edit --literal a\x1b[2Jb ab --format pair")
            .contains('\x1b')
    );
}

#[test]
fn a_name_is_never_markup_in_the_page() {
    let desk = desk();
    desk.write("odd.fa", "></script><b>/*SCRIPT*/\nACGT\n>b\nACGT\n");
    let page = desk.out("global odd.fa --format html");
    assert!(page.contains(r#""\u003c/script>\u003cb>/*SCRIPT*/""#) && !page.contains("<b>"));
}

#[test]
fn a_failed_run_leaves_the_earlier_file_and_no_other() {
    let desk = desk();
    desk.write("out.tsv", "earlier");
    desk.write("late.fa", ">a\nACGT\n".repeat(5000) + ">b\nA!\n");
    desk.refuses("local late.fa t.fa -o out.tsv", 1, "late.fa");
    desk.refuses("local q.fq t.fa -o ./t.fa", 2, "would overwrite the input");
    desk.refuses("local q.fq t.fa -o absent/out.tsv", 1, "absent/out.tsv");
    assert_eq!(
        (
            desk.read("out.tsv").as_str(),
            fs::read_dir(desk.path("")).unwrap().count()
        ),
        ("earlier", 4)
    );
}

#[test]
fn the_extension_picks_the_format_and_compresses() {
    let desk = desk();
    desk.out(&format!("{JOB} -o out.paf.gz"));
    let mut text = String::new();
    flate2::read::GzDecoder::new(fs::File::open(desk.path("out.paf.gz")).unwrap())
        .read_to_string(&mut text)
        .unwrap();
    assert_eq!(text, desk.out(&format!("{JOB} --format paf")));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let desk = Desk::with_reads(5000);
    let mut child = desk
        .command("local reads.fa genome.fa")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 9])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
}

#[cfg(target_os = "linux")]
mod special_files {
    use std::{io::Write, os::unix::process::ExitStatusExt, process::Command};

    use super::*;

    fn shell(desk: &Desk, script: &str) -> Command {
        let mut command = Command::new("sh");
        command
            .current_dir(desk.path(""))
            .args(["-c", script, env!("CARGO_BIN_EXE_antidiag")]);
        command
    }

    #[test]
    fn devices_pipes_and_links_are_written_through() {
        let desk = desk();
        let expected = desk.out(JOB);
        assert_eq!(desk.out(&format!("{JOB} -o /dev/stdout")), expected);
        let script = format!(
            "mkfifo pipe; cat pipe >copy & \"$0\" {JOB} -o pipe; wait; ln -s real link; \"$0\" {JOB} -o link; test -L link"
        );
        assert!(shell(&desk, &script).output().unwrap().status.success());
        assert_eq!(
            [desk.read("copy"), desk.read("real")],
            [expected.as_str(); 2]
        );
        desk.refuses(&format!("{JOB} -o /dev/full"), 1, "writing /dev/full");
    }

    #[test]
    fn a_full_disk_leaves_the_earlier_file() {
        let desk = Desk::with_reads(500);
        desk.write("out.tsv", "earlier");
        let output = shell(
            &desk,
            "ulimit -f 8; exec \"$0\" local reads.fa genome.fa -o out.tsv",
        )
        .output()
        .unwrap();
        assert_eq!(
            (
                output.status.code(),
                desk.read("out.tsv").as_str(),
                fs::read_dir(desk.path("")).unwrap().count()
            ),
            (Some(1), "earlier", 3)
        );
    }

    #[test]
    fn a_signal_removes_the_unfinished_file_unless_it_is_ignored() {
        for (prelude, signal, ended_by, files) in
            [("", "TERM", Some(15), 2), ("trap '' HUP;", "HUP", None, 3)]
        {
            let desk = desk();
            let mut child = shell(
                &desk,
                &format!("{prelude} exec \"$0\" local -q - t.fa -o out.tsv"),
            )
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
            // More than a pipe holds, so the program is reading by the time that this returns.
            let mut input = child.stdin.take().unwrap();
            input
                .write_all(">a\nACGT\n".repeat(10_000).as_bytes())
                .unwrap();
            assert!(
                shell(&desk, &format!("kill -{signal} {}", child.id()))
                    .status()
                    .unwrap()
                    .success()
            );
            let held_open = ended_by.map(|_| input);
            assert_eq!(child.wait().unwrap().signal(), ended_by);
            assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), files);
            drop(held_open);
        }
    }
}
