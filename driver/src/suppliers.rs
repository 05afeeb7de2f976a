//! The places that a running program's steps and code can come from: its source, or an executable.

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::signature::SymbolId;
use glaux_frontend::source::{File, FileId, Sources, Span};
use glaux_frontend::tree::{GlobalId, Item};
use glaux_frontend::{Callability, Resolver};
use glaux_runtime::Runtime;
use glaux_runtime::bytecode::Bytecode;
use glaux_runtime::program::{Code, CodeSource, Operator, Routine, Step};

use crate::analysis::Analysis;
use crate::arguments::Input;
use crate::artifact::Compiled;
use crate::library::Linker;
use crate::loader::{Files, Records};

/// Some steps, and the errors that forbid running them.
type Batch = (Vec<Step>, Vec<Diagnostic>);

/// The runtime asks a supplier for code, while the driver asks it for steps and places.
pub trait Supplier: CodeSource {
    /// What comes next, once the runtime has run the steps before.
    fn next_steps(&mut self, runtime: &Runtime) -> Option<Batch>;
    fn span(&self, site: u32) -> Option<Span>;
    fn sources(&self) -> &Sources;
}

/// What a program that was analysed whole says to a text.
fn cannot_interpret() -> (Vec<Step>, Option<String>) {
    (Vec::new(), Some("a program can evaluate text only if it names the procedure that does so".to_owned()))
}

/// A program that was compiled ahead of time.
pub struct Precompiled {
    compiled: Compiled,
    sources: Sources,
}

impl Precompiled {
    pub fn new(mut compiled: Compiled) -> Self {
        let mut sources = Sources::default();
        for (path, text) in compiled.files.drain(..) {
            sources.add(File { path: path.into(), is_prelude: text.is_empty(), text: text.into() });
        }
        Precompiled { compiled, sources }
    }
}

impl CodeSource for Precompiled {
    fn code(&mut self, routine: Routine) -> Result<Code, String> {
        let code = self.compiled.routines.remove(&routine);
        code.ok_or_else(|| format!("this executable has no code for {routine:?}"))
    }

    fn bytecode(&mut self, _slot: u32) -> Option<Bytecode> {
        None
    }

    fn interpret(&mut self, _text: &str) -> (Vec<Step>, Option<String>) {
        cannot_interpret()
    }
}

impl Supplier for Precompiled {
    fn next_steps(&mut self, _: &Runtime) -> Option<Batch> {
        Some((std::mem::take(&mut self.compiled.steps), Vec::new())).filter(|(steps, _)| !steps.is_empty())
    }

    fn span(&self, site: u32) -> Option<Span> {
        let site = self.compiled.sites.get(site as usize).filter(|_| site > 0);
        site.map(|&[file, start, end]| Span { file: FileId(file), start, end })
    }

    fn sources(&self) -> &Sources {
        &self.sources
    }
}

enum Pace {
    /// The program has been analysed to its end, and these are its steps until they are taken.
    Whole(Option<Vec<Step>>),
    /// It is analysed one item at a time as it runs, so that each item sees what the earlier ones did. The items of
    /// the prelude come first, and together.
    Stepped(Option<Vec<Item>>),
}

/// A program whose functions are compiled as they are first called.
pub struct FromSource {
    analysis: Analysis,
    pub linker: Linker,
    pace: Pace,
    /// The globals that have been defined since the resolver last learned from their values.
    fresh: Vec<GlobalId>,
}

impl FromSource {
    pub fn whole(analysis: Analysis, steps: Vec<Step>, linker: Linker) -> Self {
        FromSource { analysis, linker, pace: Pace::Whole(Some(steps)), fresh: Vec::new() }
    }

    pub fn stepped(input: &Input, records: Records, linker: Linker) -> Result<Self, String> {
        let (analysis, prelude) = Analysis::begin(input, Files::new(&input.include, records), false)?;
        Ok(FromSource { analysis, linker, pace: Pace::Stepped(Some(prelude)), fresh: Vec::new() })
    }

    pub fn resolver(&self) -> &Resolver {
        &self.analysis.resolver
    }

    /// Makes a file's items the next that a stepped program runs.
    pub fn begin(&mut self, file: File) {
        let identity = file.path.clone();
        self.analysis.resolver.begin_file(file, identity);
    }

    /// Warnings are left out: the analysis that came before the run has reported them.
    fn batch(&mut self, items: Vec<Item>) -> Batch {
        self.fresh.extend(items.iter().flat_map(Item::defined));
        let span = items.first().map(|item| item.span).unwrap_or_default();
        let mut errors = self.analysis.diagnostics();
        let is_compiled = |span: Span| self.linker.covers(&self.sources().file(span.file).path);
        errors.retain(|found| found.is_error() && !(found.deferrable && is_compiled(found.span)));
        let steps = self.linker.steps(items, &self.analysis.resolver);
        let steps = steps.map_err(|message| errors.push(Diagnostic::error("E0105", span, message)));
        (steps.unwrap_or_default(), errors)
    }

    /// Tells the resolver how the values that have just been computed behave in infix.
    fn learn(&mut self, runtime: &Runtime) {
        let resolver = &mut self.analysis.resolver;
        for global in self.fresh.drain(..) {
            let slot = self.linker.compiler.slot_of(global).filter(|_| resolver.wants_to_learn(global));
            let Some(slot) = slot else { continue };
            let callability = match runtime.operator(slot) {
                Operator::Symbol(symbol) => Callability::Symbol(SymbolId(symbol.0)),
                Operator::Procedure { arity } => Callability::Arity(arity),
                Operator::None => Callability::Never,
            };
            resolver.learn(global, callability);
        }
    }
}

impl CodeSource for FromSource {
    fn code(&mut self, routine: Routine) -> Result<Code, String> {
        self.linker.code(routine)
    }

    fn bytecode(&mut self, slot: u32) -> Option<Bytecode> {
        self.linker.bytecode(slot)
    }

    fn interpret(&mut self, text: &str) -> (Vec<Step>, Option<String>) {
        if let Pace::Whole(_) = self.pace {
            return cannot_interpret();
        }
        let suspended = self.analysis.resolver.suspend();
        self.begin(File::new("<string>", text));
        let items = self.analysis.remaining_items();
        self.analysis.resolver.resume(suspended);
        let (steps, errors) = self.batch(items);
        let error = errors.first().map(|error| {
            let (line, column) = self.sources().file(error.span.file).line_and_column(error.span.start);
            format!("at line {line}, column {column} of the text: {}", error.message)
        });
        (steps, error)
    }
}

impl Supplier for FromSource {
    fn next_steps(&mut self, runtime: &Runtime) -> Option<Batch> {
        let prelude = match &mut self.pace {
            Pace::Whole(steps) => return Some((steps.take()?, Vec::new())),
            Pace::Stepped(prelude) => prelude.take(),
        };
        self.learn(runtime);
        let items = prelude.or_else(|| Some(vec![self.analysis.next_item()?]));
        let is_over = items.is_none();
        Some(self.batch(items.unwrap_or_default())).filter(|(_, errors)| !is_over || !errors.is_empty())
    }

    fn span(&self, site: u32) -> Option<Span> {
        self.linker.compiler.sites().get(site as usize).copied().filter(|_| site > 0)
    }

    fn sources(&self) -> &Sources {
        &self.analysis.resolver.sources
    }
}
