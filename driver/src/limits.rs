//! `--timeout`, `--max-memory` and `--sandbox`. They hold for the whole process.
//!
//! A thread watches the clock and the resident memory, and ends the process when either passes its limit. So no
//! stage has to poll, a loop in generated code runs as fast as ever, and there is no failure for `try` to catch.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::source::{File, Sources, Span};
use glaux_runtime::Confinement;

use crate::arguments::{Format, Input};
use crate::report::Reporter;
use crate::terminal::give_up;
use crate::{Status, exit};

/// Little memory can be touched in this time.
const INTERVAL: Duration = Duration::from_millis(5);

#[derive(clap::Args, Clone, Copy)]
pub struct Limits {
    /// Stop after this much time, which no `try` can prevent
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop on using this much memory, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
    /// Allow the program no files, commands or compiled libraries, but for source files in the folders of -I
    #[arg(long)]
    sandbox: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("it must be a number of seconds, from 0.001 to 1000000000")
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == unit);
    let bytes =
        power.zip(number.parse::<f64>().ok()).map(|(power, number)| number * 1024f64.powi(power as i32));
    let bytes = bytes.ok_or("it must be a number and then K, M, G or T, such as 2G")?;
    (bytes >= f64::from(1 << 24)).then_some(bytes as usize).ok_or("it must be at least 16M")
}

/// The top-level phrase that is running, in a form that another thread can read.
#[derive(Default)]
struct Place {
    /// By the number of the file.
    files: Vec<(PathBuf, Arc<str>)>,
    span: Option<Span>,
}

static CONFINEMENT: OnceLock<Confinement> = OnceLock::new();
static PLACE: LazyLock<Mutex<Place>> = LazyLock::new(Mutex::default);

fn place() -> MutexGuard<'static, Place> {
    PLACE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn confinement() -> Confinement {
    CONFINEMENT.get().copied().unwrap_or_default()
}

/// Whether the process may end at any moment, so that output must not wait in a buffer.
pub fn are_watched() -> bool {
    confinement().memory.is_some() || confinement().deadline.is_some()
}

/// Notes which phrase is about to run. It does not return if a limit has been reached.
pub fn reach(sources: &Sources, span: Option<Span>) {
    if !are_watched() {
        return;
    }
    let place = &mut *place();
    let new = sources.files().iter().skip(place.files.len());
    place.files.extend(new.map(|file| (file.path.clone(), Arc::from(&*file.text))));
    place.span = span.or(place.span);
}

/// In bytes.
fn resident_memory() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.split_whitespace().next()?.parse::<usize>().ok()? << 10)
}

impl Limits {
    /// Puts the limits into force.
    pub fn impose(self, input: &Input) {
        let deadline = self.timeout.map(|timeout| Instant::now() + timeout);
        _ = CONFINEMENT.set(Confinement { memory: self.max_memory, deadline, is_sandboxed: self.sandbox });
        if self.max_memory.is_some() && resident_memory().is_none() {
            give_up("--max-memory needs /proc/self/status, which cannot be read");
        }
        let (program, format) = (input.file.clone(), input.message_format);
        let watch = move || loop {
            if let Some(timeout) = self.timeout.filter(|_| deadline <= Some(Instant::now())) {
                stop(format!("the time limit of {} s has passed", timeout.as_secs_f64()), program, format);
            }
            if let Some(most) = self.max_memory.filter(|&most| resident_memory() > Some(most)) {
                stop(format!("the memory limit of {} MB has been reached", most >> 20), program, format);
            }
            std::thread::sleep(INTERVAL);
        };
        if are_watched()
            && let Err(error) = std::thread::Builder::new().spawn(watch)
        {
            give_up(&format!("cannot watch the limits: {error}"));
        }
    }
}

fn stop(message: String, program: PathBuf, format: Format) -> ! {
    // Holding this keeps the next phrase from starting.
    let place = place();
    let running = place.span.and_then(|span| Some((span, place.files.get(span.file.0 as usize)?.clone())));
    let status = if running.is_some() { Status::Failed } else { Status::Refused };
    let message =
        if running.is_some() { message } else { format!("{message}, before the program could run") };
    let (span, (path, text)) = running.unwrap_or((Span::default(), (program, "".into())));
    let mut sources = Sources::default();
    let file = sources.add(File::new(path, &*text));
    Reporter::new(sources, format).report(&Diagnostic::error("E0502", Span { file, ..span }, message));
    exit(status)
}
