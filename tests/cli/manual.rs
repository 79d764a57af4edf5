//! Runs the `sh` blocks of the README and of each page under `docs/`, as a reader would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Folder, repository};

fn copy_tree(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        let is_hidden = name.starts_with('.') && name != ".ci";
        if is_hidden || ["target", "build"].contains(&name.as_str()) {
            continue;
        }
        if entry.path().is_dir() {
            copy_tree(&entry.path(), &to.join(name));
        } else {
            fs::copy(entry.path(), to.join(name)).unwrap();
        }
    }
}

fn pages() -> Vec<PathBuf> {
    let folders = ["", "docs"].map(|folder| fs::read_dir(repository(folder)).unwrap());
    let paths = folders
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    let is_page = |path: &PathBuf| path.extension().is_some_and(|given| given == "md");
    paths.filter(is_page).collect()
}

/// `make` and `cargo` would start this test again, so `make` only plans and `cargo` only checks
/// its arguments.
const STAND_INS: &str = r#"
make() { command make --dry-run "$@" >/dev/null; }
cargo() { command cargo "$@" --help >/dev/null; }
"#;

fn script(page: &str) -> String {
    let blocks = page.split("```sh\n").skip(1);
    blocks
        .map(|block| block.split("```").next().unwrap())
        .collect()
}

#[test]
fn every_command_in_the_manual_runs() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_lutwave")).parent().unwrap();
    let search_path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    // These need the Python package, whose tests run them.
    let needs_package =
        |page: &PathBuf| page.ends_with("tutorial.md") || page.ends_with("python.md");
    for page in pages().into_iter().filter(|page| !needs_package(page)) {
        let (script, folder) = (script(&fs::read_to_string(&page).unwrap()), Folder::new());
        copy_tree(Path::new(&repository("")), folder.root());
        let output = Command::new(repository("tests/with-python"))
            .args(["sh", "-exc", &format!("{STAND_INS}{script}")])
            .env("PATH", &search_path)
            .current_dir(folder.root())
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{}:\n{said}", page.display());
        commands += said.matches("+ lutwave ").count();
    }
    assert!(commands >= 5, "only {commands} commands were found");
}

/// A page without its code blocks.
fn prose(page: &Path) -> String {
    let text = fs::read_to_string(page).unwrap();
    text.split("```").step_by(2).collect()
}

/// The anchors that GitHub gives a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase();
        let is_dropped = |letter: char| !letter.is_alphanumeric() && !" -_".contains(letter);
        words.replace(is_dropped, "").replace(' ', "-")
    };
    let prose = prose(page);
    let headings = prose.lines().filter(|line| line.starts_with('#'));
    headings.map(anchor).collect()
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in pages() {
        let prose = prose(&page);
        let links = prose.split("](").skip(1);
        let links = links.map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            let has_anchor = || anchors(&target).iter().any(|known| known == anchor);
            let exists = target.exists() && (anchor.is_empty() || has_anchor());
            assert!(exists, "{} links to {link}", page.display());
        }
    }
}

#[test]
fn completions_know_the_commands_and_their_options() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = folder.succeed(&["completions", shell]);
        assert!(
            script.contains("model") && script.contains("positions"),
            "{shell}"
        );
    }
    folder.write("lutwave.bash", folder.succeed(&["completions", "bash"]));
    let complete = "source lutwave.bash; COMP_WORDS=(lutwave model --pay); COMP_CWORD=2; \
                    _lutwave lutwave --pay model; echo $COMPREPLY";
    let mut bash = Command::new("bash");
    let output = bash
        .args(["-c", complete])
        .current_dir(folder.root())
        .output();
    assert_eq!(output.unwrap().stdout, b"--payload\n");
}
