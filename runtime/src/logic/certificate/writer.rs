//! Writes the records of a certificate: the signature, the global base, and the steps of each theorem.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::derivation::{Derivation, Operand, Rule, Source};
use super::lines::{Escaped, Lines, Reference};
use super::terms::Translator;
use crate::logic::{Sort, SortId, SortKind, Symbol, Term, Terms};

/// A sentence of the global base. One that was not proved here is written only if a theorem needs it.
struct Global {
    sentence: Term,
    is_from_library: bool,
    /// Each line that has put it in the base.
    lines: Vec<Reference>,
}

pub struct Writer {
    lines: Lines,
    /// By identity.
    globals: FxHashMap<Term, Global>,
    subsorts: FxHashSet<(SortId, SortId)>,
    /// How many declarations have been looked at.
    declarations: usize,
}

impl Writer {
    pub fn new(output: Box<dyn Write>) -> Writer {
        let mut lines = Lines::new(output);
        lines.put("glaux-certificate 1", &[]);
        Writer { lines, globals: FxHashMap::default(), subsorts: FxHashSet::default(), declarations: 0 }
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.lines.put("end", &[]);
        self.lines.finish()
    }

    pub fn is_global(&self, identity: Term) -> bool {
        self.globals.contains_key(&identity)
    }

    pub fn add_unproved(&mut self, identity: Term, sentence: Term, is_from_library: bool) {
        self.globals.entry(identity).or_insert(Global { sentence, is_from_library, lines: Vec::new() });
    }

    /// Retracts one sentence, or with `None` all.
    pub fn retract(&mut self, identity: Option<Term>) {
        let mut lines: Vec<Reference> = match identity {
            Some(identity) => self.globals.remove(&identity).map_or(Vec::new(), |global| global.lines),
            None => self.globals.drain().flat_map(|(_, global)| global.lines).collect(),
        };
        lines.sort_by_key(|line| if let Reference::Line(line) = line { *line } else { 0 });
        lines.into_iter().for_each(|line| _ = self.lines.put("retract", &[line]));
    }

    /// Writes the declarations that are new since the last theorem.
    fn declare(&mut self, terms: &mut Terms) {
        if std::mem::replace(&mut self.declarations, terms.declarations) == terms.declarations {
            return;
        }
        let mut is_complete = true;
        for id in terms.sorts.ids().skip(self.lines.families.len()) {
            let family = terms.sorts.constructor(id);
            let keyword = match family.kind {
                SortKind::Domain => "domain",
                SortKind::Structure => "structure",
                SortKind::Datatype if family.covariant && family.arity > 0 => "covariant-datatype",
                SortKind::Datatype => "datatype",
            };
            is_complete &= family.kind == SortKind::Domain;
            let line =
                self.lines.put(format_args!("{keyword} {} {}", Escaped(&family.name), family.arity), &[]);
            self.lines.families.push(line);
        }
        for symbol in terms.symbols().skip(self.lines.symbols.len()) {
            let sorts = Translator::new(terms, &[], &mut self.lines).signature(symbol);
            let info = terms.symbol(symbol);
            let keyword = if terms.is_constructor(symbol) { "constructor" } else { "function" };
            let line = self.lines.put(format_args!("{keyword} {}", Escaped(&info.name)), &sorts);
            self.lines.symbols.push(line);
        }
        if !is_complete {
            self.lines.put("complete", &[]);
        }
        for lower in terms.sorts.ids() {
            for &upper in &terms.sorts.constructor(lower).supersorts {
                if (lower, upper) != (SortId(1), SortId(2)) && self.subsorts.insert((lower, upper)) {
                    let families = [lower, upper].map(|id| self.lines.families[id.0 as usize]);
                    self.lines.put("subsort", &families);
                }
            }
        }
    }

    /// Writes the steps that lead to a theorem, which `source` is or is more general than.
    pub fn theorem(
        &mut self,
        terms: &mut Terms,
        metas: &[Option<Sort>],
        derivation: &Derivation,
        (source, theorem): (Source, Term),
        is_announced: bool,
    ) {
        self.declare(terms);
        self.lines.begin_theorem();
        let identity = terms.identity(theorem);
        let needed = derivation.needed([source]);
        let steps = || derivation.steps.iter().enumerate().filter(|&(index, _)| needed[index]);
        let out = &mut Translator::new(terms, metas, &mut self.lines);

        out.expect(steps().count() * 2);

        let operands = steps().flat_map(|(_, step)| &step.operands).copied();
        for operand in operands.chain([Operand::Premise(source, theorem)]) {
            if let Operand::Premise(Source::Global(identity), _) = operand
                && let Some(global) = self.globals.get_mut(&identity).filter(|global| global.lines.is_empty())
            {
                global.lines.push(unproved(out, global));
            }
        }

        // The line of each step, and that of its conclusion.
        let mut written = vec![[Reference::Line(0); 2]; derivation.steps.len()];
        let premise = |out: &mut Translator, written: &[[Reference; 2]], source, instance| {
            let [fact, general] = match source {
                Source::Step(step) => written[step as usize],
                Source::Global(identity) => self
                    .globals
                    .get(&identity)
                    .map_or([Reference::Line(0); 2], |global| [global.lines[0], out.term(global.sentence)]),
            };
            let instance = out.term(instance);
            if instance == general { fact } else { out.lines.put(Rule::Restate.keyword(), &[instance, fact]) }
        };
        let mut words = Vec::new();
        for (index, step) in steps() {
            words.clear();
            for &operand in &step.operands {
                words.push(match operand {
                    Operand::Term(term) => out.term(term),
                    Operand::Premise(source, instance) => premise(out, &written, source, instance),
                    Operand::Symbol(Symbol(symbol)) => out.lines.symbols[symbol as usize],
                    Operand::Datatype(SortId(id)) => out.lines.families[id as usize],
                    Operand::After(_) => continue,
                });
            }
            match (step.rule, step.operands[0]) {
                (Rule::Conjunct(place), _) => words.push(Reference::Line(place.into())),
                (Rule::Force | Rule::PrimitiveMethod | Rule::Prover, Operand::Term(sentence)) => {
                    out.names(sentence)
                }
                _ => {}
            }
            written[index] = [out.lines.put(step.rule.keyword(), &words), words[0]];
        }

        let fact = premise(out, &written, source, theorem);
        if is_announced {
            out.names(theorem);
        }
        let line = out.lines.put(if is_announced { "theorem" } else { "lemma" }, &[fact]);
        self.add_unproved(identity, theorem, false);
        self.globals.entry(identity).and_modify(|global| global.lines.push(line));
    }
}

/// Puts a sentence in the global base without a proof.
fn unproved(out: &mut Translator, global: &Global) -> Reference {
    let sentence = out.term(global.sentence);
    out.names(global.sentence);
    let start = match global.sentence {
        Term::TRUE => Rule::TrueIntro.keyword(),
        _ if global.is_from_library => "trust library",
        _ => return out.lines.put("axiom", &[sentence]),
    };
    let fact = out.lines.put(start, &[sentence]);
    out.lines.put("lemma", &[fact])
}
