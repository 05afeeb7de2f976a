//! Runs a program's steps, to their end or to the first failure.

use std::cell::RefCell;
use std::io::IsTerminal;
use std::rc::Rc;
use std::time::{Duration, Instant};

use glaux_runtime::program::Step;
use glaux_runtime::{Failure, Runtime, Settings, Stack};

use crate::arguments::{Format, Running};
use crate::certificates::Certificate;
use crate::progress::Progress;
use crate::report::Reporter;
use crate::summaries::{self, Lap, Timings};
use crate::suppliers::Supplier;
use crate::terminal::{give_up, plural};
use crate::{Status, exit, failures, limits};

pub struct Execution {
    pub supplier: Rc<RefCell<dyn Supplier>>,
    pub format: Format,
    pub running: Running,
    /// What the program was given on the command line.
    pub arguments: Vec<String>,
    /// How long it took to get this far.
    pub analysis_time: Duration,
}

/// What a run may be asked for besides its transcript.
#[derive(Default)]
pub struct Extras {
    pub certificate: Option<Certificate>,
    pub cost: bool,
}

impl Execution {
    pub fn finish(self, stack: Stack, extras: Extras) -> ! {
        let Execution { supplier, format, running, arguments, analysis_time } = self;
        let reporter = Reporter::new(supplier.borrow().sources().clone(), format);
        let settings = Settings {
            quiet: running.quiet,
            deny_unproved: running.deny_unproved,
            flush_eagerly: std::io::stdout().is_terminal() || limits::are_watched(),
        };
        let progress = Progress::start(format == Format::Human);
        let runtime = Runtime::new(stack, settings, supplier.clone(), Box::new(progress.clone()));
        let mut runtime = runtime.unwrap_or_else(|message| give_up(&message));
        runtime.arguments = arguments;
        runtime.confine(limits::confinement());
        if extras.cost {
            runtime.count_computation();
        }
        if let Some(certificate) = &extras.certificate {
            certificate.begin(&mut runtime, supplier.borrow().sources());
        }
        let laps = Vec::new();
        let mut run =
            Run { runtime, supplier, format, reporter, progress, running, extras, failures: 0, laps };
        let start = Instant::now();
        run.all_steps();
        run.end(analysis_time, start.elapsed())
    }
}

/// A program that is running.
struct Run {
    runtime: Runtime,
    supplier: Rc<RefCell<dyn Supplier>>,
    format: Format,
    reporter: Reporter,
    progress: Progress,
    running: Running,
    extras: Extras,
    failures: usize,
    /// For `--timings`.
    laps: Vec<Lap>,
}

impl Run {
    fn goes_on(&self) -> bool {
        self.failures == 0 || self.running.keep_going
    }

    fn all_steps(&mut self) {
        while self.goes_on() {
            let next = self.supplier.borrow_mut().next_steps(&self.runtime);
            let Some((steps, errors)) = next else { return };
            for step in &steps {
                if !errors.is_empty() {
                    self.runtime.skip(step);
                } else if self.goes_on() {
                    self.step(step);
                }
            }
            if let Err(failure) = self.runtime.flush() {
                self.fail(failure, steps.last().map_or(0, |step| step.site));
            }
            if !errors.is_empty() {
                self.reporter().report_all(&errors);
                self.failures += 1;
            }
        }
    }

    fn step(&mut self, step: &Step) {
        let span = self.supplier.borrow().span(step.site);
        limits::reach(self.supplier.borrow().sources(), span);
        let (tally, computation) = (self.runtime.tally(), self.runtime.computation());
        self.progress.show(|| {
            Some(format!(
                "{} so far, now at {}",
                plural(tally.theorems, "theorem"),
                self.supplier.borrow().sources().position(span?)
            ))
        });
        let start = self.running.timings.then(Instant::now);
        let outcome = self.runtime.run(step).or_else(|failure| self.runtime.flush().and(Err(failure)));
        let inferences = self.runtime.tally().inferences - tally.inferences;
        self.laps.extend(start.map(|start| Lap { time: start.elapsed(), inferences, site: step.site }));
        if let Some(span) =
            span.filter(|_| self.extras.cost && self.runtime.tally().theorems > tally.theorems)
        {
            let computation = self.runtime.computation() - computation;
            self.progress.hide();
            summaries::cost(
                self.format,
                &self.supplier.borrow().sources().position(span),
                inferences,
                computation,
            );
        }
        let warning = failures::objection(&mut self.runtime, step, &*self.supplier.borrow());
        warning.inspect(|warning| self.reporter().report(warning));
        if let Err(failure) = outcome {
            self.fail(failure, step.site);
        }
    }

    /// The reporter, with the terminal cleared for it and every file known to it.
    fn reporter(&mut self) -> &mut Reporter {
        self.progress.hide();
        self.reporter.catch_up(self.supplier.borrow().sources());
        &mut self.reporter
    }

    fn status(&self) -> Status {
        if self.failures > 0 { Status::Failed } else { Status::Success }
    }

    fn fail(&mut self, failure: Failure, phrase_site: u32) {
        self.progress.hide();
        if failure.is_closed_output && self.extras.certificate.is_some() {
            give_up("the output was closed, so the certificate is incomplete");
        } else if failure.is_closed_output {
            exit(self.status());
        }
        let diagnostic = failures::diagnostic(failure, phrase_site, &*self.supplier.borrow());
        self.reporter().report(&diagnostic);
        self.failures += 1;
    }

    fn end(mut self, analysis: Duration, steps: Duration) -> ! {
        self.progress.hide();
        limits::reach(self.supplier.borrow().sources(), None);
        if let Some(certificate) = &self.extras.certificate {
            certificate.finish(&mut self.runtime);
        }
        if self.running.timings {
            let (compilation, laps) = (self.runtime.compilation(), std::mem::take(&mut self.laps));
            Timings { analysis, steps, compilation, laps }.report(self.format, &*self.supplier.borrow());
        }
        summaries::theorems(self.format, self.runtime.tally(), self.failures);
        exit(self.status())
    }
}
