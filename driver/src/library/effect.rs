//! What running a phrase may do, going by what it mentions and what that mentions in turn.

/// Make a cell, a vector or a table.
pub const ALLOCATES: u8 = 1;
/// Change one.
pub const MUTATES: u8 = 2;
/// Depend on, or change, something that no recording covers.
pub const ESCAPES: u8 = 4;
pub const FORCES: u8 = 8;

const OF_PRIMITIVES: [(&[&str], u8); 5] = [
    (&["table"], ALLOCATES),
    (&["table-add", "table-remove", "table-clear"], MUTATES),
    (&["read-file", "write-file", "time", "random-int", "program-arguments", "get-flag"], ESCAPES),
    (&["evaluate", "process-input-from-string", "apply-module"], ESCAPES | MUTATES),
    (&["force"], FORCES),
];

/// What applying a primitive may do.
pub fn of(primitive: &str) -> u8 {
    OF_PRIMITIVES.iter().find(|(names, _)| names.contains(&primitive)).map_or(0, |&(_, effects)| effects)
}

/// What mentioning a meta-identifier may do. One option of the external provers fills a cell.
pub fn of_keyword(name: &str) -> u8 {
    if name == "used-premises" { MUTATES } else { 0 }
}

/// The prelude's procedures that add a theory, or a theorem to one. That cannot change what any proof concludes.
pub const ONLY_ADD: [&str; 2] = ["ST.register", "ST.add-theorems"];

#[cfg(test)]
mod tests {
    use glaux_runtime::primitives;

    #[test]
    fn each_name_is_a_primitive() {
        for name in super::OF_PRIMITIVES.iter().flat_map(|(names, _)| *names) {
            assert!(primitives::visible().any(|primitive| primitive.name == *name), "{name}");
        }
    }
}
