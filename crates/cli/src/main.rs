//! The `antidiag` program. Data flows one way: arguments, settings, jobs, batch, and then a report or a part.

mod arguments;
mod batch;
mod destination;
mod jobs;
mod notes;
mod parts;
mod run;
mod settings;
mod status;

use std::{
    io::{self, Write},
    process::ExitCode,
};

use antidiag_io::Error;

use crate::arguments::{Request, interface};

fn main() -> ExitCode {
    let Err(error) = arguments::request().map_err(Into::into).and_then(serve) else {
        return ExitCode::SUCCESS;
    };
    let closed_pipe = |cause: &(dyn std::error::Error + 'static)| {
        let of_report = if let Some(Error::Io(error)) = cause.downcast_ref() {
            Some(error)
        } else {
            None
        };
        of_report
            .or(cause.downcast_ref::<io::Error>())
            .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    };
    if error.chain().any(closed_pipe) {
        return ExitCode::SUCCESS;
    }
    status::say(&format!("error: {error:#}"));
    ExitCode::from(if matches!(error.downcast_ref(), Some(Error::Usage(_))) {
        2
    } else {
        1
    })
}

fn serve(request: Request) -> anyhow::Result<()> {
    let mut text = Vec::new();
    match request {
        Request::Compare(settings) => return run::compare(&settings),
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
