//! Makes one port of the words of a [`WidePort`].

use super::module::{Module, Net, Role};
use super::syntax::{self, Expression, Statement};
use crate::kit::WidePort;

/// Joins every wide port that the names of the module's constants tell of.
pub(super) fn wide_ports<'a>(module: &mut Module, constants: impl Iterator<Item = &'a String>) {
    let marks = constants.filter_map(|name| name.split_once(WidePort::<i64>::JOINS));
    let mut marks: Vec<_> = marks.collect();
    marks.sort_unstable();
    for (field, port) in marks {
        join(module, field, port);
    }
}

fn join(module: &mut Module, field: &str, port: &str) {
    let is_word = |net: &Net| {
        net.name
            .rsplit_once('$')
            .is_some_and(|name| name.0 == field)
    };
    let place = module.nets.iter().position(|net| net.name == port);
    let Some(place) = place.or_else(|| module.nets.iter().position(is_word)) else {
        return;
    };
    let (mut names, mut bits) = (Vec::new(), 0);
    for word in module.nets.iter_mut().rev().filter(|net| is_word(net)) {
        word.role = Role::Local;
        names.push(word.name.clone());
        bits += word.bits;
    }
    module.nets.retain(|net| net.name != port);
    let joined = Net {
        name: port.into(),
        role: Role::Output { is_wire: false },
        bits,
        signed: false,
    };
    module.nets.insert(place, joined);

    // rust-hdl's syntax tree has no concatenation, so this one goes as a name.
    let words = Expression::Signal(format!("{{{}}}", names.join(", ")));
    syntax::retain(&mut module.statements, &|target| target != port);
    let assignment = Statement::Assignment(Expression::Signal(port.into()), words);
    module.statements.push(assignment);
}
