//! `report.html` and the tables, in a real browser.

use crate::support::{Folder, Outcome, program, project};

const MARKUP: &str = "<img src=x onerror=alert(1)></title>&amp;";

/// Loads the page at a phone's width, and writes what the browser made of it into this page's title.
const PROBE: &str = r#"<iframe src="out/report.html" width="360" height="600" onload="
  const page = this.contentDocument, root = page.documentElement;
  const drawn = [...page.querySelectorAll('figure > svg')].filter(svg => svg.getBoundingClientRect().height > 100);
  document.title = encodeURIComponent(JSON.stringify({
    title: page.title, heading: page.querySelector('h1').textContent, figures: drawn.length, text: page.body.innerText,
    foreign: page.querySelectorAll('img, script, link, iframe').length, overflow: root.scrollWidth - root.clientWidth,
  })).replace(/[^%]|%../g, part => part.length > 1 ? part : '%' + part.charCodeAt(0).toString(16));
"></iframe>"#;

#[test]
fn the_page_fits_a_phone_and_keeps_markup_as_text() {
    let Some(mut chromium) = program("chromium") else { return };
    let (folder, name) = (Folder::new(), "<b>'s & co.rtle");
    folder
        .write(name, std::fs::read(project("scenarios/van_nuys.rtle")).unwrap())
        .write("probe.html", PROBE);
    folder
        .rtle(&[
            "run",
            name,
            "--out",
            "out",
            "--set",
            &format!("run.title={MARKUP}"),
            "--set",
            "run.units=us",
        ])
        .text();

    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--allow-file-access-from-files",
    ]);
    // Chromium will not start as root inside its own sandbox.
    if Outcome::of(std::process::Command::new("id").arg("-u")).text() == "0\n" {
        chromium.arg("--no-sandbox");
    }
    let dom = Outcome::of(
        chromium
            .arg(format!("--user-data-dir={}", folder.path("profile").display()))
            .arg("--dump-dom")
            .arg(folder.path("probe.html")),
    )
    .text();
    let encoded = dom.split_once("<title>").unwrap().1.split_once("</title>").unwrap().0;
    let bytes: Vec<u8> =
        encoded.split('%').skip(1).map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    let seen: serde_json::Value = serde_json::from_slice(&bytes).unwrap();

    assert_eq!([&seen["title"], &seen["heading"]], [MARKUP; 2]);
    assert_eq!([&seen["foreign"], &seen["overflow"]], [0, 0]);
    assert!(seen["figures"].as_u64().unwrap() >= 12, "{}", seen["figures"]);
    for expected in
        [name, "SIMULATED", "Peak shear (kip)", "(governs)", "--seed 1994 --set 'run.title=<img"]
    {
        assert!(seen["text"].as_str().unwrap().contains(expected), "the page lacks {expected}");
    }
}
