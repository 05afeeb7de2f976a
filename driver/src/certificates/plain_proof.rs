//! `verify --athena`: a certificate, which the checker has accepted, as an Athena program of primitive steps.

use std::io::{self, Write};

pub struct Printer<'a, W> {
    /// The words of each line. Line 0 has none.
    pub lines: Vec<Vec<&'a str>>,
    /// The terms that the open scopes have picked, each with the name that stands for it.
    pub picked: Vec<(&'a str, String)>,
    /// For each open scope, how many were picked outside it, and how many cases it has had.
    scopes: Vec<(usize, usize)>,
    /// The steps of the theorem being written, which come after the axioms and declarations that it needs.
    proof: String,
    pub output: W,
}

pub fn line(word: &str) -> Option<usize> {
    word.parse().ok()
}

pub fn write(certificate: &str, output: impl Write) -> io::Result<()> {
    let lines =
        [""].into_iter().chain(certificate.split('\n')).map(|line| line.split_ascii_whitespace().collect());
    let (picked, scopes, proof) = Default::default();
    let mut printer = Printer { lines: lines.collect(), picked, scopes, proof, output };
    (2..printer.lines.len()).try_for_each(|number| printer.record(number))?;
    printer.output.flush()
}

impl<'a, W: Write> Printer<'a, W> {
    pub(super) fn words(&self, reference: &str) -> &[&'a str] {
        &self.lines[line(reference).unwrap_or(0)]
    }

    /// The line that defines what a fact says.
    fn statement(&self, mut fact: &'a str) -> &'a str {
        loop {
            match *self.words(fact) {
                ["theorem" | "lemma", earlier] => fact = earlier,
                ["trust", _, sentence, ..] | [_, sentence, ..] => return sentence,
                _ => return fact,
            }
        }
    }

    fn facts(&self, facts: &[&'a str]) -> io::Result<String> {
        Ok(facts
            .iter()
            .map(|fact| self.term(self.statement(fact)))
            .collect::<io::Result<Vec<_>>>()?
            .join(" "))
    }

    fn put(&mut self, text: &str) {
        self.proof.extend(["\n", &"  ".repeat(self.scopes.len().min(40) + 1), text]);
    }

    /// Starts a deduction that has a body. The variables are named in `heading` already.
    fn open(&mut self, heading: &str, outer: usize) {
        self.put(&format!("{heading} {{"));
        self.scopes.push((outer, 0));
    }

    fn close(&mut self, last: Option<&'a str>, ending: &str) -> io::Result<()> {
        if let Some(fact) = last {
            self.put(&format!("(!claim {})", self.facts(&[fact])?));
        }
        self.picked.truncate(self.scopes.pop().unwrap_or_default().0);
        self.put(ending);
        Ok(())
    }

    /// Names the variables of a term.
    fn pick(&mut self, term: &'a str) {
        let words = self.words(term).to_vec();
        match words[..] {
            ["variable", ..] => self.picked.push((term, format!("x_{term}"))),
            ["apply", _, ref fields @ ..] => fields.iter().for_each(|field| self.pick(field)),
            _ => {}
        }
    }

    /// A case's term with no sorts, as a pattern.
    fn pattern(&self, term: &str) -> String {
        match *self.words(term) {
            ["apply", operator, ref fields @ ..] => {
                let name = self.name(self.words(operator)[1]);
                let fields: String = fields.iter().map(|field| format!(" {}", self.pattern(field))).collect();
                if fields.is_empty() { name } else { format!("({name}{fields})") }
            }
            _ => format!("x_{term}"),
        }
    }

    fn record(&mut self, number: usize) -> io::Result<()> {
        self.declarations(number)?;
        let (words, outer) = (self.lines[number].clone(), self.picked.len());
        match words[..] {
            ["domain", _, arity] => {
                writeln!(self.output, "domain {}", self.profile(&number.to_string(), arity))?
            }
            ["complete"] => self.datatypes(number)?,
            ["axiom", sentence] => writeln!(self.output, "\nassert {}", self.term(sentence)?)?,
            ["retract", fact] => writeln!(self.output, "\nretract {}", self.facts(&[fact])?)?,
            ["theorem" | "lemma", fact] => {
                let (steps, theorem) = (std::mem::take(&mut self.proof), self.facts(&[fact])?);
                writeln!(self.output, "\nconclude {theorem} {{{steps}\n  (!claim {theorem})\n}}")?;
            }
            ["assume", hypothesis] => {
                self.open(&format!("{} {}", self.supposition(number), self.term(hypothesis)?), outer)
            }
            ["pick-any", variable] => {
                // Each step numbers its sort variables for itself, so these must not be taken for any step's.
                let mark = format!("'X{variable}");
                self.pick(variable);
                self.open(
                    &format!("pick-any x_{variable}:{}", self.sort(self.words(variable)[2], &mark)),
                    outer,
                );
            }
            ["witness", _, fact, variable] => {
                let heading = format!("pick-witness x_{variable} for {}", self.facts(&[fact])?);
                self.pick(variable);
                self.open(&heading, outer);
            }
            ["discharge" | "refute" | "generalize" | "drop-witness", _, fact] => {
                self.close(Some(fact), "};")?
            }
            ["induction", goal, ..] => self.open(&format!("by-induction {}", self.term(goal)?), outer),
            ["cases-on", goal, subject] => {
                self.open(&format!("datatype-cases {} on {}", self.term(goal)?, self.term(subject)?), outer)
            }
            ["case", term, _] => {
                let earlier =
                    self.scopes.last_mut().map_or(0, |(_, cases)| std::mem::replace(cases, *cases + 1));
                self.pick(term);
                self.open(
                    &format!("{}{} =>", if earlier > 0 { "| " } else { "" }, self.pattern(term)),
                    outer,
                );
            }
            ["end-case", fact] => self.close(Some(fact), "}")?,
            ["end-cases", _] => self.close(None, "};")?,
            _ => {
                if let Some(step) = self.step(&words)? {
                    self.put(&format!("{step};"));
                }
            }
        }
        Ok(())
    }

    /// The keyword for the hypothesis on a line, which depends on how its scope ends.
    fn supposition(&self, number: usize) -> &'static str {
        let mut depth = 0;
        let closing = self.lines[number..].iter().filter_map(|words| words.first()).find(|&&word| {
            depth += isize::from(word == "assume") - isize::from(matches!(word, "discharge" | "refute"));
            depth == 0
        });
        if closing == Some(&"refute") { "suppose-absurd" } else { "assume" }
    }

    /// `None` for a line that is no step, or whose conclusion Athena has in the base without one.
    fn step(&self, words: &[&'a str]) -> io::Result<Option<String>> {
        let sides = |sentence: &str| self.words(sentence).last_chunk::<2>().copied().unwrap_or_default();
        let call = match *words {
            ["trust", _, sentence, ..] => format!("force {}", self.term(sentence)?),
            ["true-intro", _] => "true-intro".to_owned(),
            ["and-intro", _, ref facts @ ..] => format!("and-intro [{}]", self.facts(facts)?),
            // The conjuncts of each step of a sequence join the base.
            ["conjunct", _, fact, _] => format!("claim {}", self.facts(&[fact])?),
            ["other-conjuncts", _, fact] => format!("right-and {}", self.facts(&[fact])?),
            ["or-intro", goal, _] => format!("either {}", self.term(goal)?),
            ["cases", _, fact, ref cases @ ..] => {
                format!("cases {} [{}]", self.facts(&[fact])?, self.facts(cases)?)
            }
            ["absurd", _, negation, fact] => format!("absurd {}", self.facts(&[fact, negation])?),
            [
                rule @ ("mp" | "dn" | "equiv" | "left-iff" | "right-iff" | "sym" | "tran"),
                _,
                ref facts @ ..,
            ] => {
                format!("{rule} {}", self.facts(facts)?)
            }
            ["uspec", _, fact, term] => format!("uspec {} {}", self.facts(&[fact])?, self.term(term)?),
            ["egen", goal, _, term] => format!("egen {} {}", self.term(goal)?, self.term(term)?),
            [rule @ ("unique-existence" | "reflex"), goal] => {
                format!("{rule} {}", self.term(sides(goal)[0])?)
            }
            [rule @ ("fcong" | "calculate"), goal, ..] => format!("{rule} {}", self.term(goal)?),
            ["rcong", goal, fact, ..] => format!("rcong {} {}", self.facts(&[fact])?, self.term(goal)?),
            ["leibniz", _, fact, template] => {
                let ([left, right], [sort, body]) = (sides(self.statement(fact)), sides(template));
                let mut text = format!("leibniz {} {} ", self.term(left)?, self.term(right)?);
                self.put_term(body, 1, &mut text);
                format!("{text} ?b1:{}", self.sort(sort, "'"))
            }
            // This rule has no method of its own.
            ["branch", goal, _] => {
                format!("chain [{} = {}]", self.term(sides(goal)[0])?, self.term(sides(goal)[1])?)
            }
            ["exclusiveness", _, this, that] => {
                format!("constructor-exclusiveness {} {}", self.name(this), self.name(that))
            }
            ["injectivity", _, constructor] => format!("constructor-injectivity {}", self.name(constructor)),
            ["exhaustiveness", _, family] => format!("constructor-exhaustiveness \"{}\"", self.name(family)),
            _ => return Ok(None),
        };
        Ok(Some(format!("(!{call})")))
    }
}
