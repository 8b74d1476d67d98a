//! The program, run as a user runs it.

mod bench;
mod commands;
mod comparisons;
mod genomes;
mod input;
mod limits;
mod mapping;
mod notes;
mod ordinary;
mod output;
mod saved;
mod search;
mod seeded;
mod selection;
mod shards;

use std::{
    fs,
    path::PathBuf,
    process::{Command, Output},
};

use tempfile::TempDir;

fn dna(seed: u64, length: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..length)
        .map(|_| rng.choice(['A', 'C', 'G', 'T']).unwrap())
        .collect()
}

fn other_strand(dna: &str) -> String {
    antidiag_scoring::reverse_complement(dna.as_bytes())
        .map(char::from)
        .collect()
}

/// A folder to run the program in.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `reads.fa`, some reads of either strand, and `genome.fa`, their two sources.
    fn with_reads(count: usize) -> Self {
        let (desk, mut rng) = (Self::new(), fastrand::Rng::with_seed(7));
        let mut letters = |length: usize| {
            String::from_iter((0..length).map(|_| rng.choice(['A', 'C', 'G', 'T']).unwrap()))
        };
        let genomes = [letters(400), letters(300)];
        let read = |index: usize| {
            let part = &genomes[index % 2][index * 13 % 200..][..40 + index % 50];
            let read = format!("{}{}{}", &part[..20], letters(index % 3), &part[21..]);
            format!(
                ">read{index}\n{}\n",
                if index % 3 == 1 {
                    other_strand(&read)
                } else {
                    read
                }
            )
        };
        desk.write("reads.fa", String::from_iter((0..count).map(read)));
        desk.write(
            "genome.fa",
            format!(">one\n{}\n>two\n{}\n", genomes[0], genomes[1]),
        );
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_antidiag"));
        command.current_dir(self.0.path()).args(line.split(' '));
        command
    }

    fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// Standard output and standard error of a run that must succeed.
    fn both(&self, line: &str) -> [String; 2] {
        let output = self.run(line);
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success(), "{line}: {err}");
        [out, err]
    }

    fn out(&self, line: &str) -> String {
        self.both(line)[0].clone()
    }

    /// Some columns of each row, joined by spaces.
    fn columns(&self, line: &str, columns: &[usize]) -> Vec<String> {
        let pick = |row: &str| {
            Vec::from_iter(
                columns
                    .iter()
                    .map(|&column| row.split('\t').nth(column).unwrap()),
            )
            .join(" ")
        };
        self.out(line).lines().skip(1).map(pick).collect()
    }

    #[track_caller]
    fn refuses(&self, line: &str, status: i32, message: &str) {
        let output = self.run(line);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && said.contains(message),
            "{line}: {}: {said}",
            output.status
        );
    }
}
