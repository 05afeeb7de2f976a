//! The names of variables and meta-identifiers, and the supply of fresh ones.

use std::rc::Rc;

use rustc_hash::FxHashMap;

/// An even number indexes the text of a name. An odd number `2n + 1` is the name `vn`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(pub(super) u64);

impl Name {
    /// One of 64 bits, with which a set can rule most names out at once.
    #[inline]
    pub(super) fn bit(self) -> u64 {
        1 << ((self.0 >> 1) % 64)
    }

    /// The `n` of a name `vn`.
    pub fn number(self) -> Option<u64> {
        (self.0 & 1 == 1).then_some(self.0 >> 1)
    }
}

#[derive(Default)]
pub struct Names {
    texts: Vec<Rc<str>>,
    index: FxHashMap<Rc<str>, Name>,
    /// No name `vn` with `n` this large has been made.
    next_fresh: u64,
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        // Longer numbers are never reached by counting, and stay ordinary names.
        let digits = text
            .strip_prefix('v')
            .filter(|digits| digits.len() <= 16 && digits.starts_with(|c| ('1'..='9').contains(&c)));
        if let Some(number) = digits.and_then(|digits| digits.parse::<u64>().ok()) {
            self.next_fresh = self.next_fresh.max(number);
            return Name(number << 1 | 1);
        }
        if let Some(&name) = self.index.get(text) {
            return name;
        }
        let name = Name((self.texts.len() as u64) << 1);
        self.texts.push(text.into());
        self.index.insert(self.texts[self.texts.len() - 1].clone(), name);
        name
    }

    /// A name different from every name made so far.
    pub fn fresh(&mut self) -> Name {
        self.next_fresh += 1;
        Name(self.next_fresh << 1 | 1)
    }

    /// The largest `n` for which a name `vn` may have been made.
    pub fn fresh_count(&self) -> u64 {
        self.next_fresh
    }

    /// Makes no more names `vn` with `n` up to `count`.
    pub fn skip_fresh(&mut self, count: u64) {
        self.next_fresh = self.next_fresh.max(count);
    }

    /// A new name that is a stem and then a number.
    pub fn fresh_after(&mut self, stem: &str) -> Name {
        loop {
            self.next_fresh += 1;
            let text = format!("{stem}{}", self.next_fresh);
            if !self.index.contains_key(&*text) {
                return if stem == "v" { self.fresh() } else { self.intern(&text) };
            }
        }
    }

    pub fn text(&self, name: Name) -> Rc<str> {
        match name.number() {
            Some(number) => format!("v{number}").into(),
            None => self.texts[name.0 as usize >> 1].clone(),
        }
    }
}
