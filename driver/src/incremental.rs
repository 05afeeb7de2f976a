//! A program that is given its text a piece at a time. The embedding API and the REPL are both built on it.

use std::cell::RefCell;
use std::io::Write;
use std::rc::Rc;

use glaux_codegen::{Compiler, Strategy};
use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::source::{File, Sources};
use glaux_runtime::program::Step;
use glaux_runtime::replay::Statement;
use glaux_runtime::{Runtime, Settings, Stack};

use crate::analysis::Analysis;
use crate::arguments::Input;
use crate::failures;
use crate::library::{self, Abridger, Fingerprints, Linker};
use crate::loader::{Files, Record, Records};
use crate::suppliers::{FromSource, Supplier};

/// The file in which the pieces appear to be.
pub const INPUT: &str = "<input>";

pub fn piece(path: &str, text: &str) -> File {
    File {
        path: path.into(),
        text: glaux_frontend::encoding::decode(text.as_bytes()).into(),
        is_prelude: false,
    }
}

/// The directive that loads a file, in either dialect.
pub fn loading(name: &str) -> String {
    format!("(load-file \"{}\")", name.replace('\\', "\\\\").replace('"', "\\\""))
}

pub struct Incremental {
    input: Input,
    records: Records,
    /// Reads each piece to its end before any of it runs, which is what choosing libraries takes.
    pub ahead: Analysis,
    prints: Fingerprints,
    pub supplier: Rc<RefCell<FromSource>>,
    pub runtime: Runtime,
}

impl Incremental {
    /// Runs the prelude. The `input`'s file is not read.
    pub fn new(
        input: &Input,
        settings: Settings,
        output: Box<dyn Write>,
        stack: Stack,
    ) -> Result<Self, String> {
        let input = Input { file: INPUT.into(), ..input.clone() };
        let records = Records::new(vec![Record::empty_program(&input.file)].into());
        let (ahead, prelude) = Analysis::begin(&input, Files::new(&input.include, records.clone()), true)?;
        let mut prints = Fingerprints::default();
        prelude.iter().for_each(|item| drop(prints.of(item, &ahead.resolver)));
        let linker = Linker::tracking(Compiler::new(Strategy::Tiered), Fingerprints::default());
        let supplier = Rc::new(RefCell::new(FromSource::stepped(&input, records.clone(), linker)?));
        let runtime = Runtime::new(stack, settings, supplier.clone(), output)?;
        let (mut program, mut error) =
            (Incremental { input, records, ahead, prints, supplier, runtime }, None);
        program.check(piece(INPUT, ""));
        program.run(piece(INPUT, ""), |_| {}, |found, _| error = Some(found.message));
        error.map_or(Ok(program), Err)
    }

    /// Analyses a piece and chooses the libraries that it loads. The places are in [`Incremental::ahead`]'s sources.
    pub fn check(&mut self, file: File) -> Vec<Diagnostic> {
        self.ahead.resolver.begin_file(file, INPUT.into());
        let items = self.ahead.remaining_items();
        let (mut found, resolver) = (self.ahead.diagnostics(), &self.ahead.resolver);
        items.iter().for_each(|item| drop(self.prints.of(item, resolver)));
        let choices = library::choose(
            &items,
            resolver,
            &self.records.borrow(),
            &self.input,
            &mut self.prints,
            &mut Abridger::default(),
            &mut found,
        );
        self.supplier.borrow_mut().linker.adopt(choices);
        found
    }

    /// Runs the piece that was last checked, until a phrase fails, and returns what it asserted and proved. Each
    /// step is shown to `adjust` first.
    pub fn run(
        &mut self,
        file: File,
        mut adjust: impl FnMut(&mut Step),
        mut report: impl FnMut(Diagnostic, &Sources),
    ) -> Vec<Statement> {
        let (mut statements, mut has_failed) = (Vec::new(), false);
        self.supplier.borrow_mut().begin(file);
        loop {
            let Some((mut steps, mut errors)) = self.supplier.borrow_mut().next_steps(&self.runtime) else {
                return statements;
            };
            for step in &mut steps {
                if has_failed || !errors.is_empty() {
                    self.runtime.skip(step);
                    continue;
                }
                adjust(step);
                let result = self.runtime.run_stating(step);
                let result = self.runtime.flush().and(result);
                let supplier = &*self.supplier.borrow();
                if let Some(warning) = failures::objection(&mut self.runtime, step, supplier) {
                    report(warning, supplier.sources());
                }
                match result {
                    Ok(stated) => statements.extend(stated.into_iter().filter(|_| !step.is_silent)),
                    Err(failure) => errors.push(failures::diagnostic(failure, step.site, supplier)),
                }
            }
            if !has_failed {
                has_failed = !errors.is_empty();
                errors.into_iter().for_each(|error| report(error, self.supplier.borrow().sources()));
            }
        }
    }
}
