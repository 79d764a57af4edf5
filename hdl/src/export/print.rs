//! Modules as text. Blocks that come out the same share one module.

use std::collections::{HashMap, HashSet};

use rust_hdl_core::verilog_gen::verilog_combinatorial;

use super::inline;
use super::module::{Body, Module, Net, Part, Role};
use super::syntax::{self, Expression, Otherwise, Statement, assignment};

const PREAMBLE: &str = "\
// Simulators want a timescale, though nothing here has a delay. The exception is Verilator, which
// stops unless all modules have one or none has, so it is told to ignore these.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
/* verilator lint_save */
/* verilator lint_off TIMESCALEMOD */
";

const COMMENT_WIDTH: usize = 96;

/// The modules of one file.
pub(super) struct Library {
    top: String,
    /// Each distinct text from the port list on, with its module's rank, sentence and name.
    modules: HashMap<String, (usize, String, String)>,
    uses_of_stem: HashMap<String, usize>,
    /// Vendors' cells, as their blocks give them.
    cells: Vec<String>,
}

impl Library {
    pub fn new(top: &str) -> Self {
        Self {
            top: top.into(),
            modules: HashMap::new(),
            uses_of_stem: HashMap::new(),
            cells: Vec::new(),
        }
    }

    /// Returns the module's name. Modules are printed in the order of their ranks.
    pub fn add(&mut self, mut module: Module, rank: usize) -> String {
        let entry = self.modules.entry(body(&mut module)).or_insert_with(|| {
            let stem = format!("{}${}", self.top, snake_case(&module.kind));
            let uses = self.uses_of_stem.entry(stem.clone()).or_default();
            *uses += 1;
            let name = match *uses {
                1 => stem,
                _ => format!("{stem}${uses}"),
            };
            (rank, module.sentence, name)
        });
        entry.2.clone()
    }

    pub fn add_top(&mut self, mut module: Module) {
        let text = body(&mut module);
        (self.modules).insert(text, (0, module.sentence, self.top.clone()));
    }

    pub fn append(&mut self, cell: String) {
        if !self.cells.contains(&cell) {
            self.cells.push(cell);
        }
    }

    pub fn text(self) -> String {
        let mut modules: Vec<_> = self.modules.into_iter().collect();
        modules.sort_by_key(|(_, (rank, ..))| *rank);
        let mut text = String::from(PREAMBLE);
        for (body, (_, sentence, name)) in modules {
            text.extend(["\n", &comment(&sentence), "module ", &name, &body]);
        }
        text + &self.cells.join("\n") + "\n/* verilator lint_restore */\n"
    }
}

fn snake_case(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        if letter.is_ascii_uppercase() && !words.is_empty() {
            words.push('_');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}

/// A sentence of a doc comment, in short lines of ASCII.
fn comment(sentence: &str) -> String {
    let mut plain = sentence
        .replace("[`", "")
        .replace("`]", "")
        .replace('`', "");
    for (symbol, ascii) in [('−', "-"), ('×', "x"), ('·', "*"), ('π', "pi"), ('±', "+-")] {
        plain = plain.replace(symbol, ascii);
    }
    let mut lines: Vec<String> = Vec::new();
    for word in plain.split_whitespace() {
        let word = word.replace(|letter: char| !letter.is_ascii_graphic(), "?");
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < COMMENT_WIDTH => line.extend([" ", &word]),
            _ => lines.push(format!("// {word}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

/// All that follows a module's name.
fn body(module: &mut Module) -> String {
    inline::fold_into_pins(module);
    let variables = variables(module);
    let declare = |net: &Net| declaration(net, variables.contains(&net.name));
    let (ports, nets): (Vec<_>, Vec<_>) = module.nets.iter().partition(|net| net.role.is_port());
    let ports: Vec<_> = ports.into_iter().map(declare).collect();
    let variants = module.variants.iter();
    let variants = variants.map(|(label, value)| format!("localparam {label} = {value};\n"));
    let nets = nets.into_iter().map(|net| declare(net) + ";\n");

    let (continuous, procedural): (Vec<_>, Vec<_>) = (module.statements.iter())
        .partition(|line| assignment(line).is_some_and(|(target, _)| !variables.contains(target)));
    let assignments = continuous.into_iter().filter_map(assignment);
    let assignments = assignments.map(|(net, value)| format!("assign {net} = {};\n", term(value)));
    let mut paragraphs = vec![variants.chain(nets).collect(), assignments.collect()];
    if !procedural.is_empty() {
        paragraphs.push(always(procedural.into_iter().cloned().collect()));
    }
    paragraphs.extend(module.parts.iter().map(part));
    paragraphs.extend(module.text.take());

    let mut text = format!(" (\n{});\n", indented(&ports.join(",\n")));
    for paragraph in paragraphs.iter().filter(|lines| !lines.is_empty()) {
        text.extend(["\n", &indented(paragraph)]);
    }
    text + "endmodule\n"
}

/// The nets that are declared `reg`.
fn variables(module: &Module) -> HashSet<String> {
    let Some(text) = &module.text else {
        let mut variables = syntax::procedural(&module.statements);
        variables.extend(module.parts.iter().filter_map(Part::state).map(Into::into));
        return variables;
    };
    let is_driven_here = |net: &&Net| {
        matches!(
            net.role,
            Role::Output { is_wire: false } | Role::Local | Role::ToChild
        )
    };
    let names = module.nets.iter().filter(is_driven_here);
    (names.map(|net| net.name.clone()))
        .filter(|name| !text.contains(&format!("assign {name} =")))
        .collect()
}

fn declaration(net: &Net, is_variable: bool) -> String {
    let direction = match net.role {
        Role::Input => "input ",
        Role::Output { .. } => "output ",
        Role::InOut => "inout ",
        _ => "",
    };
    let kind = if is_variable { "reg" } else { "wire" };
    let sign = if net.signed { " signed" } else { "" };
    match net.bits - 1 {
        0 => format!("{direction}{kind}{sign} {}", net.name),
        top => format!("{direction}{kind}{sign} [{top}:0] {}", net.name),
    }
}

fn part(part: &Part) -> String {
    let pins = part.pins.iter().map(|(port, pin)| (&**port, term(pin)));
    match &part.body {
        Body::Instance(module) => {
            let pins: Vec<_> = pins.map(|(port, pin)| format!(".{port}({pin})")).collect();
            let pins = indented(&pins.join(",\n"));
            format!("{module} {} (\n{pins});", part.name)
        }
        Body::Register(text) => {
            let mut names: HashMap<_, _> = pins.collect();
            names.insert("earlier", format!("{}$earlier", part.name));
            let ends_word =
                |letter: char| !letter.is_ascii_alphanumeric() && !"$'".contains(letter);
            let connect = |piece: &str| {
                let (word, end) = piece.split_at(piece.trim_end_matches(ends_word).len());
                format!("{}{end}", names.get(word).map_or(word, |name| name))
            };
            text.split_inclusive(ends_word).map(connect).collect()
        }
    }
}

fn indented(text: &str) -> String {
    let lines = text.trim_end().lines();
    lines.flat_map(|line| ["    ", line, "\n"]).collect()
}

fn term(expression: &Expression) -> String {
    if let Expression::Signal(name) = expression {
        return name.clone();
    }
    let target = Expression::Signal(String::new());
    let text = always(vec![Statement::Assignment(target, expression.clone())]);
    let value = text
        .split_once(" = ")
        .and_then(|(_, rest)| rest.split_once(';'));
    value.expect("rust-hdl prints an assignment").0.into()
}

/// rust-hdl's text for some statements, with its shifts made arithmetic, as Rust's are.
fn always(mut statements: Vec<Statement>) -> String {
    syntax::rewrite_all(&mut statements, &bracket);
    statements.iter_mut().for_each(chain);
    verilog_combinatorial(&statements).replace(" >> ", " >>> ")
}

/// Rust reads `a & b == c` as `(a & b) == c`, and Verilog does not.
fn bracket(expression: &mut Expression) {
    use rust_hdl_core::ast::VerilogOp::*;
    if let Expression::Binary(left, Eq | Ne | Lt | Le | Gt | Ge, right) = expression {
        for side in [left, right] {
            if matches!(**side, Expression::Binary(..)) {
                **side = Expression::Paren(side.clone());
            }
        }
    }
}

/// Writes `else if` where an `else` holds only an `if`.
fn chain(statement: &mut Statement) {
    let Statement::If(conditional) = statement else {
        return;
    };
    conditional.then.iter_mut().for_each(chain);
    if let Otherwise::Block(otherwise) = &mut conditional.otherwise {
        otherwise.iter_mut().for_each(chain);
        match &otherwise[..] {
            [] => conditional.otherwise = Otherwise::None,
            [only @ Statement::If(_)] => {
                conditional.otherwise = Otherwise::Conditional(Box::new(only.clone()));
            }
            _ => {}
        }
    }
}
