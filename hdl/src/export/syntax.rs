//! Walks over rust-hdl's syntax tree, once `elaborate` has left only assignments and `if`s in it.

use std::collections::{HashMap, HashSet};

pub(super) use rust_hdl_core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogConditional as Conditional,
    VerilogExpression as Expression, VerilogStatement as Statement,
};

/// The operands of an expression, by reference or by mutable reference as it is given.
macro_rules! operands {
    ($expression:expr) => {{
        use Expression::*;
        match $expression {
            Signal(_) | Literal(_) => vec![],
            Cast(a, _) | Signed(a) | Unsigned(a) | Paren(a) | Unary(_, a) => vec![a],
            Binary(a, _, b) | Index(a, b) | Slice(a, _, b) => vec![a, b],
            IndexReplace(a, b, c) => vec![a, b, c],
        }
    }};
}

/// `elaborate` writes a number as a signal, because rust-hdl's literals are unsigned.
pub(super) fn is_number(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_digit() || first == '(')
}

/// The signals that an expression reads, as often as it names them.
pub(super) fn reads(expression: &Expression) -> Vec<&str> {
    match expression {
        Expression::Signal(name) if !is_number(name) => vec![name],
        _ => (operands!(expression).into_iter())
            .flat_map(|operand| reads(operand))
            .collect(),
    }
}

/// Calls `change` on each part of an expression, innermost first.
pub(super) fn rewrite(expression: &mut Expression, change: &impl Fn(&mut Expression)) {
    for operand in operands!(&mut *expression) {
        rewrite(operand, change);
    }
    change(expression);
}

/// Calls `change` on each test, target and value.
pub(super) fn rewrite_all(statements: &mut [Statement], change: &impl Fn(&mut Expression)) {
    for statement in statements {
        match statement {
            Statement::Assignment(target, value) => {
                rewrite(target, change);
                rewrite(value, change);
            }
            Statement::If(conditional) => {
                rewrite(&mut conditional.test, change);
                rewrite_all(&mut conditional.then, change);
                if let Otherwise::Block(otherwise) = &mut conditional.otherwise {
                    rewrite_all(otherwise, change);
                }
            }
            _ => {}
        }
    }
}

/// Keeps the assignments whose targets pass `keep`, and the `if`s that still hold any.
pub(super) fn retain(statements: &mut Vec<Statement>, keep: &impl Fn(&str) -> bool) {
    statements.retain_mut(|statement| match statement {
        Statement::If(conditional) => {
            retain(&mut conditional.then, keep);
            if let Otherwise::Block(otherwise) = &mut conditional.otherwise {
                retain(otherwise, keep);
            }
            branches(conditional).iter().any(|arm| !arm.is_empty())
        }
        _ => assignment(statement).is_some_and(|(target, _)| keep(target)),
    });
}

pub(super) fn assignment(statement: &Statement) -> Option<(&str, &Expression)> {
    match statement {
        Statement::Assignment(Expression::Signal(target), value) => Some((target, value)),
        _ => None,
    }
}

pub(super) fn branches(conditional: &Conditional) -> [&[Statement]; 2] {
    match &conditional.otherwise {
        Otherwise::Block(otherwise) => [&conditional.then, otherwise],
        _ => [&conditional.then, &[]],
    }
}

/// Each assignment's target, with the signals that its value and the tests around it read.
pub(super) fn dependencies(statements: &[Statement]) -> Vec<(&str, Vec<&str>)> {
    let mut found = Vec::new();
    for statement in statements {
        found.extend(assignment(statement).map(|(target, value)| (target, reads(value))));
        if let Statement::If(conditional) = statement {
            for (target, mut sources) in branches(conditional).into_iter().flat_map(dependencies) {
                sources.extend(reads(&conditional.test));
                found.push((target, sources));
            }
        }
    }
    found
}

/// The signals that need an `always` block: all but those with one assignment, outside any `if`.
pub(super) fn procedural(statements: &[Statement]) -> HashSet<String> {
    let mut writes: HashMap<&str, usize> = HashMap::new();
    for (target, _) in dependencies(statements) {
        *writes.entry(target).or_default() += 1;
    }
    for (target, _) in statements.iter().filter_map(assignment) {
        if writes.get(target) == Some(&1) {
            writes.remove(target);
        }
    }
    writes.into_keys().map(Into::into).collect()
}
