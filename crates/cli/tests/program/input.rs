use std::{
    io::{Read, Write},
    process::Stdio,
};

use crate::Desk;

const FASTA: &str = ">a first\nGATTACAGAT\nTACACC\n>b\nCCGGTTAACC\n";
const FASTQ: &str =
    "@a first\nGATTACAGATTACACC\n+\n@IIIIIIIIIIIIII+\n@b\nCCGGTTAACC\n+b\n+IIIIIIIII\n";
const BGZF_END: &[u8] = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";

fn drain(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

fn compressed(format: &str, text: &str) -> Vec<u8> {
    let (bytes, level) = (text.as_bytes(), flate2::Compression::fast());
    match format {
        "gzip" => drain(flate2::read::GzEncoder::new(bytes, level)),
        "BGZF" => drain(
            flate2::GzBuilder::new()
                .extra(*b"BC\x02\0\0\0")
                .read(bytes, level),
        ),
        "bzip2" => drain(bzip2::read::BzEncoder::new(
            bytes,
            bzip2::Compression::fast(),
        )),
        "xz" => drain(liblzma::read::XzEncoder::new(bytes, 1)),
        _ => zstd::encode_all(bytes, 1).unwrap(),
    }
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("target", ">t\nTTGATTACAGATTACACCGGTTAACC\n");
    desk
}

#[test]
fn ordinary_forms_give_the_clean_result() {
    let desk = desk();
    desk.write("in", FASTA);
    let clean = desk.out("local in target");
    let utf16 = |order: fn(u16) -> [u8; 2], mark: &str| {
        Vec::from_iter(format!("{mark}{FASTA}").encode_utf16().flat_map(order))
    };
    let mut forms = vec![
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
    ];
    for text in [FASTA, FASTQ] {
        let spaced = [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', " \n"),
            text.replace('\n', "\n\n"),
        ];
        forms.extend(
            spaced
                .into_iter()
                .chain([
                    format!("\u{feff}\n# note\n{}", text.trim_end()),
                    text.to_lowercase(),
                ])
                .map(Vec::from),
        );
        for format in ["gzip", "bzip2", "xz", "zstd", "BGZF"] {
            let end = if format == "BGZF" { BGZF_END } else { b"" };
            forms.push(
                [
                    &compressed(format, &text[..13])[..],
                    &compressed(format, &text[13..]),
                    end,
                ]
                .concat(),
            );
            forms.push([&compressed(format, text)[..], end, &[0; 700]].concat());
            forms.push(
                [
                    &compressed(format, &text[..13])[..],
                    end,
                    &compressed("gzip", &text[13..]),
                ]
                .concat(),
            );
        }
    }
    forms.extend(
        [
            ">a\n  1 gauuacagau uacacc\n//\n; note\n> b\nCCGGT\u{a0}TAACC 10\n",
            ">a\u{a0}first\n--GATTACA..GATTACACC\n>b\nCCGG~TTAACC\n",
            "@a\nGATTACAG\nATTACACC\n+\n@IIIIIII\n@IIIIII+\n@b\nCCGGTTAACC\n+\nIIIIIIIIII\n",
        ]
        .map(Vec::from),
    );
    for form in forms {
        desk.write("in", &form);
        assert_eq!(
            desk.out("local in target"),
            clean,
            "{}",
            form.escape_ascii()
        );
    }
}

#[test]
fn a_pipe_serves_where_an_input_is_read_twice() {
    let desk = desk();
    desk.write("in", FASTA);
    for job in [
        "global {} --top 1",
        "local target {} --format blast6",
        "local {} target",
    ] {
        let mut child = desk
            .command(&job.replace("{}", "-"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        child
            .stdin
            .take()
            .unwrap()
            .write_all(&compressed("gzip", FASTA))
            .unwrap();
        assert_eq!(
            child.wait_with_output().unwrap().stdout,
            desk.out(&job.replace("{}", "in")).as_bytes(),
            "{job}"
        );
    }
}

#[test]
fn fastq_may_turn_irregular_at_any_point() {
    let desk = desk();
    let record = |index: usize| {
        if index % 2500 == 2499 {
            "@w\nAC\nGT\n+\nII\nII\n\n".into()
        } else {
            format!("@{index:060}\nACGT\n+\nIIII\n")
        }
    };
    desk.write("in", String::from_iter((0..6000).map(record)));
    assert_eq!(desk.columns("edit in target", &[6]), vec!["4"; 6000]);
    desk.write(
        "in",
        String::from_iter((0..6000).map(record)) + "@last\nACGT\n+\nII I\n",
    );
    desk.refuses(
        "edit in target",
        1,
        "in: line 24010, in record 'last': ' ' is not a quality character",
    );
}

#[test]
fn unusual_but_whole_inputs_are_read_with_a_note() {
    let desk = desk();
    for (content, names_and_lengths, note) in [
        ("GATT\nACA\n", &["in 7"][..], "no header"),
        ("", &[], "no sequence"),
        (">a\n>\nAC\n>c", &["a 0", "2 2", "c 0"], ""),
        (">a\nA-C\n>b\nG-T\n", &["a 2", "b 2"], "gap characters"),
    ] {
        desk.write("in.txt", content);
        assert_eq!(
            desk.columns("global in.txt target", &[0, 6]),
            names_and_lengths
        );
        assert!(
            note.is_empty() || desk.both("global in.txt target")[1].matches(note).count() == 1,
            "{content}"
        );
    }
}

#[test]
fn damaged_and_foreign_files_are_refused_by_name_place_and_cause() {
    let desk = desk();
    let mut wrong_checksum = compressed("gzip", FASTA);
    *wrong_checksum.iter_mut().nth_back(5).unwrap() ^= 1;
    let mut cases = vec![
        (wrong_checksum, "gzip data is damaged".into()),
        (compressed("BGZF", FASTA), "its end block is missing".into()),
    ];
    for format in ["gzip", "bzip2", "xz", "zstd"] {
        cases.push((
            compressed(format, FASTA)
                .split_last_chunk::<9>()
                .unwrap()
                .0
                .into(),
            format!("{format} data is cut short"),
        ));
    }
    cases.push((
        compressed("gzip", "BAM\x01\0\0\0\0"),
        "the BAM header".into(),
    ));
    cases.push((
        [compressed("gzip", FASTA), b"junk".into()].concat(),
        "something else follows its end".into(),
    ));
    let late_protein = ">d\nACGTACGT\n".repeat(150) + ">p\nMEEPQ\n";
    for (content, message) in [
        (
            ">a\nACGT\nAC>b\nACGT\n",
            "line 3, in record 'a': a '>' inside a line",
        ),
        (
            "\n\n>a\nAC!T\n",
            "line 4, in record 'a': '!' is not a sequence letter",
        ),
        (
            "@a\nACGT\n+\nII",
            "line 4, in record 'a': the file is cut short",
        ),
        ("@a\nACGT\n+\nIIIII\n", "4 letters but 5 quality values"),
        ("@a\nACGT\n@b\nACGT\n+\nIIII\n", "another record starts"),
        ("LOCUS       X\n", "cut short inside an entry"),
        ("<!DOCTYPE html>", "HTML"),
        (">p\nMEEPQSDPSVEPPLSQETFSDLWKLL\n", "--alphabet protein"),
        (
            &late_protein,
            "record 151 ('p'): 'E' at position 2 is not a DNA letter",
        ),
    ] {
        cases.push((content.into(), message.into()));
    }
    for (content, message) in cases {
        desk.write("odd-file", content);
        desk.refuses("local odd-file target", 1, &message);
        desk.refuses("local target odd-file", 1, "odd-file");
    }
}

#[test]
fn matrix_files_are_read_as_tolerantly() {
    let desk = desk();
    let matrix =
        "\u{feff}# mine\r\n,a,c,g,u\r\na,7,0,0,0\r\nc,0,1,0,0\r\ng,0,0,1,0\r\nu,0,0,0,2.5\r\n";
    let exported = "sep=;\nMy scores, 2nd try\n;a;c;g;t\nA;7e0;0;0;0\nC;0;1;0;0\nG;0;0;1;0\nT;0;0;0;2,500E+00\n";
    for form in [
        exported.into(),
        compressed("gzip", matrix),
        matrix.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        desk.write("matrix", form);
        assert_eq!(
            desk.columns("global --literal AT AT --matrix matrix", &[3]),
            ["9.5"]
        );
    }
    desk.write("matrix", "A C\nA 1\n");
    desk.refuses(
        "global --literal AT AT --matrix matrix",
        1,
        "matrix: line 2: 1 values for 2 columns",
    );
}

/// `ANTIDIAG_FUZZ_ROUNDS` makes it longer.
#[test]
fn fuzzed_files_are_read_or_refused() {
    let (desk, mut rng) = (desk(), fastrand::Rng::with_seed(3));
    desk.out("local target target --format html --shard 1/1 -o part");
    let others = [
        "name,seq\na,\"ACGT ACGT\"\nb,GGCCA\n",
        "LOCUS       X   4 bp    DNA\nVERSION     X.1\nORIGIN\n   1 acgt\n//\n",
        "ID   X; SV 1; 4 BP.\nSQ   x\n  acgt 4\n//\n",
        "@HD\tVN:1.6\nr\t16\t*\t0\t0\t*\t*\t0\t0\tACGT\tIIII\n",
    ];
    let mut seeds = vec![
        FASTA.into(),
        FASTQ.into(),
        compressed("BGZF", FASTQ),
        desk.read("part").into_bytes(),
    ];
    seeds.extend(others.map(Vec::from));
    for round in
        0..std::env::var("ANTIDIAG_FUZZ_ROUNDS").map_or(640, |rounds| rounds.parse().unwrap())
    {
        let mut bytes = seeds[round % 8].clone();
        for _ in 0..rng.usize(1..4) {
            let (at, noise) = (
                rng.usize(..=bytes.len()),
                rng.choice(*b"\n\n\r@+>;- 9\0\xff\xc3")
                    .filter(|_| rng.bool()),
            );
            bytes.splice(
                at..bytes.len().min(at + rng.choice([0, 1, 1, 4, 999]).unwrap()),
                noise,
            );
        }
        desk.write("fuzzed-file", &bytes);
        let line = if round % 8 == 3 {
            "merge fuzzed-file"
        } else {
            rng.choice([
                "local fuzzed-file target --format sam",
                "find fuzzed-file target",
                "lcs --alphabet text fuzzed-file target --format pair",
            ])
            .unwrap()
        };
        let output = desk.run(line);
        let named = ["fuzzed-file", "sam cannot hold"]
            .iter()
            .any(|it| String::from_utf8_lossy(&output.stderr).contains(it));
        assert!(
            output.status.success() || matches!(output.status.code(), Some(1 | 2)) && named,
            "{}: {output:?}",
            bytes.escape_ascii()
        );
    }
}
