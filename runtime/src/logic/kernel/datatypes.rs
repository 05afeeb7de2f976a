//! What a datatype's declaration says about its constructors and selectors.

use super::Kernel;
use crate::logic::certificate::{Operand, Rule};
use crate::logic::node::Connective::{And, Exists, Forall, Iff, Not, Or};
use crate::logic::node::{Connective, Node, Term};
use crate::logic::signature::{Role, SortKind, Symbol};
use crate::logic::sorts::{Sort, SortId};
use crate::logic::terms::Terms;
use crate::logic::variables::Variable;
use crate::logic::{Checked, refuse};

impl Terms {
    /// A constructor, at its most general sort, applied to variables named `x1`, `x2`, ... after `letter`.
    fn general_application(&mut self, constructor: Symbol, letter: char) -> Checked<(Term, Vec<Term>)> {
        let fields = self.symbol(constructor).arguments.clone();
        let variable = |(index, &sort): (usize, &Sort)| {
            let name = self.names.intern(&format!("{letter}{}", index + 1));
            self.variable(Variable { name, sort })
        };
        let variables: Vec<Term> = fields.iter().enumerate().map(variable).collect();
        Ok((self.construct(constructor, self.symbol(constructor).result, &variables)?, variables))
    }

    /// A symbol applied to arguments that are known to give it this sort.
    pub(super) fn construct(&mut self, symbol: Symbol, sort: Sort, arguments: &[Term]) -> Checked<Term> {
        let head = Node::head_of_symbol(symbol);
        if arguments.is_empty() {
            Ok(self.leaf(head, sort, 0))
        } else {
            self.compound(head, sort, arguments).or_else(|clash| self.refuse_clash(clash))
        }
    }

    fn close_over(&mut self, quantifier: Connective, variables: &[Term], body: Term) -> Checked<Term> {
        variables.iter().rev().try_fold(body, |body, &variable| self.assemble(quantifier, &[variable, body]))
    }

    fn assemble_some(&mut self, connective: Connective, parts: &[Term]) -> Checked<Term> {
        if let [only] = *parts { Ok(only) } else { self.assemble(connective, parts) }
    }

    fn datatype_of(&self, constructor: Symbol) -> Checked<SortId> {
        if let Role::Constructor(id) = self.symbol(constructor).role {
            Ok(id)
        } else {
            refuse("the symbol is not a constructor", [])
        }
    }

    /// Two constructors never build the same value.
    pub fn exclusiveness(&mut self, this: Symbol, that: Symbol) -> Checked<Term> {
        if this == that || self.datatype_of(this)? != self.datatype_of(that)? {
            return refuse("the symbols are not two constructors of one datatype", []);
        }
        let ((left, xs), (right, ys)) =
            (self.general_application(this, 'x')?, self.general_application(that, 'y')?);
        let equation = self.equate(left, right)?;
        let denial = self.assemble(Not, &[equation])?;
        self.close_over(Forall, &[xs, ys].concat(), denial)
    }

    /// A constructor builds equal values only from equal arguments.
    pub fn injectivity(&mut self, constructor: Symbol) -> Checked<Term> {
        if self.sorts.constructor(self.datatype_of(constructor)?).kind != SortKind::Datatype
            || self.symbol(constructor).arguments.is_empty()
        {
            return refuse("only a constructor of a datatype, with arguments, is injective", []);
        }
        let ((left, xs), (right, ys)) =
            (self.general_application(constructor, 'x')?, self.general_application(constructor, 'y')?);
        let equations: Vec<Term> =
            xs.iter().zip(&ys).map(|(&x, &y)| self.equate(x, y)).collect::<Checked<_>>()?;
        let sides = [self.equate(left, right)?, self.assemble_some(And, &equations)?];
        let body = self.assemble(Iff, &sides)?;
        self.close_over(Forall, &[xs, ys].concat(), body)
    }

    /// Every value is built by a constructor.
    pub fn exhaustiveness(&mut self, datatype: SortId) -> Checked<Term> {
        let constructors = self.sorts.constructor(datatype).constructors.clone();
        let Some(&first) = constructors.first() else {
            return refuse("the sort is not a datatype or a structure", []);
        };
        let name = self.names.intern("v");
        let value = self.variable(Variable { name, sort: self.symbol(first).result });
        let mut cases = Vec::new();
        for constructor in constructors {
            let (built, xs) = self.general_application(constructor, 'x')?;
            let equation = self.equate(value, built)?;
            cases.push(self.close_over(Exists, &xs, equation)?);
        }
        let body = self.assemble_some(Or, &cases)?;
        self.close_over(Forall, &[value], body)
    }

    /// A selector returns its field.
    pub fn selection(&mut self, selector: Symbol) -> Checked<Term> {
        let Role::Selector { constructor, field } = self.symbol(selector).role else {
            return refuse("the symbol is not a selector", []);
        };
        let (built, xs) = self.general_application(constructor, 'x')?;
        let Some(&wanted) = xs.get(field as usize) else {
            return refuse("the constructor has no such field", []);
        };
        let selected = self.apply(selector, &[built])?;
        let equation = self.apply(Symbol::EQUALS, &[selected, wanted])?;
        self.connect(Forall, &[xs, vec![equation]].concat())
    }
}

impl Kernel {
    /// Only a datatype's constructors are known to be exclusive: a structure's axioms may identify any values.
    pub fn constructor_exclusiveness(&mut self, this: Symbol, that: Symbol) -> Checked<Term> {
        if self.terms.sorts.constructor(self.terms.datatype_of(this)?).kind != SortKind::Datatype {
            return refuse("the constructors of a structure need not be exclusive", []);
        }
        let axiom = self.terms.exclusiveness(this, that)?;
        Ok(self.accept_outright(Rule::Exclusiveness, axiom, &[this, that].map(Operand::Symbol)))
    }

    pub fn constructor_injectivity(&mut self, constructor: Symbol) -> Checked<Term> {
        let axiom = self.terms.injectivity(constructor)?;
        Ok(self.accept_outright(Rule::Injectivity, axiom, &[Operand::Symbol(constructor)]))
    }

    pub fn constructor_exhaustiveness(&mut self, datatype: SortId) -> Checked<Term> {
        let axiom = self.terms.exhaustiveness(datatype)?;
        Ok(self.accept_outright(Rule::Exhaustiveness, axiom, &[Operand::Datatype(datatype)]))
    }
}
