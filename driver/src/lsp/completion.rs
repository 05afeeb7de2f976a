//! Completes names. The document is analysed again with a name at the cursor, to learn what is in scope just there.

use std::collections::BTreeSet;
use std::path::Path;
use std::rc::Rc;

use glaux_frontend::index::Cursor;
use glaux_frontend::lexemes::{KEYWORDS, Lexeme, lexemes};
use glaux_frontend::{Dialect, Referent};
use lsp_types::{CompletionItem, CompletionItemKind, CompletionTextEdit, Documentation, Position, TextEdit};

use super::hover::markdown;
use super::snapshot::{Prepared, Snapshot};
use super::text::Lines;
use crate::describe::Class;

/// Put in at the cursor, it makes a name of nothing, of `M.` and of a reserved word.
const FILLER: char = 'x';

fn kind(class: Class) -> CompletionItemKind {
    match class {
        Class::Module => CompletionItemKind::MODULE,
        Class::Sort => CompletionItemKind::STRUCT,
        Class::Constructor => CompletionItemKind::ENUM_MEMBER,
        Class::Symbol | Class::Connective => CompletionItemKind::OPERATOR,
        Class::Procedure => CompletionItemKind::FUNCTION,
        Class::Method => CompletionItemKind::METHOD,
        Class::Value => CompletionItemKind::CONSTANT,
        Class::Local => CompletionItemKind::VARIABLE,
    }
}

/// Whether the name has the typed letters in that order. The editor ranks what is left.
fn resembles(name: &str, typed: &str) -> bool {
    let mut rest = name.bytes();
    typed.bytes().all(|wanted| rest.any(|byte| byte.eq_ignore_ascii_case(&wanted)))
}

/// A phrase that cannot be parsed has no scopes, so any name in it before the cursor may be a local.
fn names_in_broken_phrase<'t>(
    snapshot: &Snapshot,
    text: &'t str,
    before: &[(std::ops::Range<u32>, Lexeme)],
) -> impl Iterator<Item = &'t str> {
    let names = before.iter().rev().filter(|(_, lexeme)| *lexeme == Lexeme::Name);
    let unresolved = |range: &&std::ops::Range<u32>| {
        snapshot.name_around(range.start).is_none_or(|(span, _)| span.start != range.start)
    };
    names
        .map(|(range, _)| range)
        .take_while(unresolved)
        .map(|range| &text[range.start as usize..range.end as usize])
}

pub fn complete(prepared: Prepared, path: &Path, text: Rc<str>, position: Position) -> Vec<CompletionItem> {
    let lines = Lines::new(text.clone());
    let offset = lines.offset(position);
    let filled = format!("{}{FILLER}{}", &text[..offset as usize], &text[offset as usize..]);
    let lexemes = lexemes(&filled, prepared.dialect);
    let count = lexemes.partition_point(|(range, _)| range.start <= offset);
    let Some(((word, Lexeme::Name), before)) =
        lexemes[..count].split_last().filter(|((word, _), _)| offset < word.end)
    else {
        return Vec::new();
    };
    let typed = &text[word.start as usize..offset as usize];
    // The `::` of lists is no annotation.
    let wants_sort = text[..word.start as usize].strip_suffix(':').is_some_and(|rest| !rest.ends_with(':'));
    let cursor = Cursor { offset, word: typed.to_owned(), names: None };
    let mut snapshot = prepared.analyse(path, filled.as_str().into(), Some(cursor));
    let mut names = snapshot.index.cursor.take().and_then(|cursor| cursor.names).unwrap_or_default();
    names.retain(|(name, referent)| {
        resembles(name, typed) && (!wants_sort || matches!(referent, Referent::Sort(_) | Referent::Module(_)))
    });

    let range = lines.range(word.start, offset);
    let item = |name: &str, kind| CompletionItem {
        label: name.to_owned(),
        kind: Some(kind),
        // Editors' own idea of a word leaves out the `-` and `.` of Athena's names.
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, name.to_owned()))),
        ..CompletionItem::default()
    };
    let mut items = Vec::new();
    for (name, referent) in &names {
        items.push(CompletionItem {
            detail: snapshot.analysis.type_of(*referent),
            documentation: snapshot
                .analysis
                .documentation(*referent)
                .map(markdown)
                .map(Documentation::MarkupContent),
            sort_text: Some(format!("{}{name}", u8::from(!matches!(referent, Referent::Local(_))))),
            ..item(name, kind(snapshot.analysis.class(*referent)))
        });
    }
    if !wants_sort && !typed.contains('.') {
        let is_new = |word: &&str| {
            resembles(word, typed) && names.binary_search_by(|(name, _)| (**name).cmp(word)).is_err()
        };
        let guesses: BTreeSet<_> =
            names_in_broken_phrase(&snapshot, &filled, before).filter(is_new).collect();
        items.extend(guesses.into_iter().map(|name| item(name, CompletionItemKind::TEXT)));
        let keywords =
            KEYWORDS.iter().copied().filter(is_new).filter(|_| snapshot.dialect == Dialect::Athena);
        items.extend(keywords.map(|word| item(word, CompletionItemKind::KEYWORD)));
    }
    items
}
