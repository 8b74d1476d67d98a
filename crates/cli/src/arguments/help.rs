//! Each command's help, with only what that command accepts.
//!
//! The commands share their flags, so that a flag in the wrong place gets a refusal that says why.

use antidiag_io::{
    comparison::{Command, Comparison},
    output::{Format, Style},
};
use antidiag_kernel::{Effort, FreeEnds, Mode};
use clap::{
    Arg,
    builder::{PossibleValue, PossibleValuesParser},
};

/// Each with the settings under which it accepts the most.
const COMMANDS: [Command; 9] = [
    Command::Align(Mode::Global),
    Command::Align(Mode::Local),
    Command::Align(Mode::Semiglobal(FreeEnds::TARGET)),
    Command::Edit(Mode::Semiglobal(FreeEnds::TARGET)),
    Command::Lcs,
    Command::Find(None),
    Command::Map,
    Command::Compare,
    Command::Search(Effort::Full),
];

/// The result can print help and errors, but its matches cannot be read.
pub(super) fn tailored(interface: clap::Command) -> clap::Command {
    COMMANDS.into_iter().fold(interface, |interface, command| {
        interface.mut_subcommand(command.name(), |it| {
            it.mut_args(|flag| tailor(flag, command))
        })
    })
}

fn tailor(flag: Arg, command: Command) -> Arg {
    let id = flag.get_id().as_str();
    if is_refused(id, command) {
        return flag.hide(true);
    }
    let addition = addition(id, command);
    let flag = match id {
        "format" => {
            let value = |(name, format)| PossibleValue::new(name).hide(!accepts(command, format));
            flag.value_parser(PossibleValuesParser::new(Format::NAMES.map(value)))
        }
        _ => flag,
    };
    match flag.get_help().zip(addition) {
        Some((help, addition)) => {
            let help = format!("{help}{addition}");
            flag.help(help)
        }
        None => flag,
    }
}

fn is_refused(flag: &str, command: Command) -> bool {
    let usual = Comparison::new(command);
    match flag {
        "circular" => Comparison {
            circular: true,
            ..usual
        }
        .check()
        .is_err(),
        "top" => Comparison {
            top: Some(2),
            ..usual
        }
        .check()
        .is_err(),
        _ => false,
    }
}

fn accepts(command: Command, format: Format) -> bool {
    let suits = |one_input| {
        Style::of(format)
            .check(&Comparison {
                one_input,
                ..Comparison::new(command)
            })
            .is_ok()
    };
    suits(false) || suits(true) && !command.is_mapping()
}

/// The end of a shared flag's help: the choices and the default that this command has.
fn addition(flag: &str, command: Command) -> Option<&'static str> {
    use Command::{Align, Compare, Find, Map, Search};
    Some(match (flag, command) {
        ("format", Map) => " [default: by the extension of -o, else sam]",
        ("format", Compare) => " [default: by the extension of -o, else tsv]",
        ("format", _) => " [default: by the extension of -o, else tsv, and pair on a terminal]",
        ("columns", Align(Mode::Local) | Search(_) | Map) => "; bitscore and evalue too",
        ("strand", Map | Compare) => " [default: both]",
        ("strand", Find(_) | Search(_)) => " [default: both, for DNA]",
        ("strand", Align(Mode::Local)) => " [default: forward; with --translate, both]",
        ("strand", _) => " [default: forward]",
        ("ambiguous", Map) => " [default: mismatch; with -x, unknown, which scores -1]",
        ("ambiguous", Compare) => " [default: unknown, which scores -1]",
        ("ambiguous", _) => " [default: literal]",
        ("cigar", Map) => " [default: m in SAM and PAF, else eqx]",
        ("cigar", _) => " [default: eqx]",
        ("top", Search(_)) => " [default: 500]",
        ("top", Map) => "; not with -x or mates [default: 1]",
        ("max_memory", Map) => "; with -x, the index counts only if this is given",
        ("max_memory", Compare) => "; the index counts only if this is given",
        ("min_score", Map) => " [default: 20; with -x short, 30; for long reads, 80]",
        ("min_score", Compare) => " [default: 80]",
        ("min_fraction", Map) => " [default: 0.6; with -x, 0, except for tiny]",
        ("match_score" | "mismatch" | "gap_open" | "gap_extend", Map | Compare) => {
            " [default: the preset's]"
        }
        ("match_score", _) => " [DNA default: 2]",
        ("mismatch", _) => " [DNA default: 3]",
        ("gap_open", _) => " [default: DNA 5, protein 11]",
        ("gap_extend", _) => " [default: DNA 2, protein 1]",
        ("matrix", Map | Compare) => ": NUC.4.4, or a file in NCBI layout",
        ("matrix", Search(_)) => {
            ": BLOSUM45/50/62/80/90 or PAM30/70/250, with gap costs that BLAST has for it [protein default: BLOSUM62]"
        }
        ("matrix", _) => {
            ": BLOSUM45/50/62/80/90, PAM30/70/250, NUC.4.4, or a file in NCBI layout [protein default: BLOSUM62]"
        }
        ("preset", Map) => {
            ": blastn, megablast, bwa, minimap2, map-ont, map-hifi, asm5, sr or emboss [default: bwa; with -x, the type's]"
        }
        ("preset", Compare) => {
            ": blastn, megablast, bwa, minimap2, map-ont, map-hifi, asm5, sr or emboss [default: map-hifi]"
        }
        ("preset", Search(_)) => ": blastn, megablast, blastp or minimap2",
        ("preset", _) => {
            ": blastn, megablast, blastp, bwa, minimap2, map-ont, map-hifi, asm5, sr or emboss"
        }
        _ => return None,
    })
}
