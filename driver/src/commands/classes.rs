//! `check --classes`: how much computation the syntax of a deduction allows, in the hierarchy of the type-ω paper.

use glaux_frontend::tree::{
    Adapter, Annotation, Function, GlobalId, Item, ItemKind, Kind, LocalId, Pattern, PatternKind, Phrase,
};
use glaux_runtime::primitives;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// Rules, applied to sentences that are written out.
    Alpha,
    /// Also names for sentences and terms.
    Beta,
    /// Also matching, and methods and procedures that are not recursive.
    Gamma,
    /// Also recursion on the parts of an argument.
    Delta,
    Omega,
}

use Class::{Alpha, Beta, Delta, Gamma, Omega};

impl Class {
    pub fn name(self) -> &'static str {
        ["alpha", "beta", "gamma", "delta", "omega"][self as usize]
    }
}

/// The primitive methods that apply one rule. The others search.
#[rustfmt::skip]
const RULES: &[&str] = &[
    "claim", "true-intro", "both", "and-intro", "left-and", "right-and", "left-either", "right-either", "either",
    "cases", "mp", "absurd", "dn", "equiv", "left-iff", "right-iff", "uspec", "egen", "unique-existence",
    "sort-instance", "reflex", "sym", "tran", "fcong", "rcong", "leibniz", "constructor-exclusiveness",
    "constructor-injectivity", "constructor-exhaustiveness", "calculate", "force",
];

/// What it takes to apply each name. One that is missing could be anything.
#[derive(Default)]
pub struct Classifier {
    globals: FxHashMap<GlobalId, Class>,
    locals: FxHashMap<LocalId, Class>,
    /// The variables that a rule has introduced, which are terms and not names for them.
    eigenvariables: Vec<LocalId>,
    /// For each name that a pattern has bound to a proper part of a local's value, that local.
    wholes: FxHashMap<LocalId, LocalId>,
    /// The function being defined, and for each parameter, whether all recursive calls so far pass a part of it.
    current: Option<(GlobalId, Vec<(LocalId, bool)>)>,
}

impl Classifier {
    /// Takes in the next item. Returns its class, if it is a deduction.
    pub fn item(&mut self, item: &Item) -> Option<Class> {
        *self = Classifier { globals: std::mem::take(&mut self.globals), ..Classifier::default() };
        match &item.kind {
            ItemKind::Functions(functions) => {
                functions.iter().for_each(|(global, function)| self.function(*global, function))
            }
            ItemKind::Evaluate(phrase) | ItemKind::Define { value: phrase, .. } if phrase.is_deduction() => {
                return Some(self.phrase(phrase));
            }
            ItemKind::Define { global, value, .. } => {
                let class = self.applying(value);
                self.globals.insert(*global, class);
            }
            ItemKind::Destructure { pattern, value, exports } => {
                self.bind(pattern, value);
                self.globals.extend(
                    exports.iter().filter_map(|(local, global)| Some((*global, *self.locals.get(local)?))),
                );
            }
            _ => {}
        }
        None
    }

    fn function(&mut self, global: GlobalId, function: &Function) {
        self.current =
            Some((global, function.parameters.iter().map(|&parameter| (parameter, true)).collect()));
        let class = self.phrase(&function.body).max(Gamma);
        let descends = self
            .current
            .take()
            .is_some_and(|(_, parameters)| parameters.iter().any(|&(_, descends)| descends));
        self.globals.insert(
            global,
            if class == Delta && !descends && !function.parameters.is_empty() { Omega } else { class },
        );
    }

    /// Notes what applying the names of a pattern takes, where it only names the value or its elements.
    fn bind(&mut self, pattern: &Pattern, value: &Phrase) {
        match (&pattern.kind, &value.kind) {
            (PatternKind::Bind(local), _) if !value.is_deduction() => {
                let class = self.applying(value);
                self.locals.insert(*local, class);
            }
            (PatternKind::List(patterns), Kind::List(values)) => {
                patterns.iter().zip(values).for_each(|(pattern, value)| self.bind(pattern, value))
            }
            _ => {}
        }
    }

    /// The class of applying what a phrase stands for.
    fn applying(&mut self, operator: &Phrase) -> Class {
        match &operator.kind {
            Kind::Symbol(_) | Kind::Connective(_) => Alpha,
            Kind::Builtin(id) if RULES.contains(&primitives::table()[id.0 as usize].name) => Alpha,
            Kind::Global(global) => self.globals.get(global).copied().unwrap_or(Omega),
            Kind::Local(local) => self.locals.get(local).map_or(Omega, |&class| class.max(Beta)),
            Kind::Function(function) => self.phrase(&function.body).max(Gamma),
            Kind::Adapt(Adapter::Overload, meanings) => {
                meanings.iter().map(|meaning| self.applying(meaning)).max().unwrap_or(Omega)
            }
            _ => Omega,
        }
    }

    fn application(&mut self, operator: &Phrase, arguments: &[Phrase]) -> Class {
        let class = match (&operator.kind, &mut self.current) {
            (Kind::Global(callee), Some((global, parameters))) if callee == global => {
                for (place, (parameter, descends)) in parameters.iter_mut().enumerate() {
                    let mut wholes = std::iter::successors(arguments.get(place).and_then(local), |part| {
                        self.wholes.get(part).copied()
                    });
                    *descends &= wholes.next().is_some() && wholes.any(|whole| whole == *parameter);
                }
                if parameters.is_empty() { Omega } else { Delta }
            }
            _ => self.applying(operator),
        };
        class.max(self.all(arguments))
    }

    fn all<'a>(&mut self, phrases: impl IntoIterator<Item = &'a Phrase>) -> Class {
        phrases.into_iter().map(|phrase| self.phrase(phrase)).max().unwrap_or(Alpha)
    }

    fn annotation(&mut self, annotation: &Annotation) -> Class {
        if let Annotation::Computed(phrase) = annotation { self.phrase(phrase) } else { Alpha }
    }

    fn phrase(&mut self, phrase: &Phrase) -> Class {
        match &phrase.kind {
            Kind::Symbol(_) | Kind::Connective(_) | Kind::Literal(_) | Kind::Variable(_) => Alpha,
            Kind::Local(local) if self.eigenvariables.contains(local) => Alpha,
            Kind::Local(_) | Kind::Global(_) | Kind::Builtin(_) => Beta,
            // Its body counts where it is applied.
            Kind::Function(_) => Gamma,
            Kind::Ascribe(inner, annotation) => self.phrase(inner).max(self.annotation(annotation)),
            Kind::List(elements) => self.all(elements),
            Kind::Postulate(inner) => self.phrase(inner),
            Kind::Apply(operator, arguments) | Kind::MethodCall(operator, arguments) => {
                self.application(operator, arguments)
            }
            Kind::Let(bindings, body) => {
                let mut class = Alpha;
                for (pattern, value) in bindings {
                    class = class.max(self.phrase(value)).max(self.pattern(pattern, local(value), false));
                    self.bind(pattern, value);
                }
                class.max(self.phrase(body))
            }
            Kind::Match(subject, clauses) => {
                let start = self.phrase(subject).max(Gamma);
                clauses.iter().fold(start, |class, (pattern, body)| {
                    let matching = match (&pattern.kind, &subject.kind) {
                        (PatternKind::List(patterns), Kind::List(subjects))
                            if patterns.len() == subjects.len() =>
                        {
                            let pairs = patterns.iter().zip(subjects);
                            pairs
                                .map(|(pattern, subject)| self.pattern(pattern, local(subject), false))
                                .max()
                                .unwrap_or(Alpha)
                        }
                        _ => self.pattern(pattern, local(subject), false),
                    };
                    class.max(matching).max(self.phrase(body))
                })
            }
            Kind::Conclude(first, body)
            | Kind::Assume(first, body)
            | Kind::SupposeAbsurd(first, body)
            | Kind::GeneralizeOver(first, body) => self.all([&**first, body]),
            Kind::PickAny { variable, sort, body, .. } => {
                self.eigenvariables.push(*variable);
                sort.as_ref().map_or(Alpha, |sort| self.annotation(sort)).max(self.phrase(body))
            }
            Kind::WithWitness { witness, premise, body } => self.all([&**witness, premise, body]),
            Kind::PickWitnesses { witnesses, premise, body, .. } => {
                self.eigenvariables.extend(witnesses.iter().map(|&(witness, _)| witness));
                self.all([&**premise, body])
            }
            Kind::Induction(induction) => {
                induction.clauses.iter().for_each(|(pattern, _)| self.introduce(pattern));
                self.all(
                    [&induction.goal]
                        .into_iter()
                        .chain(induction.subject())
                        .chain(induction.clauses.iter().map(|(_, body)| body)),
                )
            }
            _ => Omega,
        }
    }

    /// Notes the variables of a case of an induction.
    fn introduce(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Bind(variable) => self.eigenvariables.push(*variable),
            PatternKind::Sorted(inner, _) | PatternKind::Named(_, inner) => self.introduce(inner),
            PatternKind::Compound(_, fields) => fields.iter().for_each(|field| self.introduce(field)),
            _ => {}
        }
    }

    /// The class of matching a pattern against the value of `whole`, or if it `is_inner` against a part of that.
    fn pattern(&mut self, pattern: &Pattern, whole: Option<LocalId>, is_inner: bool) -> Class {
        let mut name =
            |part: LocalId| self.wholes.extend(whole.filter(|_| is_inner).map(|whole| (part, whole)));
        let parts: Vec<&Pattern> = match &pattern.kind {
            PatternKind::Wildcard => return Alpha,
            PatternKind::Bind(part) => return (name(*part), Beta).1,
            PatternKind::Named(part, inner) => {
                return (name(*part), self.pattern(inner, whole, is_inner).max(Beta)).1;
            }
            PatternKind::Filter(_, part) => return (part.map(name), Gamma).1,
            PatternKind::Literal(_) | PatternKind::Symbol(_) | PatternKind::Connective(_) => return Gamma,
            PatternKind::Equal(phrase) => return self.phrase(phrase).max(Gamma),
            PatternKind::Sorted(inner, sort) => {
                return self.pattern(inner, whole, is_inner).max(self.annotation(sort)).max(Gamma);
            }
            PatternKind::Either(choices) => {
                return choices
                    .iter()
                    .fold(Gamma, |class, choice| class.max(self.pattern(choice, None, false)));
            }
            PatternKind::List(parts) => parts.iter().collect(),
            PatternKind::Compound(root, parts) => parts.iter().chain([&**root]).collect(),
            PatternKind::Cons(first, second) | PatternKind::Spread(first, second) => vec![first, second],
            // These search, compute, or reach what may contain itself.
            _ => return Omega,
        };
        parts.into_iter().fold(Gamma, |class, part| class.max(self.pattern(part, whole, true)))
    }
}

fn local(phrase: &Phrase) -> Option<LocalId> {
    if let Kind::Local(local) = phrase.kind { Some(local) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_is_a_primitive_method() {
        for name in RULES {
            assert!(primitives::visible().any(|rule| rule.name == *name && rule.is_method()), "{name}");
        }
    }
}
