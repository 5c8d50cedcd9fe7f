//! The manual's examples, links and generated pages.

use crate::support::{Folder, Outcome, data, files_in, program, project};
use std::path::PathBuf;

fn pages() -> Vec<(PathBuf, String)> {
    let paths = files_in("docs", "md").into_iter().chain([project("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Each fenced block, with what follows its opening fence.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap_or((block, "")))
}

#[test]
fn whole_scenarios_run() {
    for (path, page) in pages() {
        for (_, scenario) in blocks(&page).filter(|(kind, _)| *kind == "rtle") {
            let folder = Folder::new();
            let mut command = folder.write("example.rtle", scenario).command();
            if ["\"records/", "\"p58/", "\"formats/", "\"twins/"]
                .iter()
                .any(|shared| scenario.contains(shared))
            {
                let Some(shared) = data("") else { continue };
                command.env("RTLE_DATA", shared);
            }
            let outcome = Outcome::of(command.args(["run", "example.rtle"]));
            assert_eq!(
                outcome.status,
                Some(0),
                "{}:\n{scenario}\n{}",
                path.display(),
                outcome.stderr
            );
        }
    }
}

#[test]
fn fragments_have_sound_fields() {
    for (path, page) in pages() {
        for (_, fragment) in blocks(&page).filter(|(kind, _)| *kind == "rtle fragment") {
            let faults = rtle::check_fragment(fragment);
            assert!(faults.is_ok(), "{}:\n{}", path.display(), faults.unwrap_err());
        }
    }
}

/// Its commands run in one shell, and every line that it shows as output must have been printed.
#[test]
fn the_tutorial_works_as_written() {
    let (Some(shared), Some(mut bash)) = (data(""), program("bash")) else { return };
    let (folder, page) =
        (Folder::new(), std::fs::read_to_string(project("docs/tutorial.md")).unwrap());
    let script: String = blocks(&page)
        .filter(|(kind, _)| *kind == "sh")
        .map(|(_, commands)| format!("{commands}\n"))
        .collect();
    let binary = PathBuf::from(env!("CARGO_BIN_EXE_rtle"));
    let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
    bash.current_dir(folder.path(""))
        .env("PATH", path)
        .env("RTLE_DATA", shared)
        .args(["-ec", &format!("exec 2>&1\n{script}")]);
    let outcome = Outcome::of(&mut bash);
    assert_eq!(outcome.status, Some(0), "{}", outcome.stdout);
    for line in
        blocks(&page).filter(|(kind, _)| *kind == "text").flat_map(|(_, shown)| shown.lines())
    {
        assert!(outcome.stdout.contains(line.trim()), "never printed: {line}\n{}", outcome.stdout);
    }
}

#[test]
fn the_readme_shows_what_its_first_command_prints() {
    let summary =
        Folder::new().rtle(&["run", project("scenarios/van_nuys.rtle").to_str().unwrap()]).text();
    assert!(std::fs::read_to_string(project("README.md")).unwrap().contains(&summary), "{summary}");
}

#[test]
fn generated_pages_are_current() {
    for (page, arguments) in [
        ("docs/reference.md", ["explain", "--all"].as_slice()),
        ("docs/report.schema.json", &["schema"]),
    ] {
        let is_current =
            Folder::new().rtle(arguments).text() == std::fs::read_to_string(project(page)).unwrap();
        assert!(is_current, "run `cargo run -- {} > {page}`", arguments.join(" "));
    }
}

#[test]
fn links_lead_somewhere_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(project("README.md")).unwrap();
    for (path, page) in pages() {
        let prose: String = page.split("\n```").step_by(2).collect();
        for target in prose
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
            .filter(|target| !target.contains("://"))
        {
            assert!(
                path.parent().unwrap().join(target).exists(),
                "{} links to {target}",
                path.display()
            );
        }
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(
            name == "README.md" || readme.contains(&format!("docs/{name}")),
            "the README does not list {name}"
        );
    }
}
