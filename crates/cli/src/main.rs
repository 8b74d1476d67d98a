//! The `antidiag` program. Data flows one way: arguments, settings, jobs, batch, and then a report or a part.

mod arguments;
mod batch;
mod destination;
mod index;
mod jobs;
mod notes;
mod parts;
mod reports;
mod run;
mod settings;
mod status;

use std::{
    io::{self, Write},
    process::ExitCode,
};

use antidiag_io::Error;

use crate::arguments::{Request, interface};

/// The exit status that clap gives too.
const WRONG_USAGE: u8 = 2;

fn main() -> ExitCode {
    let Err(error) = arguments::request().map_err(Into::into).and_then(serve) else {
        return ExitCode::SUCCESS;
    };
    if error.chain().any(is_closed_pipe) {
        return ExitCode::SUCCESS;
    }
    status::say(&format!("error: {error:#}"));
    match error.downcast_ref() {
        Some(Error::Usage(_)) => ExitCode::from(WRONG_USAGE),
        _ => ExitCode::FAILURE,
    }
}

fn is_closed_pipe(cause: &(dyn std::error::Error + 'static)) -> bool {
    let error = match cause.downcast_ref() {
        Some(Error::Io(error)) => Some(error),
        _ => cause.downcast_ref::<io::Error>(),
    };
    error.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn serve(request: Request) -> anyhow::Result<()> {
    let mut text = Vec::new();
    match request {
        Request::Run(settings) => return run::run(&settings),
        Request::Index(settings) => return index::index(&settings),
        Request::Merge(merge) => return parts::merge(&merge),
        Request::Completions(shell) => {
            clap_complete::generate(shell, &mut interface(), "antidiag", &mut text)
        }
        Request::Manual(None) => clap_mangen::Man::new(interface()).render(&mut text)?,
        Request::Manual(Some(folder)) => {
            let write = || {
                std::fs::create_dir_all(&folder)
                    .and_then(|()| clap_mangen::generate_to(interface(), &folder))
            };
            anyhow::Context::with_context(write(), || folder.display().to_string())?;
        }
    }
    Ok(io::stdout().write_all(&text)?)
}
