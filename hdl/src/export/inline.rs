//! Takes out what only hinders a reader: modules that are one register or bare wires, nets that
//! only pass a signal to a child, and logic that nothing reads.

use std::collections::{HashMap, HashSet};

use super::module::{Body, Module, Net, Role};
use super::syntax::{self, Expression, Statement, assignment, dependencies, is_number, reads};

/// Whether a block is only wires, around one register at most.
pub(super) fn is_trivial(module: &Module) -> bool {
    let is_wire = |statement| {
        let value = assignment(statement).map(|(_, value)| value);
        matches!(value, Some(Expression::Signal(_) | Expression::Literal(_)))
    };
    module.text.is_none()
        && module.variants.is_empty()
        && module.statements.iter().all(is_wire)
        && module.parts.len() <= 1
        && module.parts.iter().all(|part| part.state().is_some())
}

/// A net of the child in `field`.
pub(super) fn seen_from_parent(net: &Net, field: &str) -> Net {
    let role = match net.role {
        Role::Input => Role::ToChild,
        _ => Role::FromChild,
    };
    let name = format!("{field}${}", net.name);
    Net { name, role, ..*net }
}

/// The contents of the child in `field`, named so that they can join its parent's.
pub(super) fn prefixed(mut child: Module, field: &str) -> Module {
    rename(&mut child, |name| Some(format!("{field}${name}")));
    for net in &mut child.nets {
        *net = seen_from_parent(net, field);
    }
    for part in &mut child.parts {
        part.name = format!("{field}${}", part.name);
    }
    child
}

pub(super) fn simplify(module: &mut Module) {
    let mut names = copies(module);
    syntax::retain(&mut module.statements, &|target| {
        !names.contains_key(target)
    });
    // A register's value goes by the register's own name.
    let states: HashMap<String, String> = (module.parts.iter())
        .filter_map(|part| Some((part.state()?.to_owned(), part.name.clone())))
        .collect();
    for name in (names.values_mut()).chain(module.nets.iter_mut().map(|net| &mut net.name)) {
        if let Some(short) = states.get(name) {
            name.clone_from(short);
        }
    }
    names.extend(states);
    rename(module, |name| names.get(name).cloned());
    prune(module);
}

/// Moves a value that only one pin takes onto that pin, where Verilog gives it the same width there.
pub(super) fn fold_into_pins(module: &mut Module) {
    let mut readers: HashMap<&str, usize> = HashMap::new();
    let pins = module.parts.iter().flat_map(|part| &part.pins);
    let in_code = dependencies(&module.statements).into_iter();
    for name in (in_code.flat_map(|(_, sources)| sources)).chain(pins.flat_map(|pin| reads(&pin.1)))
    {
        *readers.entry(name).or_default() += 1;
    }
    let procedural = syntax::procedural(&module.statements);
    let private: HashMap<&str, usize> = (module.nets.iter())
        .filter(|net| net.role == Role::ToChild && readers.get(&*net.name) == Some(&1))
        .map(|net| (&*net.name, net.bits))
        .collect();
    let values: HashMap<&str, &Expression> = (module.statements.iter().filter_map(assignment))
        .filter(|(target, _)| private.contains_key(target) && !procedural.contains(*target))
        .collect();
    let mut folded = HashSet::new();
    for part in &mut module.parts {
        let is_one_stage = matches!(&part.body, Body::Register(text) if text.contains("<= d;"));
        for (port, pin) in &mut part.pins {
            if let Expression::Signal(net) = pin
                && let Some(&value) = values.get(&**net)
                && ((is_one_stage && port == "d")
                    || (matches!(value, Expression::Literal(_)) && private[&**net] == 1))
            {
                folded.insert(net.clone());
                *pin = value.clone();
            }
        }
    }
    syntax::retain(&mut module.statements, &|target| !folded.contains(target));
    module.nets.retain(|net| !folded.contains(&net.name));
}

fn rename(module: &mut Module, new_name: impl Fn(&str) -> Option<String>) {
    let change = |expression: &mut Expression| {
        if let Expression::Signal(name) = expression
            && !is_number(name)
            && let Some(new) = new_name(name)
        {
            *name = new;
        }
    };
    syntax::rewrite_all(&mut module.statements, &change);
    for (_, pin) in module.parts.iter_mut().flat_map(|part| &mut part.pins) {
        syntax::rewrite(pin, &change);
    }
}

/// The children's nets that only copy a net of the same shape, each with the net at the chain's end.
fn copies(module: &Module) -> HashMap<String, String> {
    let nets: HashMap<&str, &Net> = module.nets.iter().map(|net| (&*net.name, net)).collect();
    let procedural = syntax::procedural(&module.statements);
    let copy = |statement: &Statement| {
        let (target, Expression::Signal(source)) = assignment(statement)? else {
            return None;
        };
        let (target, source) = (*nets.get(target)?, *nets.get(&**source)?);
        (matches!(target.role, Role::ToChild | Role::FromChild)
            && !procedural.contains(&target.name)
            && (target.bits, target.signed) == (source.bits, source.signed))
            .then_some((&*target.name, &*source.name))
    };
    let steps: HashMap<&str, &str> = module.statements.iter().filter_map(copy).collect();
    let read_in_always: HashSet<&str> = (dependencies(&module.statements).into_iter())
        .filter(|(target, _)| procedural.contains(*target))
        .flat_map(|(_, sources)| sources)
        .collect();
    let origin = |&name: &&str| {
        let chain = std::iter::successors(Some(name), |name| steps.get(name).copied());
        let origin = chain.take(steps.len() + 1).last()?;
        // An `always` block would read its own variable too early, where the copy wakes it again.
        let is_needed = procedural.contains(origin) && read_in_always.contains(name);
        (!is_needed && !steps.contains_key(origin)).then(|| (name.into(), origin.into()))
    };
    steps.keys().filter_map(origin).collect()
}

/// Drops the nets and registers that reach neither a port nor an instance.
fn prune(module: &mut Module) {
    let ports = module.nets.iter().filter(|net| net.role.is_port());
    let mut pending: Vec<&str> = ports.map(|net| &*net.name).collect();
    let mut sources: HashMap<&str, Vec<&str>> = HashMap::new();
    for (target, names) in dependencies(&module.statements) {
        sources.entry(target).or_default().extend(names);
    }
    for part in &module.parts {
        let names = part.pins.iter().flat_map(|(_, pin)| reads(pin));
        match part.state() {
            Some(state) => sources.entry(state).or_default().extend(names),
            None => pending.extend(names),
        }
    }
    let mut live = HashSet::new();
    while let Some(name) = pending.pop() {
        live.insert(name.to_owned());
        pending.extend(sources.remove(name).unwrap_or_default());
    }
    syntax::retain(&mut module.statements, &|target| live.contains(target));
    module.nets.retain(|net| live.contains(&net.name));
    (module.parts).retain(|part| part.state().is_none_or(|state| live.contains(state)));
}
