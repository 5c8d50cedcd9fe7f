//! The kinds of fault that any block can have. Each area lists its own beside its checker.

use super::Code;

macro_rules! codes {
    ($($constant:ident $name:literal $explanation:literal)*) => {
        $(pub const $constant: Code = Code { name: $name, explanation: $explanation };)*
        pub const GENERAL: &[Code] = &[$($constant),*];
    };
}

codes! {
    SYNTAX "syntax" "The text does not follow the grammar. A file is made of `use`, `let`, `expect` and blocks such as `sensor roof { level = 7 }`; fields end at a new line or a comma."
    UNKNOWN_BLOCK "unknown_block" "No block of this kind exists, or none may stand here."
    UNKNOWN_FIELD "unknown_field" "The block has no such field, or the call no such argument."
    UNKNOWN_NAME "unknown_name" "Nothing of this name is declared. A `let` is visible in its own file and in the files that `use` it."
    UNKNOWN_UNIT "unknown_unit" "The unit is not one that rtle knows. Symbols are case-sensitive and have no plural."
    MISSING_FIELD "missing_field" "A field that has no default was left out."
    DUPLICATE "duplicate" "A name or a field is declared twice. Each kind of block has its own names, shared by all the files of a scenario."
    WRONG_KIND "wrong_kind" "The value has the wrong form for its field: text for a number, a list for a single value, or a distribution for something that must be known."
    MISSING_UNIT "missing_unit" "A physical quantity was written as a bare number. A unit is never guessed."
    WRONG_UNIT "wrong_unit" "The unit has the wrong dimension for the field, or for the value it is added to. `g` is standard gravity, `t` a tonne and `lb` a pound force. Currencies never convert."
    OUT_OF_RANGE "out_of_range" "The value is impossible for its field. A bare number in a ratio is not a percentage: 5 means 500%."
    IMPOSSIBLE_DRAW "impossible_draw" "The distribution can give a value that the field cannot take, such as a negative mass. Use `lognormal`, or truncate a `normal` with `low`."
    LIST_LENGTH "list_length" "A list needs one value for each story, level or layer. A single value without brackets stands for all of them."
    CONFLICT "conflict" "Two things were given that exclude each other."
    CIRCULAR "circular" "A `let` is defined through itself, or a file comes to `use` itself."
    FILE "file" "A file is missing or cannot be read. A data file is looked up beside the scenario file that names it, then under `--data` or `RTLE_DATA`."
    CHANGED_FILE "changed_file" "The file's SHA-256 differs from the one that the scenario pins, so it is not the file that the author used."
    LIMIT "limit" "The input is beyond a limit that keeps a stranger's scenario from exhausting the machine."
    INCOMPLETE "incomplete" "The scenario lacks something that its other blocks need, so there is nothing to compute."
    METHOD "method" "The estimator cannot work with the sensors or the building that it was given."
    FAILED "failed" "A computation could not give an answer that can be trusted, so it gave none."
    EXPECTATION "expectation" "A figure of the report is missing, or lies outside the range that an `expect` statement gives."
}
