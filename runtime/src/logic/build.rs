//! The checked constructors: each infers the most general sorts that make its result well sorted, or refuses.

use super::node::{Arguments, Connective, Node, Term, View, flag};
use super::signature::Symbol;
use super::sorts::{Sort, SortData};
use super::terms::Terms;
use super::unifier::{Side, TermAt, Unifier};
use super::variables::{Clash, Variable};
use super::{Checked, refuse};

impl Terms {
    /// The sort variable that an unannotated term variable has.
    pub fn any_sort(&mut self) -> Sort {
        self.sorts.intern(SortData::Variable(0))
    }

    pub fn fresh_variable(&mut self, sort: Sort) -> Term {
        let name = self.names.fresh();
        self.variable(Variable { name, sort })
    }

    #[inline]
    pub fn apply(&mut self, symbol: Symbol, arguments: &[Term]) -> Checked<Term> {
        let info = self.symbol(symbol);
        let fits = |(&argument, &wanted): (&Term, &Sort)| {
            let node = self.node(argument);
            node.sort == wanted && node.flags & flag::POLYMORPHIC == 0 && !self.is_compound(argument)
        };
        let sort = match *arguments {
            [] => None,
            [left, right] if symbol == Symbol::EQUALS => {
                let sort = self.sort(left);
                (fits((&left, &sort)) && fits((&right, &sort))).then_some(Sort::BOOLEAN)
            }
            _ => (info.is_simple
                && info.arguments.len() == arguments.len()
                && arguments.iter().zip(&info.arguments).all(fits))
            .then_some(info.result),
        };
        match sort.map(|sort| self.compound(Node::head_of_symbol(symbol), sort, arguments)) {
            Some(Ok(term)) => Ok(term),
            _ => self.infer_application(symbol, arguments),
        }
    }

    fn infer_application(&mut self, symbol: Symbol, arguments: &[Term]) -> Checked<Term> {
        let head = Node::head_of_symbol(symbol);
        let info = self.symbol(symbol);
        let is_sign = arguments.len() == 1 && matches!(symbol, Symbol::PLUS | Symbol::MINUS);
        if arguments.len() != info.arguments.len() && !is_sign {
            return refuse("the symbol is applied to the wrong number of arguments", []);
        }
        if arguments.is_empty() {
            return Ok(self.leaf(head, info.result, 0));
        }
        if let Some(&sentence) = arguments.iter().find(|&&argument| self.is_compound(argument)) {
            return refuse(
                "the sentence {0} is not a term, so a function symbol cannot be applied to it",
                [sentence],
            );
        }
        if !arguments.iter().any(|&argument| self.is_polymorphic(argument)) {
            let sort = self.ground_result(symbol, arguments)?;
            if let Ok(term) = self.compound(head, sort, arguments) {
                return Ok(term);
            }
        }
        self.infer(head, arguments, |terms, unifier, parts| terms.constrain(symbol, unifier, parts))
    }

    /// The least sort of a symbol at arguments whose sorts are ground.
    pub(super) fn ground_result(&mut self, symbol: Symbol, arguments: &[Term]) -> Checked<Sort> {
        let key = (
            symbol,
            std::array::from_fn(|index| {
                arguments.get(index).map_or(Sort::NONE, |&argument| self.sort(argument))
            }),
        );
        if let Some(&sort) = self.result_sorts.get(&key).filter(|_| arguments.len() <= 3) {
            return Ok(sort);
        }
        let mut unifier = Unifier::default();
        let parts: Vec<TermAt> = arguments.iter().map(|&argument| unifier.loose(argument)).collect();
        let result = self.constrain(symbol, &mut unifier, &parts)?;
        let sort = unifier.sort(&mut self.sorts, result);
        self.result_sorts.insert(key, sort);
        Ok(sort)
    }

    /// Makes each argument fit the symbol's signature, and returns the sort of the result.
    fn constrain(
        &mut self,
        symbol: Symbol,
        unifier: &mut Unifier,
        arguments: &[TermAt],
    ) -> Checked<(Sort, Side)> {
        let side = unifier.side();
        let given = |terms: &Terms, index: usize| (terms.sort(arguments[index].0), arguments[index].1);
        let wanted = |terms: &Terms, index: usize| (terms.symbol(symbol).arguments[index], side);
        let is_int = |terms: &Terms, unifier: &Unifier, index| {
            unifier.resolve(&terms.sorts, given(terms, index)).0 == Sort::INT
        };
        if symbol.is_numeric() && (arguments.len() == 1 || (0..2).any(|index| is_int(self, unifier, index))) {
            // An operand of unknown sort beside an integer is taken to be one too.
            for index in 0..arguments.len() {
                unifier.unify(&self.sorts, given(self, index), (Sort::INT, side));
            }
        }
        for may_widen in [true, false] {
            let mut widened = false;
            for (index, &(argument, _)) in arguments.iter().enumerate() {
                let (lower, upper) = (given(self, index), wanted(self, index));
                if unifier.include(&self.sorts, lower, upper) {
                    continue;
                }
                unifier.widen(&mut self.sorts, lower, upper);
                widened = true;
                if !may_widen || !unifier.include(&self.sorts, lower, upper) {
                    let expected = unifier.sort(&mut self.sorts, upper);
                    let expected = self.fresh_variable(expected);
                    return refuse(
                        "the argument {0} has sort {0:sort}, where the sort {1:sort} is needed",
                        [argument, expected],
                    );
                }
            }
            if !widened {
                break;
            }
        }
        let is_integral =
            symbol.is_arithmetic() && (0..arguments.len()).all(|index| is_int(self, unifier, index));
        Ok((if is_integral { Sort::INT } else { self.symbol(symbol).result }, side))
    }

    /// Builds a node whose arguments may need their sorts instantiated, or their variables narrowed, to agree.
    fn infer(
        &mut self,
        head: u32,
        arguments: &[Term],
        constrain: impl Fn(&mut Terms, &mut Unifier, &[TermAt]) -> Checked<(Sort, Side)> + Copy,
    ) -> Checked<Term> {
        let key = (arguments.len() <= 2).then(|| {
            (head << 1 | arguments.len() as u32 & 1, [arguments[0], arguments[arguments.len() - 1]])
        });
        if let Some(&term) = key.and_then(|key| self.built.get(&key)) {
            return Ok(self.record(term));
        }
        // Sort variables that have one name are one variable, unless that makes the result ill sorted.
        let term =
            self.infer_with(Unifier::sharing_names(), head, arguments, constrain).or_else(|refusal| {
                self.infer_with(Unifier::default(), head, arguments, constrain).or(Err(refusal))
            })?;
        self.built.extend(key.map(|key| (key, term)));
        Ok(term)
    }

    fn infer_with(
        &mut self,
        mut unifier: Unifier,
        head: u32,
        arguments: &[Term],
        constrain: impl Fn(&mut Terms, &mut Unifier, &[TermAt]) -> Checked<(Sort, Side)> + Copy,
    ) -> Checked<Term> {
        let parts: Vec<TermAt> = arguments.iter().map(|&argument| unifier.loose(argument)).collect();
        let built = match unifier.tie(self, &parts, &[]) {
            Ok(()) => {
                let result = constrain(self, &mut unifier, &parts)?;
                let sort = unifier.sort(&mut self.sorts, result);
                let instances: Arguments = parts.iter().map(|&part| unifier.instance(self, part)).collect();
                self.compound(head, sort, &instances)
            }
            Err(clash) => Err(clash),
        };
        built.or_else(|clash| {
            let narrowed = self.narrow(arguments, clash)?;
            self.infer(head, &narrowed, constrain)
        })
    }

    /// A term with a free variable at a wider sort, if every symbol that is applied to it allows that.
    fn widen(&mut self, term: Term, wider: Variable) -> Checked<Term> {
        if self.free_sort(term, wider.name).is_none() {
            return Ok(term);
        }
        let arguments: Arguments = self
            .arguments(term)
            .into_iter()
            .map(|argument| self.widen(argument, wider))
            .collect::<Checked<_>>()?;
        match self.view(term) {
            View::Symbol(symbol) => self.apply(symbol, &arguments),
            View::Connective(connective) => self.connect(connective, &arguments),
            _ => Ok(self.variable(wider)),
        }
    }

    /// Gives a name that has two sorts the narrower one, if one includes the other.
    pub(super) fn narrow(&mut self, parts: &[Term], Clash(a, b): Clash) -> Checked<Arguments> {
        let (lower, upper) = if self.sorts.is_subsort(a.sort, b.sort) { (a, b) } else { (b, a) };
        if !lower.sort.is_ground() || !self.sorts.is_subsort(lower.sort, upper.sort) {
            return self.refuse_clash(Clash(a, b));
        }
        let narrower = [(lower.name, self.variable(lower))];
        let narrowed: Arguments = parts
            .iter()
            .map(|&part| match self.free_sort(part, lower.name) {
                Some(sort) if sort == upper.sort => self.replace(part, &narrower),
                _ => Ok(part),
            })
            .collect::<Checked<_>>()?;
        if *narrowed == *parts { self.refuse_clash(Clash(a, b)) } else { Ok(narrowed) }
    }

    #[cold]
    pub(super) fn refuse_clash<T>(&mut self, Clash(a, b): Clash) -> Checked<T> {
        refuse(
            "the variable {0} cannot have both the sort {0:sort} and the sort {1:sort}",
            [self.variable(a), self.variable(b)],
        )
    }

    /// A term of unknown sort becomes Boolean.
    #[inline]
    pub fn sentence(&mut self, term: Term) -> Checked<Term> {
        if self.is_sentence(term) {
            return Ok(term);
        }
        self.ascribe(term, Sort::BOOLEAN)
            .or_else(|_| refuse("the term {0} has sort {0:sort}, so it is not a sentence", [term]))
    }

    /// Instantiates a term so that it has a sort, or a subsort of it.
    pub fn ascribe(&mut self, term: Term, sort: Sort) -> Checked<Term> {
        let mut unifier = Unifier::sharing_names();
        let (part, side) = (unifier.loose(term), unifier.side());
        if unifier.include(&self.sorts, (self.sort(term), part.1), (sort, side)) {
            return Ok(unifier.instance(self, part));
        }
        let wanted = self.fresh_variable(sort);
        refuse("the term {0} has sort {0:sort}, not {1:sort}", [term, wanted])
    }

    /// Applies a connective to sentences, or a quantifier to one or more variables and a sentence.
    #[inline]
    pub fn connect(&mut self, connective: Connective, parts: &[Term]) -> Checked<Term> {
        let is_plain = |&part: &Term| {
            let node = self.node(part);
            node.sort == Sort::BOOLEAN && node.flags & flag::POLYMORPHIC == 0
        };
        let has_right_arity = match connective {
            Connective::Not => parts.len() == 1,
            Connective::If | Connective::Iff => parts.len() == 2,
            Connective::And | Connective::Or => !parts.is_empty(),
            quantifier => return self.quantify_all(quantifier, parts),
        };
        if !has_right_arity {
            return refuse("the connective is applied to the wrong number of sentences", []);
        }
        if parts.iter().all(is_plain)
            && let Ok(sentence) = self.compound(connective as u32, Sort::BOOLEAN, parts)
        {
            return Ok(sentence);
        }
        self.infer_connection(connective, parts)
    }

    fn infer_connection(&mut self, connective: Connective, parts: &[Term]) -> Checked<Term> {
        let parts: Arguments = parts.iter().map(|&part| self.sentence(part)).collect::<Checked<_>>()?;
        self.infer(connective as u32, &parts, |_, _, _| Ok((Sort::BOOLEAN, Side::SHARED)))
    }

    fn quantify_all(&mut self, quantifier: Connective, parts: &[Term]) -> Checked<Term> {
        let [variables @ .., body] = parts else {
            return refuse("a quantifier needs a variable and a body", []);
        };
        if variables.is_empty() {
            return refuse("a quantifier needs a variable and a body", []);
        }
        variables
            .iter()
            .rev()
            .try_fold(self.sentence(*body)?, |body, &variable| self.quantify(quantifier, variable, body))
    }

    fn quantify(&mut self, quantifier: Connective, variable: Term, body: Term) -> Checked<Term> {
        let Some(binder) = self.as_variable(variable) else {
            return refuse("only a variable can be quantified, and {0} is not one", [variable]);
        };
        // Narrowing the binder would change what the sentence says, so it is the occurrences that give way.
        let is_narrower = |sort| sort != binder.sort && self.sorts.is_subsort(sort, binder.sort);
        let body = if self.free_sort(body, binder.name).is_some_and(is_narrower) {
            self.widen(body, binder)?
        } else {
            body
        };
        if !self.is_polymorphic(variable)
            && !self.is_polymorphic(body)
            && let Ok(sentence) = self.compound(quantifier as u32, Sort::BOOLEAN, &[variable, body])
        {
            return Ok(sentence);
        }
        self.infer(quantifier as u32, &[variable, body], |_, _, _| Ok((Sort::BOOLEAN, Side::SHARED)))
    }

    /// Builds a node from parts that already share a scope for their sort variables, and instantiates nothing.
    #[inline]
    pub(super) fn assemble(&mut self, connective: Connective, parts: &[Term]) -> Checked<Term> {
        self.compound(connective as u32, Sort::BOOLEAN, parts).or_else(|clash| self.refuse_clash(clash))
    }

    /// As [`Terms::assemble`], for an equation whose sides are known to have a common sort.
    #[inline]
    pub(super) fn equate(&mut self, left: Term, right: Term) -> Checked<Term> {
        self.compound(Node::head_of_symbol(Symbol::EQUALS), Sort::BOOLEAN, &[left, right])
            .or_else(|clash| self.refuse_clash(clash))
    }

    /// The free variables of a term in Athena's order: shorter names first, and then alphabetically.
    pub fn free_variables_in_order(&mut self, term: Term) -> Vec<Term> {
        let mut free = self.free_variables(term).to_vec();
        free.sort_by_cached_key(|variable| {
            let text = self.names.text(variable.name);
            (text.len(), text)
        });
        free.into_iter().map(|variable| self.variable(variable)).collect()
    }
}
