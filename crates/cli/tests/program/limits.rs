//! Real peak memory against the bound, limits on records, and signals. Linux tells the first through /proc.
#![cfg(target_os = "linux")]

use std::{
    fs,
    io::{Read, Write},
    process::{Command, Stdio},
};

use crate::{Desk, dna};

/// The program's code and libraries, and the sequences, which lie beside the bound.
const BESIDE_THE_BOUND: usize = 32;

/// The peak in megabytes. It is read while the program waits for its last output to be taken, or shortly before.
fn peak(desk: &Desk, line: &str) -> usize {
    let mut child = desk
        .command(line)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (mut output, status) = (
        child.stdout.take().unwrap(),
        format!("/proc/{}/status", child.id()),
    );
    let reader =
        std::thread::spawn(move || std::io::copy(&mut output, &mut std::io::sink()).unwrap());
    let mut kilobytes = 0;
    while child.try_wait().unwrap().is_none() {
        let text = fs::read_to_string(&status).unwrap_or_default();
        let value = text.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .split_whitespace()
                .next()?
                .parse()
                .ok()
        });
        kilobytes = value.unwrap_or(kilobytes);
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    assert!(
        child.wait().unwrap().success() && reader.join().unwrap() > 0 && kilobytes > 0,
        "{line}"
    );
    kilobytes >> 10
}

#[test]
fn peak_memory_follows_the_bound() {
    let (desk, virus) = (Desk::new(), dna(1, 20_000));
    let fasta = |sequences: &mut dyn Iterator<Item = String>| {
        String::from_iter(sequences.map(|it| format!(">s\n{it}\n")))
    };
    desk.write(
        "n.fa",
        format!(">t\n{}{}\n", dna(2, 10_000), "N".repeat(500_000)),
    );
    desk.write("patterns.fa", fasta(&mut (0..4).map(|seed| dna(seed, 20))));
    desk.write(
        "strains.fa",
        fasta(&mut (0..45).map(|at| virus[at..].to_owned())),
    );
    desk.write("chromosome.fa", format!(">t\n{}\n", virus.repeat(400)));
    desk.write("read.fa", format!(">r\n{}\n", &virus[..100]));
    desk.write(
        "at-rich.fa",
        format!(
            ">t\n{}\n",
            dna(3, 400_000).replace('C', "A").replace('G', "T")
        ),
    );
    desk.write(
        "at-reads.fa",
        fasta(&mut (0..300).map(|seed| dna(seed, 60).replace('C', "A").replace('G', "T"))),
    );
    desk.write("words.fa", fasta(&mut (0..700).map(|seed| dna(seed, 12))));
    for job in [
        "find patterns.fa n.fa -k 2 --ambiguous iupac",
        "find patterns.fa n.fa -k 0 --ambiguous iupac --report ends --score-only --strand forward",
        "global strains.fa --format fasta",
        "local read.fa chromosome.fa",
        "local at-reads.fa at-rich.fa --min-fraction 0.5",
        "global words.fa --top 600",
    ] {
        let megabytes = peak(&desk, &format!("{job} --max-memory 16M -t 2"));
        assert!(megabytes < 16 + BESIDE_THE_BOUND, "{job}: {megabytes} MB");
    }
}

#[test]
fn an_endless_header_is_refused_as_soon_as_it_passes_the_limit() {
    let desk = Desk::new();
    desk.write("t.fa", ">t\nACGT\n");
    for start in [">", "@"] {
        let mut child = desk
            .command("local - t.fa")
            .stdin(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut input, megabyte, mut said) = (
            child.stdin.take().unwrap(),
            vec![b'A'; 1 << 20],
            String::new(),
        );
        input.write_all(start.as_bytes()).unwrap();
        assert!((0..40).any(|_| input.write_all(&megabyte).is_err()));
        child
            .stderr
            .take()
            .unwrap()
            .read_to_string(&mut said)
            .unwrap();
        assert!(
            child.wait().unwrap().code() == Some(1)
                && said.contains("line 1: a header may have at most"),
            "{said}"
        );
    }
}

#[test]
fn a_schedulers_signal_leaves_no_file() {
    let desk = Desk::new();
    desk.write("t.fa", ">t\nACGT\n");
    for signal in ["USR1", "USR2", "ALRM", "TERM"] {
        let mut child = desk
            .command("local - t.fa -o out.tsv")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        // More than a pipe holds, so the program has opened its output.
        child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(&b">r\nACGTACGTAC\n".repeat(20_000))
            .unwrap();
        let input = child.stdin.take();
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        assert!(!child.wait().unwrap().success());
        drop(input);
        assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 1, "{signal}");
    }
}

#[test]
fn a_replaced_file_keeps_its_owner_where_that_is_allowed() {
    use std::os::unix::fs::{MetadataExt, chown};

    let desk = Desk::new();
    desk.write("out.tsv", "earlier");
    // Only root can give the file away; for others it stays their own.
    let _ = chown(desk.path("out.tsv"), Some(4321), Some(4322));
    let owner = || {
        fs::metadata(desk.path("out.tsv"))
            .map(|it| (it.uid(), it.gid()))
            .unwrap()
    };
    let before = owner();
    desk.out("global --literal ACGT ACGT -o out.tsv");
    assert!(owner() == before && desk.read("out.tsv").starts_with("query"));
}
