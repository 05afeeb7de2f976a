//! Everything that happens before a program runs: resolution and inference, which advance together.

use glaux_frontend::diagnostic::{Diagnostic, Severity};
use glaux_frontend::source::Span;
use glaux_frontend::tree::Item;
use glaux_frontend::{Builtin, Loader, Resolver};
use glaux_runtime::primitives;
use glaux_typeck::{Checker, Context, Options};

use crate::arguments::{Dialect, Input};
use crate::built_in;
use crate::loader::Files;

const PROCESS_INPUT: &str = "process-input-from-string";

pub struct Analysis {
    pub resolver: Resolver,
    pub checker: Checker,
    defers_type_errors: bool,
    /// The phrases that can be checked only just before they run, each with the reason.
    pub deferred: Vec<(Span, String)>,
}

impl Analysis {
    /// Analyses the prelude, and returns its items too. The program's come from [`Analysis::next_item`]. An analysis
    /// that is `ahead` of the run defers the phrases that depend on what the run does.
    pub fn begin(input: &Input, mut files: Files, ahead: bool) -> Result<(Analysis, Vec<Item>), String> {
        let (program, identity) = files.program(&input.file)?;
        let (mut analysis, items) = Analysis::of_prelude(input, Box::new(files), ahead)?;
        analysis.resolver.begin_file(program, identity);
        Ok((analysis, items))
    }

    /// As [`Analysis::begin`], but no program is begun.
    pub fn of_prelude(
        input: &Input,
        loader: Box<dyn Loader>,
        ahead: bool,
    ) -> Result<(Analysis, Vec<Item>), String> {
        let builtins = primitives::visible()
            .map(|primitive| Builtin { name: primitive.name, arity: primitive.infix_arity() });
        let mut analysis = Analysis {
            resolver: Resolver::new(builtins.collect(), loader),
            checker: Checker::new(
                primitives::visible().map(|primitive| (primitive.name, primitive.signature)).collect(),
                Options { strict: input.strict },
            ),
            defers_type_errors: input.defer_type_errors,
            deferred: Vec::new(),
        };
        let prelude = if input.dialect == Dialect::Jam { "prelude-jam.ath" } else { "prelude.ath" };
        let (prelude, path) = built_in::file(prelude).ok_or("this build of Glaux has no prelude")?;
        analysis.resolver.begin_file(prelude, path);
        let items = analysis.remaining_items();
        analysis.resolver.end_prelude();
        if input.dialect == Dialect::Jam {
            analysis.resolver.use_jam();
        }
        analysis.resolver.ambiguous = ahead.then(Vec::new);
        Ok((analysis, items))
    }

    fn mentions(&self, name: &str) -> bool {
        self.resolver.mentioned.iter().any(|id| primitives::table()[id.0 as usize].name == name)
    }

    /// Whether the program has to be analysed again as it runs, one phrase at a time.
    pub fn needs_stepping(&self) -> bool {
        !self.deferred.is_empty() || self.mentions("evaluate") || self.mentions(PROCESS_INPUT)
    }

    pub fn remaining_items(&mut self) -> Vec<Item> {
        std::iter::from_fn(|| self.next_item()).collect()
    }

    pub fn next_item(&mut self) -> Option<Item> {
        let known = self.resolver.diagnostics.len();
        let item = self.resolver.next_item()?;
        let reason = self.reason_to_defer(known);
        let mut found = Vec::new();
        self.checker.check(&item, &Context::of(&self.resolver), &mut found);
        match reason {
            Some(reason) => self.deferred.push(reason),
            None => self.resolver.diagnostics.append(&mut found),
        }
        for global in item.defined() {
            if self.resolver.wants_to_learn(global) {
                self.resolver.learn(global, self.checker.callability(global));
            }
        }
        Some(item)
    }

    /// Why the item just resolved has to wait, if it does. Its diagnostics start at index `first`.
    fn reason_to_defer(&mut self, first: usize) -> Option<(Span, String)> {
        if let Some((span, name)) = std::mem::take(self.resolver.ambiguous.as_mut()?).into_iter().next() {
            return Some((span, format!("how it groups depends on the value of `{name}`")));
        }
        let is_unknown_name =
            |diagnostic: &&Diagnostic| matches!(diagnostic.code, "E0201" | "E0202" | "E0207" | "E0208");
        let unknown = self.resolver.diagnostics[first..]
            .iter()
            .find(is_unknown_name)
            .filter(|_| self.mentions(PROCESS_INPUT))?;
        let reason =
            (unknown.span, format!("{}, unless `{PROCESS_INPUT}` has changed that by then", unknown.message));
        self.resolver.diagnostics.truncate(first);
        Some(reason)
    }

    /// A warning for each phrase that is deferred.
    pub fn deferrals(&self) -> impl Iterator<Item = Diagnostic> {
        self.deferred.iter().map(|(span, reason)| {
            Diagnostic::warning("W0202", *span, format!("this phrase is deferred: {reason}"))
                .note("it is checked and compiled just before it runs")
        })
    }

    /// What has been found since the last call, in order of place, file by file.
    pub fn diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = std::mem::take(&mut self.resolver.diagnostics);
        for diagnostic in
            diagnostics.iter_mut().filter(|diagnostic| diagnostic.deferrable && self.defers_type_errors)
        {
            diagnostic.severity = Severity::Warning;
        }
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        diagnostics
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_visible_primitive_comes_first_and_has_a_type() {
        let table = primitives::table();
        assert!(table.is_sorted_by_key(|primitive| primitive.is_internal()));
        for primitive in primitives::visible() {
            assert!(glaux_typeck::is_well_formed(primitive.signature), "{}", primitive.name);
        }
    }

    #[test]
    fn the_front_end_and_the_kernel_number_the_built_in_symbols_alike() {
        let (known, terms) =
            (glaux_frontend::signature::Signature::built_in(), glaux_runtime::logic::Kernel::default().terms);
        assert!(
            known
                .symbols
                .iter()
                .map(|symbol| &*symbol.name)
                .eq(terms.symbols().map(|symbol| &*terms.symbol(symbol).name))
        );
        assert!(
            known
                .sorts
                .iter()
                .map(|sort| &*sort.name)
                .eq(terms.sorts.ids().map(|id| &*terms.sorts.constructor(id).name))
        );
    }
}
