//! `lutwave new`

use crate::support::{Folder, examples};

#[test]
fn every_example_is_inside_the_command() {
    let folder = Folder::new();
    for (name, path) in examples() {
        folder.succeed(&["new", "--example", &name]);
        let written = folder.text(&format!("{name}.toml"));
        assert_eq!(written, std::fs::read_to_string(path).unwrap());
        assert!(written.starts_with("# ") && written.contains(&format!("name = \"{name}\"")));
    }
}

#[test]
fn the_core_is_named_for_the_file_where_verilog_allows() {
    let folder = Folder::new();
    let cases = [
        ("radio/my-tx", "radio/my-tx.toml", "my_tx"),
        ("module.toml", "module.toml", "uf_ofdm"),
        ("5g.toml", "5g.toml", "uf_ofdm"),
        ("specs/", "specs/uf_ofdm.toml", "uf_ofdm"),
    ];
    for (given, written, name) in cases {
        folder.succeed(&["new", given]);
        assert_eq!(
            lutwave::load_spec(folder.path(written)).unwrap().name(),
            name
        );
    }
}

#[test]
fn a_spec_is_replaced_only_by_force() {
    let folder = Folder::new();
    folder.write("uf_ofdm.toml", "mine");
    folder.refuse(&["new"], &["uf_ofdm.toml exists", "--force"]);
    assert_eq!(folder.text("uf_ofdm.toml"), "mine");
    folder.succeed(&["new", "--force"]);
    assert_eq!(folder.text("uf_ofdm.toml"), folder.succeed(&["new", "-"]));
}

#[test]
fn no_example_draws_a_warning() {
    for (name, path) in examples() {
        assert_eq!(lutwave::load_spec(path).unwrap().warnings(), [], "{name}");
    }
}
