//! The analyst's tools: `fmt`, `new`, `explain`, completions and the language server.

use crate::support::{Folder, Outcome, files_in, program, project};

#[test]
fn fmt_gives_one_layout_and_keeps_comments() {
    let folder = Folder::new();
    let messy = "# head\n\n\n\nbuilding   b{height=[3,\n2 of 4,]m # tall\n\n  # why\n mass=100t*lognormal(median=1,beta=.1)}\r\nrun{\nseed=2\n}";
    let tidy = "# head\n\nbuilding b {\n  height = [3, 2 of 4] m  # tall\n\n  # why\n  mass   = 100 t * lognormal(median = 1, beta = .1)\n}\nrun { seed = 2 }\n";
    assert!(
        folder
            .write("s.rtle", messy)
            .rtle(&["fmt", "--check", "s.rtle"])
            .fault()
            .contains("s.rtle:3:1")
    );
    assert_eq!(folder.read("s.rtle"), messy);
    folder.rtle(&["fmt", "s.rtle"]).text();
    assert_eq!(folder.read("s.rtle"), tidy);
    folder.write("s.rtle", "run { seed = }").rtle(&["fmt", "s.rtle"]).fault();
    assert_eq!(folder.read("s.rtle"), "run { seed = }");
}

#[test]
fn shipped_files_are_formatted_and_the_libraries_are_sound() {
    let files =
        ["scenarios", "scenarios/parts", "stdlib"].map(|folder| files_in(folder, "rtle")).concat();
    Outcome::of(Folder::new().command().args(["fmt", "--check"]).args(files)).text();
    let uses: String = files_in("stdlib", "rtle")
        .iter()
        .map(|path| format!("use std.{}\n", path.file_stem().unwrap().display()))
        .collect();
    Folder::new()
        .check(&(uses + "demands { drift = [7 of 1%], acceleration = [8 of 0.3 g] }"))
        .text();
}

#[test]
fn new_writes_a_starter_that_runs_and_overwrites_nothing() {
    let folder = Folder::new();
    folder.rtle(&["new", "office"]).text();
    assert!(folder.rtle(&["run", "office.rtle"]).text().contains("SIMULATED"));
    assert_eq!(folder.rtle(&["new"]).text(), folder.read("office.rtle"));
    folder.write("office.rtle", "mine").rtle(&["new", "office.rtle"]).fault();
    assert_eq!(folder.read("office.rtle"), "mine");
}

#[test]
fn explain_knows_every_sort_of_word() {
    let folder = Folder::new();
    let words = [
        ("sensor", "withheld"),
        ("sensor.level", "whole number"),
        ("damping", "building.damping"),
        ("kip", "4448.2"),
        ("units", "`gal`"),
        ("particle_filter", "particles"),
        ("lognormal", "median"),
        ("monte_carlo", "run.sampling"),
        ("negligible", "trapezoid"),
        ("std.fema356", "`most`"),
        ("error[missing_unit]", "never guessed"),
    ];
    for (word, expected) in words {
        let text = folder.rtle(&["explain", word]).text();
        assert!(text.contains(expected), "{word}: {text}");
    }
    assert!(folder.rtle(&["explain", "sensr"]).fault().contains("did you mean `sensor`?"));
}

#[test]
fn bash_completes_a_command() {
    let folder = Folder::new();
    folder.write("rtle.bash", folder.rtle(&["completions", "bash"]).text());
    let script = "source rtle.bash; COMP_WORDS=(rtle ver); COMP_CWORD=1; _rtle rtle ver rtle; echo ${COMPREPLY[*]}";
    let Some(mut bash) = program("bash") else { return };
    assert_eq!(
        Outcome::of(bash.current_dir(folder.path("")).args(["-c", script])).text(),
        "verify\n"
    );
}

#[test]
fn neovim_gets_diagnostics_completion_hover_definitions_and_formatting() {
    let Some(mut neovim) = program("nvim") else { return };
    let folder = Folder::new();
    folder.write("parts.rtle", "# Heights.\nlet tall = 10 ft\n");
    folder.write(
        "main.rtle",
        "use \"parts.rtle\"\nuse std.fema356\nbuilding b { height = [tall, 3 m] }\n",
    );
    neovim.current_dir(folder.path("")).env("RTLE", env!("CARGO_BIN_EXE_rtle"));
    for variable in ["XDG_CACHE_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"] {
        neovim.env(variable, folder.path("home"));
    }
    let script = format!("luafile {}", project("tests/neovim.lua").display());
    assert_eq!(
        Outcome::of(neovim.args(["--headless", "--clean", "-n", "main.rtle", "-c", &script]))
            .text(),
        "passed\n"
    );
}
