//! The analyst's tools: `fmt`, `new`, `explain`, completions and the language server.

use crate::support::{Folder, Outcome, files_in, program, project};
use serde_json::{Value, json};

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

#[test]
fn fmt_leaves_a_file_in_another_code_page_as_it_is() {
    let folder = Folder::new();
    let cyrillic = b"run{seed=2}\n# \xc7\xe4\xe0\xed\xe8\xe5\n";
    let message = folder.write("s.rtle", cyrillic).rtle(&["fmt", "s.rtle"]).fault();
    assert!(message.contains("s.rtle:2:1") && message.contains("UTF-8"), "{message}");
    assert_eq!(std::fs::read(folder.path("s.rtle")).unwrap(), cyrillic);
    let wide: Vec<u8> = "\u{feff}# Здание\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    folder.write("s.rtle", wide).rtle(&["fmt", "s.rtle"]).text();
    assert_eq!(folder.read("s.rtle"), "# Здание\n");
}

/// The server's whole answer to these messages, which follow its initialization, and to `rest`.
fn served(messages: &[Value], rest: &str) -> Outcome {
    let opening = [
        json!({ "id": 0, "method": "initialize", "params": { "capabilities": {} } }),
        json!({ "method": "initialized", "params": {} }),
    ];
    let framed = |body: String| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let input: String = opening.iter().chain(messages).map(|it| framed(it.to_string())).collect();
    let folder = Folder::new();
    let input = std::fs::File::open(folder.write("input", input + rest).path("input")).unwrap();
    Outcome::of(folder.command().arg("lsp").stdin(input))
}

#[test]
fn the_language_server_keeps_documents_apart_and_outlasts_a_careless_client() {
    let open = |uri: &str, text: &str| json!({ "method": "textDocument/didOpen", "params": { "textDocument": { "uri": uri, "text": text } } });
    let format = |id: u8, uri: &str| json!({ "id": id, "method": "textDocument/formatting", "params": { "textDocument": { "uri": uri } } });
    let (file, old) = ("file:///work/s.rtle", "git:/work/s.rtle?ref=HEAD");
    let messages = [
        open(file, "run{seed=1}"),
        open(old, "run{seed=2}"),
        format(1, file),
        format(2, old),
        json!({ "id": 3, "method": "shutdown" }),
        format(4, file),
        json!({ "method": "exit" }),
    ];
    let output = served(&messages, "").text();
    let bodies = output.split("Content-Length").filter_map(|part| part.split_once("\r\n\r\n"));
    let answers: Vec<Value> = bodies.map(|(_, body)| serde_json::from_str(body).unwrap()).collect();
    let answer = |id: u8| answers.iter().find(|answer| answer["id"] == id).unwrap();
    assert_eq!(answer(1)["result"][0]["newText"], "run { seed = 1 }\n");
    assert_eq!(answer(2)["result"][0]["newText"], "run { seed = 2 }\n");
    assert_eq!(answer(4)["error"]["code"], -32600);
    let huge = served(&[], "Content-Length: 999999999999999\r\n\r\n{}").fault();
    assert!(huge.contains("at most 64 MiB"), "{huge}");
}
