//! `glaux check`.

use glaux_frontend::source::Sources;
use glaux_frontend::tree::{GlobalId, Item};
use glaux_typeck::Context;

use super::classes::Classifier;
use crate::acceptance::{Accepted, accepted_if};
use crate::analysis::Analysis;
use crate::arguments::Input;
use crate::report::Reporter;
use crate::terminal::{give_up, print};
use crate::{Status, exit};

pub fn check(input: &Input, types: bool, classes: bool, explain: Option<&str>) -> ! {
    let Accepted { mut analysis, items, .. } = accepted_if(input, true);
    let mut reporter = Reporter::new(analysis.resolver.sources.clone(), input.message_format);
    analysis.deferrals().for_each(|warning| reporter.report(&warning));
    if types {
        for item in &items {
            if !analysis.resolver.sources.is_prelude(item.span) {
                item.defined().into_iter().for_each(|global| print_type(&mut analysis, global));
            }
        }
    }
    if classes {
        print_classes(&items, &analysis.resolver.sources);
    }
    if let Some(name) = explain {
        print_explanation(&mut analysis, &items, name);
    }
    exit(Status::Success)
}

fn print_type(Analysis { resolver, checker, .. }: &mut Analysis, global: GlobalId) {
    print(&format!("{} : {}", resolver.global(global).name, checker.type_of(global, &Context::of(resolver))));
}

fn print_classes(items: &[Item], sources: &Sources) {
    let mut classifier = Classifier::default();
    for item in items {
        if let Some(class) = classifier.item(item).filter(|_| !sources.is_prelude(item.span)) {
            print(&format!("{}: {}", sources.position(item.span), class.name()));
        }
    }
}

fn print_explanation(analysis: &mut Analysis, items: &[Item], name: &str) {
    let is_wanted = |&global: &GlobalId| &*analysis.resolver.global(global).name == name;
    let global = items.iter().flat_map(Item::defined).rfind(is_wanted);
    let global = global.unwrap_or_else(|| give_up(&format!("the program does not define `{name}`")));
    print_type(analysis, global);
    for (span, reason) in analysis.checker.explain(global, &Context::of(&analysis.resolver)) {
        print(&format!("  {}: {reason}", analysis.resolver.sources.position(span)));
    }
}
