//! Resolves the loops, indices and constants in a block's syntax tree before rust-hdl prints it.
//!
//! rust-hdl resolves one index in a name, and prints literals unsigned.

use std::collections::HashMap;

use rust_hdl_core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogConditional, VerilogExpression as Expression,
    VerilogLink, VerilogLiteral, VerilogOp, VerilogOpUnary, VerilogStatement as Statement,
};

/// A block's code as plain assignments and `if`s.
pub(super) fn resolve(
    statements: &[Statement],
    constants: &HashMap<String, i64>,
) -> Vec<Statement> {
    let loops = Vec::new();
    Scope { constants, loops }.block(statements)
}

pub(super) fn literal_value(literal: &VerilogLiteral) -> i64 {
    let text = format!("{literal:x}");
    let digits = text.rsplit('h').next().unwrap_or_default();
    u64::from_str_radix(digits, 16).expect("a literal is not negative and fits 64 bits") as i64
}

struct Scope<'a> {
    constants: &'a HashMap<String, i64>,
    loops: Vec<(String, usize)>,
}

impl Scope<'_> {
    fn block(&mut self, statements: &[Statement]) -> Vec<Statement> {
        statements
            .iter()
            .flat_map(|statement| self.statement(statement))
            .collect()
    }

    fn statement(&mut self, statement: &Statement) -> Vec<Statement> {
        match statement {
            Statement::Assignment(target, value) => {
                vec![Statement::Assignment(
                    self.expression(target),
                    self.expression(value),
                )]
            }
            Statement::If(conditional) => self.conditional(conditional),
            Statement::Loop(repeated) => {
                let turn = |index| {
                    self.loops.push((repeated.index.clone(), index));
                    let body = self.block(&repeated.block);
                    self.loops.pop();
                    body
                };
                (repeated.from.as_usize()..repeated.to.as_usize())
                    .flat_map(turn)
                    .collect()
            }
            Statement::Link(links) => links.iter().map(|link| self.link(link)).collect(),
            Statement::Macro(clocks) => clocks
                .iter()
                .flat_map(|clock| self.clocking(clock))
                .collect(),
            Statement::Comment(_) => Vec::new(),
            Statement::Match(_) | Statement::SliceAssignment { .. } => {
                unimplemented!("blocks use `if` for choices, and assign whole signals")
            }
        }
    }

    fn conditional(&mut self, conditional: &VerilogConditional) -> Vec<Statement> {
        let otherwise = |scope: &mut Self| match &conditional.otherwise {
            Otherwise::Block(block) => scope.block(block),
            Otherwise::Conditional(chained) => scope.statement(chained),
            Otherwise::None => Vec::new(),
        };
        match self.truth(&conditional.test) {
            Some(true) => self.block(&conditional.then),
            Some(false) => otherwise(self),
            None => {
                let otherwise = otherwise(self);
                vec![Statement::If(VerilogConditional {
                    test: self.expression(&conditional.test),
                    then: self.block(&conditional.then),
                    otherwise: if otherwise.is_empty() {
                        Otherwise::None
                    } else {
                        Otherwise::Block(otherwise)
                    },
                })]
            }
        }
    }

    /// The value of a test that is a constant or its negation.
    fn truth(&self, test: &Expression) -> Option<bool> {
        match test {
            Expression::Signal(name) => self.value(&self.name(name)).map(|value| value != 0),
            Expression::Unary(VerilogOpUnary::Not, inner) => self.truth(inner).map(|truth| !truth),
            _ => None,
        }
    }

    fn link(&self, link: &VerilogLink) -> Statement {
        let (VerilogLink::Forward(ends)
        | VerilogLink::Backward(ends)
        | VerilogLink::Bidirectional(ends)) = link;
        self.copy(
            &ends.other_name,
            &ends.owner_name,
            &ends.my_name.replace('.', "$"),
        )
    }

    /// `clock!` names a whole `Clocking` on each side.
    fn clocking(&self, statement: &Statement) -> Vec<Statement> {
        let Statement::Assignment(Expression::Signal(target), Expression::Signal(source)) =
            statement
        else {
            unreachable!("`clock!` makes only assignments")
        };
        ["$tick", "$reset", "$enable"]
            .map(|field| self.copy(target, source, field))
            .into()
    }

    fn copy(&self, target: &str, source: &str, field: &str) -> Statement {
        let [target, source] =
            [target, source].map(|bundle| Expression::Signal(self.name(bundle) + field));
        Statement::Assignment(target, source)
    }

    fn expression(&self, expression: &Expression) -> Expression {
        let inner = |operand: &Expression| Box::new(self.expression(operand));
        match expression {
            Expression::Signal(name) => {
                let name = self.name(name);
                self.value(&name).map_or(Expression::Signal(name), number)
            }
            Expression::Literal(literal) if !literal.to_string().starts_with("1'") => {
                number(literal_value(literal))
            }
            Expression::Paren(operand) => match self.expression(operand) {
                name @ Expression::Signal(_) => name,
                other => Expression::Paren(Box::new(other)),
            },
            Expression::Unary(operator, operand) => {
                Expression::Unary(operator.clone(), inner(operand))
            }
            Expression::Binary(left, operator, right) if self.field(right).is_some() => {
                self.expression(&self.field_access(left, operator, right))
            }
            Expression::Binary(left, operator, right) => match (operator, self.expression(right)) {
                (VerilogOp::Shl | VerilogOp::Shr | VerilogOp::Add, Expression::Signal(zero))
                    if zero == "0" =>
                {
                    self.expression(left)
                }
                (_, right) => Expression::Binary(inner(left), operator.clone(), Box::new(right)),
            },
            Expression::Index(word, bit) => match (self.expression(word), self.expression(bit)) {
                // A wire of one bit is declared without a range, and Verilog cannot index that.
                (word, Expression::Signal(zero)) if zero == "0" => binary(
                    binary(word, VerilogOp::BitAnd, number(1)),
                    VerilogOp::Ne,
                    number(0),
                ),
                (word, bit) => Expression::Index(Box::new(word), Box::new(bit)),
            },
            other => other.clone(),
        }
    }

    /// The lowest bit and the mask of the bit field that an expression names.
    fn field(&self, expression: &Expression) -> Option<[i64; 2]> {
        let Expression::Signal(name) = expression else {
            return None;
        };
        let part = |part| self.value(&format!("{}${part}", self.name(name)));
        Some([part("low")?, part("mask")?])
    }

    /// `word >> field` or `value << field`, as a shift and a mask.
    fn field_access(
        &self,
        left: &Expression,
        operator: &VerilogOp,
        field: &Expression,
    ) -> Expression {
        let [low, mask] = self.field(field).unwrap_or_default().map(number);
        match operator {
            VerilogOp::Shr => binary(
                binary(left.clone(), VerilogOp::Shr, low),
                VerilogOp::BitAnd,
                mask,
            ),
            _ => binary(
                binary(left.clone(), VerilogOp::BitAnd, mask),
                VerilogOp::Shl,
                low,
            ),
        }
    }

    /// `lanes[i]$terms[order[j]]` as `lanes$3$terms$7`.
    fn name(&self, name: &str) -> String {
        let mut name = name.replace('\n', "").trim_end_matches("$next").to_owned();
        while let Some((before, after)) = name.split_once(']') {
            let (list, index) = before.rsplit_once('[').expect("brackets come in pairs");
            let index = self
                .value(index)
                .map_or(index.to_owned(), |value| value.to_string());
            assert!(
                index.parse::<usize>().is_ok(),
                "`{index}` is no loop variable, literal or wiring"
            );
            name = format!("{list}${index}{after}");
        }
        name
    }

    fn value(&self, name: &str) -> Option<i64> {
        let turn = self.loops.iter().rfind(|(variable, _)| variable == name);
        turn.map(|(_, index)| *index as i64)
            .or_else(|| self.constants.get(name).copied())
    }
}

fn binary(left: Expression, operator: VerilogOp, right: Expression) -> Expression {
    Expression::Paren(Box::new(Expression::Binary(
        Box::new(left),
        operator,
        Box::new(right),
    )))
}

/// A signed literal, which leaves the signedness of its expression alone.
fn number(value: i64) -> Expression {
    let size = if value.unsigned_abs() < 1 << 31 {
        ""
    } else {
        "64'sd"
    };
    let digits = format!("{size}{}", value.unsigned_abs());
    Expression::Signal(if value < 0 {
        format!("(-{digits})")
    } else {
        digits
    })
}

/// The value of a name that [`number`] has made.
pub(super) fn number_value(name: &str) -> Option<i64> {
    let digits = name
        .trim_matches(['(', '-', ')'])
        .trim_start_matches("64'sd");
    let size = digits.parse::<u64>().ok()? as i64;
    Some(if name.starts_with("(-") {
        size.wrapping_neg()
    } else {
        size
    })
}
