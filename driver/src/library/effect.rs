//! What running a phrase may do, going by what it mentions and what that mentions in turn.

/// Make a cell, a vector or a table.
pub const ALLOCATES: u8 = 1;
/// Change one.
pub const MUTATES: u8 = 2;
/// Depend on, or change, something that no recording covers.
pub const ESCAPES: u8 = 4;
pub const FORCES: u8 = 8;

/// What applying a primitive may do.
pub fn of(primitive: &str) -> u8 {
    match primitive {
        "table" => ALLOCATES,
        "table-add" | "table-remove" | "table-clear" => MUTATES,
        "read-file" | "write-file" | "time" | "random-int" | "program-arguments" | "get-flag" => ESCAPES,
        "evaluate" | "process-input-from-string" | "apply-module" => ESCAPES | MUTATES,
        "force" => FORCES,
        _ => 0,
    }
}

/// The prelude's procedures that add a theory, or a theorem to one. That cannot change what any proof concludes.
pub const ONLY_ADD: [&str; 2] = ["ST.register", "ST.add-theorems"];
