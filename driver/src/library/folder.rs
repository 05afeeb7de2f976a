//! `glaux build --lib` on a folder: a library for each file, built by as many processes as there are processors.
//!
//! A file waits for those that it loads, so that their proofs are run only once.

use std::io::Write;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;

use super::Rule;
use super::build::{embedded, options};
use super::format::{Library, Manifest};
use crate::analysis::Analysis;
use crate::arguments::{Format, Input, Running};
use crate::disk::unreadable;
use crate::loader::{Files, Records};
use crate::terminal::{give_up, say, tell};
use crate::{Status, exit};

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    Running,
    UpToDate,
    Built,
    Failed(Status),
    /// A file that it loads has failed.
    Skipped,
}

struct Job {
    source: PathBuf,
    library: PathBuf,
    /// The indices of the jobs whose files it loads.
    after: Vec<usize>,
    state: State,
}

/// Gathers the Athena files in a folder and below it. Hidden entries and links to folders are left out.
fn sources(folder: &Path, found: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if entry.file_type()?.is_dir() {
            sources(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension == "ath") && path.is_file() {
            found.push(path);
        }
    }
    Ok(())
}

/// The files that a file loads, after itself. What is wrong with any of them is left for its build to report.
fn loaded_by(input: &Input) -> Records {
    let records = Records::default();
    if let Ok((mut analysis, _)) = Analysis::begin(input, Files::new(&input.include, records.clone()), true) {
        while analysis.resolver.next_item().is_some() {}
    }
    records
}

fn plan(input: &Input, running: &Running, output: &Path) -> (Vec<Job>, Vec<Rule>) {
    let mut files = Vec::new();
    sources(&input.file, &mut files).unwrap_or_else(|error| give_up(&unreadable(&input.file, error)));
    if files.is_empty() {
        give_up(&format!("there are no .ath files in {}", input.file.display()));
    }
    files.sort();
    let identities: Vec<_> = files.iter().map(|file| file.canonicalize().unwrap_or_default()).collect();
    let job = |(index, source): (usize, PathBuf)| {
        let library = output.join(source.strip_prefix(&input.file).unwrap_or(&source)).with_extension("glx");
        let records = loaded_by(&Input { file: source.clone(), ..input.clone() }).take();
        let after =
            records.iter().filter_map(|record| identities.iter().position(|known| *known == record.identity));
        let wanted = Manifest::new(options(input, running), embedded(&records));
        let is_up_to_date = !input.recheck
            && Library::read(&library)
                .is_ok_and(|(built, manifest)| manifest == wanted && built.mismatch(&manifest).is_none());
        let (rule, state) =
            (Rule::new(&library, &records), if is_up_to_date { State::UpToDate } else { State::Waiting });
        (Job { source, library, after: after.filter(|&other| other != index).collect(), state }, rule)
    };
    files.into_iter().enumerate().map(job).unzip()
}

fn command(job: &Job, input: &Input, running: &Running, output: &Path) -> std::io::Result<Command> {
    let folder = job.library.parent().unwrap_or(output);
    std::fs::create_dir_all(folder)?;
    let mut command = Command::new(std::env::current_exe()?);
    command
        .args(["build", "--lib"])
        .args(options(input, running))
        .arg("-o")
        .arg(Path::new(".").join(&job.library));
    command.args(input.recheck.then_some("--recheck"));
    command.args((input.message_format == Format::Json).then_some("--message-format=json"));
    for included in [folder, output].into_iter().chain(input.include.iter().map(PathBuf::as_path)) {
        command.arg("-I").arg(included);
    }
    command.arg("--").arg(&job.source).stdin(Stdio::null());
    Ok(command)
}

/// The job to start now, if there is one. Jobs that can never run are marked on the way.
fn next(jobs: &mut [Job]) -> Option<usize> {
    let waits_for = |jobs: &[Job], job: &Job, wanted: fn(State) -> bool| {
        job.after.iter().any(|&other| wanted(jobs[other].state))
    };
    let is_doomed = |jobs: &[Job], job: &Job| {
        job.state == State::Waiting
            && waits_for(jobs, job, |state| matches!(state, State::Failed(_) | State::Skipped))
    };
    while let Some(index) = jobs.iter().position(|job| is_doomed(jobs, job)) {
        jobs[index].state = State::Skipped;
    }
    let is_ready = |job: &Job| {
        job.state == State::Waiting
            && !waits_for(jobs, job, |state| matches!(state, State::Waiting | State::Running))
    };
    // Files that load one another in a cycle are never ready, and building one of them says so.
    let is_idle = jobs.iter().all(|job| job.state != State::Running);
    jobs.iter()
        .position(is_ready)
        .or_else(|| jobs.iter().position(|job| is_idle && job.state == State::Waiting))
}

/// Reports how a job's process ended.
fn finish(job: &Job, result: std::io::Result<Output>, format: Format) -> State {
    let output = match result {
        Ok(output) => output,
        Err(error) => {
            say(&format!("Error: cannot build {}: {error}", job.library.display()));
            return State::Failed(Status::Usage);
        }
    };
    let state = match output.status.code() {
        Some(0) => State::Built,
        Some(2) => State::Failed(Status::Usage),
        Some(3) => State::Failed(Status::Refused),
        _ => State::Failed(Status::Failed),
    };
    progress(if state == State::Built { "Built" } else { "Failed" }, job, format);
    _ = std::io::stderr().write_all(&output.stderr);
    state
}

fn progress(outcome: &str, job: &Job, format: Format) {
    let file = job.library.to_string_lossy();
    let fields = serde_json::json!({"kind": "library", "outcome": outcome.to_lowercase(), "file": file});
    tell(format, &format!("{outcome} {file}"), fields);
}

/// Builds what is not up to date, and exits with the highest status that any build had.
pub fn build_folder(
    input: &Input,
    running: &Running,
    output: &Path,
    dep_file: Option<&Path>,
    width: Option<NonZero<usize>>,
) -> ! {
    let (mut jobs, rules) = plan(input, running, output);
    let width = width.or(std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let (sender, receiver) = mpsc::channel();
    let mut busy = 0;
    loop {
        while busy < width
            && let Some(index) = next(&mut jobs)
        {
            let (command, sender) = (command(&jobs[index], input, running, output), sender.clone());
            std::thread::spawn(move || {
                sender.send((index, command.and_then(|mut command| command.output())))
            });
            (jobs[index].state, busy) = (State::Running, busy + 1);
        }
        let Some((index, result)) = (busy > 0).then(|| receiver.recv().ok()).flatten() else { break };
        (jobs[index].state, busy) = (finish(&jobs[index], result, input.message_format), busy - 1);
    }
    Rule::write_all(&rules, dep_file);
    let having = |state: State| jobs.iter().filter(move |job| job.state == state);
    having(State::Skipped).for_each(|job| progress("Skipped", job, input.message_format));
    let [built, current] = [State::Built, State::UpToDate].map(|state| having(state).count());
    if input.message_format == Format::Human {
        say(&format!("{built} built, {current} up to date, {} not built", jobs.len() - built - current));
    }
    let failures =
        jobs.iter().filter_map(|job| if let State::Failed(status) = job.state { Some(status) } else { None });
    exit(failures.max_by_key(|&status| status as i32).unwrap_or(Status::Success))
}
