//! What drives each net of a flat design, and an order that follows the data through its registers.

use std::collections::{HashMap, HashSet};

use super::flatten::{Content, Design, Instance};
use crate::export::syntax::{Expression, Statement, assignment, branches, reads};

/// The part of a block's code that bears on one net.
pub(super) enum Step<'a> {
    Set(&'a Expression),
    If(&'a Expression, [Vec<Step<'a>>; 2]),
}

/// For the path of each net that code drives, its block's prefix and its steps.
pub(super) type Drivers<'a> = HashMap<String, (&'a str, Vec<Step<'a>>)>;

pub(super) fn drivers(design: &Design) -> Drivers<'_> {
    let mut drivers = Drivers::new();
    for Instance {
        prefix, content, ..
    } in &design.blocks
    {
        if let Content::Code(statements) = content {
            let steps = by_target(statements).into_iter();
            drivers
                .extend(steps.map(|(net, steps)| (format!("{prefix}{net}"), (&**prefix, steps))));
        }
    }
    drivers
}

fn by_target(statements: &[Statement]) -> HashMap<&str, Vec<Step<'_>>> {
    let mut steps: HashMap<_, Vec<_>> = HashMap::new();
    for statement in statements {
        if let Some((target, value)) = assignment(statement) {
            steps.entry(target).or_default().push(Step::Set(value));
        } else if let Statement::If(conditional) = statement {
            let mut arms = branches(conditional).map(by_target);
            let targets: HashSet<_> = arms.iter().flat_map(HashMap::keys).copied().collect();
            for target in targets {
                let arms = arms
                    .each_mut()
                    .map(|arm| arm.remove(target).unwrap_or_default());
                steps
                    .entry(target)
                    .or_default()
                    .push(Step::If(&conditional.test, arms));
            }
        }
    }
    steps
}

/// The registers, each after those that feed it unless they form a loop.
pub(super) fn registers<'a>(design: &'a Design, drivers: &Drivers) -> Vec<&'a Instance> {
    let is_register = |block: &&Instance| matches!(block.content, Content::Register { .. });
    let outputs = design
        .blocks
        .iter()
        .filter(is_register)
        .map(|block| (format!("{}q", block.prefix), block));
    let by_output: HashMap<_, _> = outputs.clone().collect();
    // Each net, with whether its sources have been through already.
    let mut pending: Vec<_> = outputs.map(|(path, _)| (path, false)).collect();
    let (mut order, mut seen) = (Vec::new(), HashSet::new());
    while let Some((path, is_done)) = pending.pop() {
        if is_done {
            order.push(by_output[&path]);
        } else if seen.insert(path.clone()) {
            if let Some(register) = by_output.get(&path) {
                pending.extend([(path, true), (format!("{}d", register.prefix), false)]);
            } else if let Some((prefix, steps)) = drivers.get(&path) {
                pending.extend(
                    sources(steps)
                        .iter()
                        .map(|net| (format!("{prefix}{net}"), false)),
                );
            }
        }
    }
    order
}

fn sources<'a>(steps: &[Step<'a>]) -> Vec<&'a str> {
    let of = |step: &Step<'a>| match step {
        Step::Set(value) => reads(value),
        Step::If(test, [yes, no]) => [reads(test), sources(yes), sources(no)].concat(),
    };
    steps.iter().flat_map(of).collect()
}
