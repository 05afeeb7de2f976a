//! What to say of a name, in the REPL or an editor: which kind of thing it is, its type and its documentation.

use glaux_frontend::Referent;
use glaux_frontend::signature::{Role, Signature, Sort, SortInfo, SortKind, SymbolInfo};
use glaux_runtime::primitives;
use glaux_typeck::Context;

use crate::analysis::Analysis;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Module,
    Sort,
    Constructor,
    Symbol,
    Connective,
    Procedure,
    Method,
    Value,
    Local,
}

fn parameter_name(index: u32) -> String {
    "STUVW".chars().nth(index as usize).map_or_else(|| format!("T{index}"), String::from)
}

fn spell(sort: &Sort, signature: &Signature) -> String {
    match sort {
        Sort::Parameter(index) => parameter_name(*index),
        Sort::Variable(_) => "?".to_owned(),
        Sort::Apply(id, arguments) => {
            applied(&signature.sort(*id).name, arguments.iter().map(|sort| spell(sort, signature)))
        }
    }
}

fn applied(head: &str, arguments: impl Iterator<Item = String>) -> String {
    let arguments: Vec<_> = arguments.collect();
    if arguments.is_empty() { head.to_owned() } else { format!("({head} {})", arguments.join(" ")) }
}

/// As `declare` would have it.
fn profile(symbol: &SymbolInfo, signature: &Signature) -> String {
    let parameters: Vec<_> = (0..symbol.sort_parameters).map(parameter_name).collect();
    let arguments: Vec<_> = symbol.arguments.iter().map(|sort| spell(sort, signature)).collect();
    let parameters =
        if parameters.is_empty() { String::new() } else { format!("({}) ", parameters.join(", ")) };
    let arguments =
        if arguments.is_empty() { String::new() } else { format!("[{}] -> ", arguments.join(" ")) };
    format!("{parameters}{arguments}{}", spell(&symbol.result, signature))
}

/// The directive that would declare a sort.
pub fn declaration(sort: &SortInfo, signature: &Signature) -> String {
    let name = applied(&sort.name, (0..sort.arity as u32).map(parameter_name));
    let constructors = sort
        .constructors
        .iter()
        .map(|&id| signature.symbol(id))
        .map(|symbol| applied(&symbol.name, symbol.arguments.iter().map(|sort| spell(sort, signature))));
    let constructors = constructors.collect::<Vec<_>>().join(" | ");
    match sort.kind {
        SortKind::Domain => format!("domain {name}"),
        SortKind::Structure => format!("structure {name} := {constructors}"),
        SortKind::Datatype => format!("datatype {name} := {constructors}"),
    }
}

impl Analysis {
    pub fn class(&mut self, referent: Referent) -> Class {
        match self.resolver.original(referent) {
            Referent::Module(_) => Class::Module,
            Referent::Sort(_) => Class::Sort,
            Referent::Connective => Class::Connective,
            Referent::Local(_) => Class::Local,
            Referent::Symbol(id) => match self.resolver.signature.symbol(id).role {
                Role::Constructor(_) => Class::Constructor,
                Role::Function | Role::Selector { .. } => Class::Symbol,
            },
            value => match self.type_of(value).filter(|ty| ty.starts_with('[')) {
                Some(ty) if ty.ends_with("->> Sentence") => Class::Method,
                Some(_) => Class::Procedure,
                None => Class::Value,
            },
        }
    }

    /// The type of a value, or the profile of a function symbol.
    pub fn type_of(&mut self, referent: Referent) -> Option<String> {
        let original = self.resolver.original(referent);
        let (checker, context) = (&mut self.checker, Context::of(&self.resolver));
        match (referent, original) {
            (_, Referent::Symbol(id)) => Some(profile(context.signature.symbol(id), context.signature)),
            (_, Referent::Builtin(id)) => Some(primitives::table()[id.0 as usize].signature.to_owned()),
            (Referent::Global(id), _) => Some(checker.type_of(id, &context)),
            (Referent::Local(binder), _) => checker.type_of_local(binder, &context),
            _ => None,
        }
    }

    /// What is written at a thing's own definition.
    pub fn comment(&self, referent: Referent) -> Option<String> {
        match referent {
            Referent::Builtin(id) => Some(primitives::table()[id.0 as usize].documentation.to_owned()),
            // The comment above a parameter is its procedure's.
            Referent::Local(_) => None,
            _ => self.resolver.sources.documentation(self.resolver.place_of(referent)?),
        }
    }

    /// A thing, and then its original if it was defined as another name.
    pub fn origins(&self, referent: Referent) -> impl Iterator<Item = Referent> {
        let original = Some(self.resolver.original(referent)).filter(|&original| original != referent);
        [referent].into_iter().chain(original)
    }

    pub fn documentation(&self, referent: Referent) -> Option<String> {
        let mut paragraphs: Vec<_> =
            self.origins(referent).filter_map(|origin| self.comment(origin)).collect();
        paragraphs.dedup();
        (!paragraphs.is_empty()).then(|| paragraphs.join("\n\n"))
    }
}
