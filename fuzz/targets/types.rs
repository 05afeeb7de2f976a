//! The type checker must answer, in both modes, whatever the resolver gives it, and be able to print what it infers.
#![no_main]

mod source;

use glaux_runtime::primitives;
use glaux_typeck::{Checker, Context, Options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut resolver = source::resolver(bytes, false);
    let signatures = primitives::visible().map(|primitive| (primitive.name, primitive.signature));
    let mut checker = Checker::new(signatures.collect(), Options { strict: bytes.len() % 2 == 1 });
    while let Some(item) = resolver.next_item() {
        let context = Context::of(&resolver);
        let mut found = Vec::new();
        checker.check(&item, &context, &mut found);
        let defined = item.defined();
        defined.iter().for_each(|&global| _ = checker.type_of(global, &context));
        resolver.diagnostics.append(&mut found);
        for global in defined {
            if resolver.wants_to_learn(global) {
                resolver.learn(global, checker.callability(global));
            }
        }
    }
    source::check_spans(&resolver);
});
