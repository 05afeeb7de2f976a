//! The three places that a running program's steps and code can come from.

use std::cell::RefCell;
use std::rc::Rc;

use glaux_codegen::Compiler;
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

pub trait Supplier {
    /// The next steps, and the errors that forbid running them, once the runtime has run those before.
    fn next_steps(&mut self, runtime: &Runtime) -> Option<(Vec<Step>, Vec<Diagnostic>)>;

    fn code(&mut self, routine: Routine) -> Result<Code, String>;

    fn bytecode(&mut self, _slot: u32) -> Option<Bytecode> {
        None
    }

    fn span(&self, site: u32) -> Option<Span>;

    fn sources(&self) -> &Sources;

    /// Where the steps and the code come from, unless all of that was settled ahead of time.
    fn linker(&mut self) -> Option<&mut Linker> {
        None
    }

    /// As [`glaux_runtime::program::CodeSource::interpret`].
    fn interpret(&mut self, _text: &str) -> (Vec<Step>, Option<String>) {
        (
            Vec::new(),
            Some("a program can evaluate text only if it names the procedure that does so".to_owned()),
        )
    }
}

/// A supplier that the runtime shares with whatever drives it.
pub struct Lent(pub Rc<RefCell<dyn Supplier>>);

impl CodeSource for Lent {
    fn code(&mut self, routine: Routine) -> Result<Code, String> {
        self.0.borrow_mut().code(routine)
    }

    fn bytecode(&mut self, slot: u32) -> Option<Bytecode> {
        self.0.borrow_mut().bytecode(slot)
    }

    fn interpret(&mut self, text: &str) -> (Vec<Step>, Option<String>) {
        self.0.borrow_mut().interpret(text)
    }
}

/// A program that has been analysed whole, and whose functions are compiled as they are first called.
pub struct Whole {
    pub steps: Option<Vec<Step>>,
    pub linker: Linker,
    pub sources: Sources,
}

fn span_of(compiler: &Compiler, site: u32) -> Option<Span> {
    compiler.sites().get(site as usize).copied().filter(|_| site > 0)
}

impl Supplier for Whole {
    fn next_steps(&mut self, _: &Runtime) -> Option<(Vec<Step>, Vec<Diagnostic>)> {
        Some((self.steps.take()?, Vec::new()))
    }

    fn code(&mut self, routine: Routine) -> Result<Code, String> {
        self.linker.code(routine)
    }

    fn bytecode(&mut self, slot: u32) -> Option<Bytecode> {
        self.linker.bytecode(slot)
    }

    fn span(&self, site: u32) -> Option<Span> {
        span_of(&self.linker.compiler, site)
    }

    fn linker(&mut self) -> Option<&mut Linker> {
        Some(&mut self.linker)
    }

    fn sources(&self) -> &Sources {
        &self.sources
    }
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

impl Supplier for Precompiled {
    fn next_steps(&mut self, _: &Runtime) -> Option<(Vec<Step>, Vec<Diagnostic>)> {
        Some((std::mem::take(&mut self.compiled.steps), Vec::new())).filter(|(steps, _)| !steps.is_empty())
    }

    fn code(&mut self, routine: Routine) -> Result<Code, String> {
        self.compiled
            .routines
            .remove(&routine)
            .ok_or_else(|| format!("this executable has no code for {routine:?}"))
    }

    fn span(&self, site: u32) -> Option<Span> {
        let site = self.compiled.sites.get(site as usize).filter(|_| site > 0);
        site.map(|&[file, start, end]| Span { file: FileId(file), start, end })
    }

    fn sources(&self) -> &Sources {
        &self.sources
    }
}

/// A program that is analysed one item at a time as it runs, so that each item sees what the earlier ones did.
pub struct Stepped {
    analysis: Analysis,
    pub linker: Linker,
    prelude: Option<Vec<Item>>,
    /// The globals that have been defined since the resolver last learned from their values.
    fresh: Vec<GlobalId>,
}

impl Stepped {
    pub fn new(input: &Input, records: Records, linker: Linker) -> Result<Self, String> {
        let (analysis, prelude) = Analysis::begin(input, Files::new(&input.include, records), false)?;
        Ok(Stepped { analysis, linker, prelude: Some(prelude), fresh: Vec::new() })
    }

    pub fn resolver(&self) -> &Resolver {
        &self.analysis.resolver
    }

    /// Makes a file's items the next to run.
    pub fn begin(&mut self, file: File) {
        let identity = file.path.clone();
        self.analysis.resolver.begin_file(file, identity);
    }

    /// Warnings are left out: the analysis that came before the run has reported them.
    fn steps(&mut self, items: Vec<Item>) -> (Vec<Step>, Vec<Diagnostic>) {
        self.fresh.extend(items.iter().flat_map(Item::defined));
        let span = items.first().map(|item| item.span).unwrap_or_default();
        let mut errors = self.analysis.diagnostics();
        let is_compiled =
            |span: Span| self.linker.covers(&self.analysis.resolver.sources.file(span.file).path);
        errors.retain(|found| found.is_error() && !(found.deferrable && is_compiled(found.span)));
        let steps = self.linker.steps(items, &self.analysis.resolver);
        (
            steps
                .map_err(|message| errors.push(Diagnostic::error("E0105", span, message)))
                .unwrap_or_default(),
            errors,
        )
    }
}

impl Supplier for Stepped {
    fn next_steps(&mut self, runtime: &Runtime) -> Option<(Vec<Step>, Vec<Diagnostic>)> {
        let resolver = &mut self.analysis.resolver;
        for global in self.fresh.drain(..) {
            if let Some(slot) =
                self.linker.compiler.slot_of(global).filter(|_| resolver.wants_to_learn(global))
            {
                let callability = match runtime.operator(slot) {
                    Operator::Symbol(symbol) => Callability::Symbol(SymbolId(symbol.0)),
                    Operator::Procedure { arity } => Callability::Arity(arity),
                    Operator::None => Callability::Never,
                };
                resolver.learn(global, callability);
            }
        }
        let items = self.prelude.take().or_else(|| Some(vec![self.analysis.next_item()?]));
        let is_over = items.is_none();
        Some(self.steps(items.unwrap_or_default())).filter(|(_, errors)| !is_over || !errors.is_empty())
    }

    fn code(&mut self, routine: Routine) -> Result<Code, String> {
        self.linker.code(routine)
    }

    fn bytecode(&mut self, slot: u32) -> Option<Bytecode> {
        self.linker.bytecode(slot)
    }

    fn span(&self, site: u32) -> Option<Span> {
        span_of(&self.linker.compiler, site)
    }

    fn linker(&mut self) -> Option<&mut Linker> {
        Some(&mut self.linker)
    }

    fn sources(&self) -> &Sources {
        &self.analysis.resolver.sources
    }

    fn interpret(&mut self, text: &str) -> (Vec<Step>, Option<String>) {
        let suspended = self.analysis.resolver.suspend();
        let file = File::new("<string>", text);
        self.analysis.resolver.begin_file(file, "<string>".into());
        let items = self.analysis.remaining_items();
        self.analysis.resolver.resume(suspended);
        let (steps, errors) = self.steps(items);
        let error = errors.first().map(|error| {
            let (line, column) = self.sources().file(error.span.file).line_and_column(error.span.start);
            format!("at line {line}, column {column} of the text: {}", error.message)
        });
        (steps, error)
    }
}
