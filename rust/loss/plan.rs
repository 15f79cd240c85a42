//! A program as the kernel evaluates it: rows of values, and coefficients that multiply them.

use std::ops::Range;

use crate::graph::Node;
use crate::operation::Operation;

/// Row 0 holds ones. The data rows follow, then one row for each instruction.
pub const ONES: usize = 0;

/// An index into the coefficients and their rows.
pub type Term = usize;
/// Terms to add up. The first is the constant.
pub type Sum = Range<Term>;

pub enum Instruction {
    Sum(Sum),
    Apply(Operation, [Term; 3]),
}

#[derive(Clone)]
pub struct Offer {
    pub ends: [Sum; 2],
    pub capacity: Term,
}

#[derive(Default)]
pub struct Plan {
    pub data_nodes: Vec<usize>,
    pub instructions: Vec<Instruction>,
    pub offers: Vec<Offer>,
    pub demand: Sum,
    /// The row of each term.
    pub rows: Vec<usize>,
    /// A graph of its own that holds no columns.
    pub scalars: Vec<Node>,
    /// The scalar that is each term's coefficient.
    pub coefficients: Vec<usize>,
}

impl Plan {
    pub fn first_computed_row(&self) -> usize {
        1 + self.data_nodes.len()
    }

    /// The coefficient of each term for one candidate.
    pub fn coefficients(&self, parameters: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = Vec::with_capacity(self.scalars.len());
        for node in &self.scalars {
            values.push(match *node {
                Node::Constant(constant) => constant,
                Node::Parameter(index) => parameters[index],
                Node::Apply(operation, [a, b, c]) => {
                    operation.apply([values[a], values[b], values[c]])
                }
                Node::Column(_) => f64::NAN,
            });
        }
        self.coefficients.iter().map(|&scalar| values[scalar]).collect()
    }
}
