//! What users see for every shipped scenario and every rejected one. Review changes with `cargo insta review`.

use crate::support::{Folder, Outcome, data, files_in, project};
use sha2::{Digest, Sha256};
use std::path::Path;

fn name_of(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

fn rtle_in(folder: &Path, arguments: &[&str]) -> Outcome {
    Outcome::of(Folder::new().command().current_dir(folder).args(arguments))
}

#[test]
fn shipped_scenarios() {
    for path in files_in("scenarios", "rtle") {
        let text = std::fs::read_to_string(&path).unwrap();
        let needs_data = ["\"records/", "\"p58/"]
            .iter()
            .any(|folder| text.lines().any(|line| !line.starts_with('#') && line.contains(folder)));
        let Some(shared) = (if needs_data { data("") } else { Some(project("scenarios")) }) else {
            continue;
        };
        // Kept, for CI to validate against the schema and for a look at the pages.
        let out = Path::new(env!("CARGO_TARGET_TMPDIR")).join("scenarios").join(name_of(&path));
        let summary = rtle_in(
            &project(""),
            &[
                "run",
                path.to_str().unwrap(),
                "--data",
                shared.to_str().unwrap(),
                "--out",
                out.to_str().unwrap(),
            ],
        )
        .text();

        let [report, page] = ["report.json", "report.html"]
            .map(|name| std::fs::read_to_string(out.join(name)).unwrap());
        assert!(page.len() < 2_000_000 && !page.contains("NaN"), "{}", path.display());
        assert!(
            !["<script", "http:", "https:", "src=", "url("]
                .iter()
                .any(|outside| page.contains(outside)),
            "{}",
            path.display()
        );
        let hash: String =
            Sha256::digest(&report).iter().map(|byte| format!("{byte:02x}")).collect();
        insta::with_settings!({ snapshot_path => "../snapshots/shipped", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name_of(&path), format!("{summary}\nSHA-256 of report.json: {hash}"));
        });
    }
}

#[test]
fn rejected_scenarios() {
    for path in files_in("tests/rejected", "rtle") {
        let fault = rtle_in(
            &project("tests/rejected"),
            &["run", path.file_name().unwrap().to_str().unwrap()],
        )
        .fault();
        assert_eq!(
            fault.matches("error[").count() + fault.matches("warning[").count(),
            fault.matches("help: ").count(),
            "a fault has no remedy:\n{fault}"
        );
        insta::with_settings!({ snapshot_path => "../snapshots/rejected", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name_of(&path), fault);
        });
    }
}
