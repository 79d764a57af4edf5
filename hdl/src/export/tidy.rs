//! Tidies rust-hdl's text, which has a module for every instance and a `reg` for every signal.

use std::collections::{HashMap, HashSet};

/// One module for each distinct body, the top module first.
pub(super) fn modules(top: &str, text: &str) -> String {
    let mut shared = Shared::default();
    let mut kept = Vec::new();
    let sources: Vec<&str> = text.split("\nmodule ").skip(1).collect();
    // Modules come sorted by path, so in reverse each child is named before its parent needs it.
    for source in sources.into_iter().rev() {
        let (path, rest) = source.split_once('(').expect("a module has a port list");
        let body = tidy_body(rest, &shared.name_of_path);
        let name = shared.name_of_body.get(&body).cloned().unwrap_or_else(|| {
            let name = if path == top {
                top.into()
            } else {
                shared.fresh_name(top, path, &body)
            };
            kept.push(format!("module {name}({body}endmodule\n"));
            shared.name_of_body.insert(body, name.clone());
            name
        });
        shared.name_of_path.insert(path, name);
    }
    kept.reverse();
    kept.join("\n")
}

#[derive(Default)]
struct Shared<'a> {
    name_of_path: HashMap<&'a str, String>,
    name_of_body: HashMap<String, String>,
    uses_of_stem: HashMap<String, usize>,
}

impl Shared<'_> {
    /// A leaf is named by the comment that starts its code, and any other block by its field.
    fn fresh_name(&mut self, top: &str, path: &str, body: &str) -> String {
        let leaf = body
            .lines()
            .find_map(|line| line.trim().strip_prefix("// "));
        let field = path.rsplit('$').find(|part| part.parse::<usize>().is_err());
        let stem = format!("{top}${}", leaf.or(field).unwrap_or(path));
        let uses = self.uses_of_stem.entry(stem.clone()).or_default();
        *uses += 1;
        if *uses == 1 {
            stem
        } else {
            format!("{stem}${uses}")
        }
    }
}

/// What follows a module's name, with its children renamed and its continuous signals as wires.
/// A child's input that only copies a signal is connected to that signal instead.
fn tidy_body(body: &str, name_of_path: &HashMap<&str, String>) -> String {
    let lines = || {
        body.lines()
            .take_while(|line| !line.starts_with("endmodule"))
            .filter(|line| !is_filler(line))
    };
    let assigned: HashSet<&str> = lines()
        .filter_map(assignment)
        .map(|(target, _)| target)
        .collect();
    let copies = direct_connections(lines().collect());
    let mut tidied = String::with_capacity(body.len());
    for line in lines() {
        let declared = declaration(line).map(|(name, _)| name);
        let subject = declared.or(assignment(line).map(|(target, _)| target));
        if subject.is_some_and(|name| copies.contains_key(name)) {
            continue;
        }
        let child = line
            .trim_start()
            .split(' ')
            .next()
            .and_then(|path| name_of_path.get_key_value(path));
        let copy = connection(line).and_then(|stub| copies.get_key_value(stub));
        tidied += &match (declared, child, copy) {
            (Some(name), ..) if assigned.contains(name) => line.replacen("reg ", "wire ", 1),
            (_, Some((path, name)), _) => line.replacen(path, name, 1),
            (.., Some((stub, source))) => {
                line.replacen(&format!("({stub})"), &format!("({source})"), 1)
            }
            _ => line.into(),
        };
        tidied.push('\n');
    }
    tidied
}

/// Child inputs that are read nowhere else, each with the signal of the same shape that it copies.
fn direct_connections(lines: Vec<&str>) -> HashMap<&str, &str> {
    let shapes: HashMap<&str, &str> = lines.iter().copied().filter_map(declaration).collect();
    let connected: HashSet<&str> = lines.iter().copied().filter_map(connection).collect();
    let mut mentions: HashMap<&str, usize> = HashMap::new();
    for line in lines.iter().filter(|_| !connected.is_empty()) {
        for word in
            line.split(|letter: char| !(letter.is_ascii_alphanumeric() || "_$.".contains(letter)))
        {
            *mentions.entry(word).or_default() += 1;
        }
    }
    // Such an input is mentioned in its declaration, its connection and its assignment.
    let is_direct = |(target, source): &(&str, &str)| {
        connected.contains(target)
            && mentions[target] == 3
            && shapes.get(source) == shapes.get(target)
    };
    lines
        .iter()
        .copied()
        .filter_map(assignment)
        .filter(is_direct)
        .collect()
}

fn is_filler(line: &str) -> bool {
    let headings = [
        "// Module arguments",
        "// Stub signals",
        "// Local signals",
        "// Sub module",
        "// Update code",
    ];
    line.trim().is_empty()
        || headings
            .iter()
            .any(|heading| line.trim_start().starts_with(heading))
}

/// The name in a declaration of one signal, and its sign and range.
fn declaration(line: &str) -> Option<(&str, &str)> {
    let kinds = ["input wire", "output reg", "reg", "wire"];
    let rest = kinds
        .iter()
        .find_map(|kind| line.trim_start().strip_prefix(kind)?.strip_prefix(' '))?;
    let (shape, name) = rest.strip_suffix(';')?.rsplit_once(' ')?;
    Some((name, shape.trim()))
}

fn assignment(line: &str) -> Option<(&str, &str)> {
    line.trim_start()
        .strip_prefix("assign ")?
        .strip_suffix(';')?
        .split_once(" = ")
}

/// The signal in a line such as `.port(signal),`.
fn connection(line: &str) -> Option<&str> {
    line.trim_start()
        .strip_prefix('.')?
        .trim_end_matches(',')
        .strip_suffix(')')?
        .split_once('(')
        .map(|(_, stub)| stub)
}
