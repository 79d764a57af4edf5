//! The rules under which a block's Verilog does what its Rust does.

use std::collections::{HashMap, HashSet};

use rust_hdl_core::ast::{VerilogOp as Operator, VerilogOpUnary as UnaryOperator};

use super::module::{Module, Net, Role};
use super::syntax::{Expression, Statement, assignment, branches, is_number, procedural, reads};

/// What can be wrong with a signal of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Mistake {
    /// An output, a child's input or a signal that is read has no assignment.
    #[error("is never assigned")]
    Undriven,
    /// An input or a child's output is assigned, or an assignment replaces an earlier one outright.
    /// A default that an `if` overrides is fine.
    #[error("is driven twice")]
    DrivenTwice,
    /// Some path through the `if`s leaves the signal unassigned, or reads it before assigning it.
    #[error("is a latch: assign it on every path, and before reading it")]
    Latch,
    /// Verilog makes a whole expression unsigned if one operand is. Constants suit both kinds,
    /// but an unsigned value cannot be compared with a negative one.
    #[error("comes from an expression that mixes signed and unsigned values")]
    MixedSignedness,
    /// Verilog may drop the top bits of a sum or a product that is compared or shifted down.
    #[error("comes from arithmetic that is compared or shifted: give that result a wire first")]
    UnsizedResult,
    /// The code names an optional port or child that this instance does without.
    #[error("is not part of this block")]
    Absent,
}

/// A [`Mistake`], and where it is.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in the block {block} at {path}, `{signal}` {mistake}")]
#[non_exhaustive]
pub struct ExportError {
    /// The name of the block's struct.
    pub block: String,
    /// The fields that lead to it from the top, such as `tx.lanes[2].summer`.
    pub path: String,
    pub signal: String,
    pub mistake: Mistake,
}

impl ExportError {
    pub(super) fn at(self, fields: &[&str]) -> Self {
        let path = as_in_rust(&fields.join("$"));
        Self { path, ..self }
    }
}

/// `lanes$2$sum` as `lanes[2].sum`.
fn as_in_rust(name: &str) -> String {
    let step = |path: String, part: &str| match (is_number(part), path.is_empty()) {
        (_, true) => part.into(),
        (true, _) => format!("{path}[{part}]"),
        _ => format!("{path}.{part}"),
    };
    name.split('$').fold(String::new(), step)
}

pub(super) fn check(module: &Module) -> Result<(), ExportError> {
    let checker = Checker {
        nets: module.nets.iter().map(|net| (&*net.name, net)).collect(),
        procedural: procedural(&module.statements),
        module,
    };
    checker.run().map_err(|(signal, mistake)| ExportError {
        block: module.kind.clone(),
        path: String::new(),
        signal: as_in_rust(signal),
        mistake,
    })
}

type Checked<'a> = Result<(), (&'a str, Mistake)>;

struct Checker<'a> {
    module: &'a Module,
    nets: HashMap<&'a str, &'a Net>,
    procedural: HashSet<String>,
}

/// What a list of statements has done so far.
#[derive(Default)]
struct Progress<'a> {
    on_every_path: HashSet<&'a str>,
    on_some_path: HashSet<&'a str>,
    read: HashSet<&'a str>,
    /// Signals that an `assign` has read. In Verilog it sees their last value, not their present one.
    settled: HashSet<&'a str>,
}

impl<'a> Checker<'a> {
    fn run(&self) -> Checked<'a> {
        let done = self.statements(&self.module.statements, &[])?;
        for net in &self.module.nets {
            let name = &*net.name;
            let is_needed = match net.role {
                Role::Output { .. } | Role::ToChild => true,
                Role::Local => done.read.contains(name),
                _ => false,
            };
            match (
                done.on_some_path.contains(name),
                done.on_every_path.contains(name),
            ) {
                (true, false) => return Err((name, Mistake::Latch)),
                (false, _) if is_needed => return Err((name, Mistake::Undriven)),
                _ => {}
            }
        }
        Ok(())
    }

    /// `outer` is the progress of the lists around this one.
    fn statements(
        &self,
        statements: &'a [Statement],
        outer: &[&Progress<'a>],
    ) -> Result<Progress<'a>, (&'a str, Mistake)> {
        let mut done = Progress::default();
        for statement in statements {
            let scopes = [outer, &[&done]].concat();
            if let Some((target, value)) = assignment(statement) {
                self.assignment(target, value, &scopes)?;
                if !self.procedural.contains(target) {
                    let known = |name: &&str| done.on_some_path.contains(name);
                    let settled: Vec<_> = reads(value).into_iter().filter(known).collect();
                    done.settled.extend(settled);
                }
                done.read.extend(reads(value));
                done.on_every_path.insert(target);
                done.on_some_path.insert(target);
            } else if let Statement::If(conditional) = statement {
                let [then, otherwise] = branches(conditional);
                let then = self.statements(then, &scopes)?;
                let otherwise = self.statements(otherwise, &scopes)?;
                let chosen = then.on_some_path.union(&otherwise.on_some_path);
                if let Some(target) = chosen.clone().min() {
                    self.expression(target, &conditional.test, &scopes)?;
                }
                done.on_some_path.extend(chosen);
                done.on_every_path
                    .extend(then.on_every_path.intersection(&otherwise.on_every_path));
                done.read.extend(reads(&conditional.test));
                done.read.extend(then.read.union(&otherwise.read));
            }
        }
        Ok(done)
    }

    fn assignment(
        &self,
        target: &'a str,
        value: &'a Expression,
        scopes: &[&Progress<'a>],
    ) -> Checked<'a> {
        let net = self.nets.get(target).ok_or((target, Mistake::Absent))?;
        self.expression(target, value, scopes)?;
        let is_repeated = scopes[scopes.len() - 1].on_some_path.contains(target);
        let builds_on_itself = reads(value).contains(&target);
        if matches!(net.role, Role::Input | Role::FromChild)
            || (is_repeated && !builds_on_itself)
            || scopes[0].settled.contains(target)
        {
            return Err((target, Mistake::DrivenTwice));
        }
        if builds_on_itself && !self.procedural.contains(target) {
            return Err((target, Mistake::Latch));
        }
        Ok(())
    }

    /// Checks an expression that decides `target`.
    fn expression(
        &self,
        target: &'a str,
        expression: &'a Expression,
        scopes: &[&Progress<'a>],
    ) -> Checked<'a> {
        for name in reads(expression) {
            let is_variant = || self.module.variants.iter().any(|(label, _)| label == name);
            if !self.nets.contains_key(name) && !is_variant() {
                return Err((name, Mistake::Absent));
            }
            let is_assigned = scopes.iter().any(|done| done.on_every_path.contains(name));
            if self.procedural.contains(target) && self.procedural.contains(name) && !is_assigned {
                return Err((name, Mistake::Latch));
            }
        }
        let signedness = self.is_signed(expression);
        signedness.map(drop).map_err(|mistake| (target, mistake))
    }

    /// Whether Verilog takes an expression as signed. A constant is neither.
    fn is_signed(&self, expression: &Expression) -> Result<Option<bool>, Mistake> {
        use Operator::*;
        let forced = |operand, signed| self.is_signed(operand).map(|_| Some(signed));
        match expression {
            Expression::Signal(name) => Ok(self.nets.get(&**name).map(|net| net.signed)),
            Expression::Literal(_) => Ok(Some(false)),
            Expression::Paren(operand)
            | Expression::Unary(UnaryOperator::Not | UnaryOperator::Neg, operand) => {
                self.is_signed(operand)
            }
            Expression::Signed(operand) => forced(operand, true),
            Expression::Unsigned(operand)
            | Expression::Cast(operand, _)
            | Expression::Unary(_, operand)
            | Expression::Index(operand, _)
            | Expression::Slice(operand, ..)
            | Expression::IndexReplace(operand, ..) => forced(operand, false),
            Expression::Binary(left, operator, right) => {
                let compares = matches!(operator, Eq | Ne | Lt | Le | Gt | Ge);
                let mut signs = [self.is_signed(left)?, self.is_signed(right)?];
                if (is_arithmetic(left) && (compares || matches!(operator, Shr)))
                    || (is_arithmetic(right) && compares)
                {
                    return Err(Mistake::UnsizedResult);
                }
                for (sign, side) in signs.iter_mut().zip([left, right]) {
                    *sign = sign.or((compares && is_negative(side)).then_some(true));
                }
                match (operator, signs) {
                    (Shl | Shr, [shifted, _]) => Ok(shifted),
                    (_, [Some(left), Some(right)]) if left != right => {
                        Err(Mistake::MixedSignedness)
                    }
                    _ if compares => Ok(Some(false)),
                    (_, [left, right]) => Ok(left.or(right)),
                }
            }
        }
    }
}

fn is_arithmetic(expression: &Expression) -> bool {
    match expression {
        Expression::Paren(inner) => is_arithmetic(inner),
        Expression::Binary(_, Operator::Add | Operator::Sub | Operator::Mul, _) => {
            !reads(expression).is_empty()
        }
        _ => false,
    }
}

fn is_negative(constant: &Expression) -> bool {
    match constant {
        Expression::Signal(number) => number.starts_with("(-"),
        Expression::Paren(inner) => is_negative(inner),
        Expression::Unary(UnaryOperator::Neg, inner) => !is_negative(inner),
        _ => false,
    }
}
