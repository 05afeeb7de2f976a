//! The patterns of the cases of an induction: whether they fit a sort and cover it, and the terms that they stand for.

use crate::logic::node::{Arguments, Term};
use crate::logic::signature::{Role, Symbol};
use crate::logic::sorts::{Sort, SortData};
use crate::logic::terms::Terms;
use crate::logic::unifier::{SortAt, Unifier};
use crate::logic::{Checked, refuse};

#[derive(Clone, Debug, PartialEq)]
pub enum CasePattern {
    Any,
    Constructor(Symbol, Vec<CasePattern>),
}

/// A row of values, as patterns, that no row matches. Every row has `width` patterns, and they are well sorted.
pub(super) fn uncovered(terms: &Terms, rows: &[Vec<&CasePattern>], width: usize) -> Option<Vec<CasePattern>> {
    if width == 0 || rows.is_empty() {
        return rows.is_empty().then(|| vec![CasePattern::Any; width]);
    }
    let datatype = rows.iter().find_map(|row| match row[0] {
        CasePattern::Constructor(symbol, _) if let Role::Constructor(id) = terms.symbol(*symbol).role => {
            Some(id)
        }
        _ => None,
    });
    let Some(datatype) = datatype else {
        let rest: Vec<_> = rows.iter().map(|row| row[1..].to_vec()).collect();
        return Some([vec![CasePattern::Any], uncovered(terms, &rest, width - 1)?].concat());
    };
    terms.sorts.constructor(datatype).constructors.iter().find_map(|&constructor| {
        let arity = terms.symbol(constructor).arguments.len();
        let specialized = rows.iter().filter_map(|row| {
            let fields = match row[0] {
                CasePattern::Any => vec![&CasePattern::Any; arity],
                CasePattern::Constructor(symbol, fields) if *symbol == constructor => fields.iter().collect(),
                CasePattern::Constructor(..) => return None,
            };
            Some([&fields[..], &row[1..]].concat())
        });
        let mut fields = uncovered(terms, &specialized.collect::<Vec<_>>(), arity + width - 1)?;
        let rest = fields.split_off(arity);
        Some([vec![CasePattern::Constructor(constructor, fields)], rest].concat())
    })
}

impl Terms {
    /// Instantiates a sort so that a pattern is one of its values.
    pub(super) fn fit_pattern(&self, unifier: &mut Unifier, pattern: &CasePattern, sort: SortAt) -> bool {
        let CasePattern::Constructor(symbol, fields) = pattern else { return true };
        let (info, side) = (self.symbol(*symbol), unifier.side());
        matches!(info.role, Role::Constructor(_))
            && info.arguments.len() == fields.len()
            && unifier.unify(&self.sorts, (info.result, side), sort)
            && fields
                .iter()
                .zip(&info.arguments)
                .all(|(field, &sort)| self.fit_pattern(unifier, field, (sort, side)))
    }

    /// The term of a pattern that fits the sort, with a fresh variable for each wildcard.
    pub(super) fn pattern_term(&mut self, pattern: &CasePattern, sort: Sort) -> Checked<Term> {
        let CasePattern::Constructor(symbol, fields) = pattern else { return Ok(self.fresh_variable(sort)) };
        let SortData::Apply(_, parameters) = self.sorts.data(sort).clone() else {
            return refuse("a case has the wrong sort", []);
        };
        let mut arguments = Arguments::new();
        for (field, declared) in fields.iter().zip(self.symbol(*symbol).arguments.clone()) {
            let sort = self.sorts.map(declared, &mut |sorts, variable| match *sorts.data(variable) {
                SortData::Variable(index) => parameters[index as usize],
                _ => variable,
            });
            arguments.push(self.pattern_term(field, sort)?);
        }
        self.construct(*symbol, sort, &arguments)
    }
}
