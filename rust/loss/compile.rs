//! Compiles the live part of a graph into the few shapes that the kernel evaluates.
//!
//! What depends on data alone becomes a row, computed once. What depends on parameters alone becomes
//! a coefficient, computed once a candidate. Band ends and demand become sums of coefficient x row,
//! which turns `fuel / efficiency + markup` into one fused multiply-add. Everything else keeps
//! NumPy's order of operations, so that no rounding flips a comparison or a capacity's sign.

use super::plan::{Instruction, ONES, Offer, Plan, Sum, Term};
use super::survey::{Facts, Shape, survey};
use crate::graph::{Graph, Node};
use crate::operation::Operation::{self, Add, Multiply, Subtract};

const ZERO: usize = 0;
const ONE: usize = 1;
/// A longer sum is stored in a row if several nodes use it.
const SHARED_TERMS: usize = 2;
/// A longer sum is stored in any case, which keeps compiling linear in the size of the graph.
const MOST_TERMS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Ones,
    Data(usize),
    Computed(usize),
}

/// A row and the scalar that multiplies it.
type Scaled = (Source, usize);

impl Plan {
    pub fn new(graph: &Graph, offers: &[[usize; 3]], demand: usize) -> Self {
        let mut compiler = Compiler::new(graph, offers, demand);
        for &[low, high, capacity] in offers {
            let ends = [low, high].map(|end| compiler.sum(&compiler.linear[end].clone()));
            let capacity = compiler.term(compiler.product[capacity]);
            compiler.plan.offers.push(Offer { ends, capacity });
        }
        compiler.plan.demand = compiler.sum(&compiler.linear[demand].clone());
        let Compiler { mut plan, sources, .. } = compiler;
        let mut data_rows = vec![None; graph.nodes.len()];
        for source in &sources {
            if let Source::Data(node) = *source
                && data_rows[node].is_none()
            {
                plan.data_nodes.push(node);
                data_rows[node] = Some(plan.data_nodes.len());
            }
        }
        let row = |source: &Source| match *source {
            Source::Ones => ONES,
            Source::Data(node) => data_rows[node].unwrap_or(ONES),
            Source::Computed(instruction) => plan.first_computed_row() + instruction,
        };
        plan.rows = sources.iter().map(row).collect();
        plan
    }
}

struct Compiler {
    plan: Plan,
    sources: Vec<Source>,
    /// Each node's value, rounded as NumPy rounds it.
    exact: Vec<Scaled>,
    /// The same with its scalar factors merged, which keeps the sign.
    product: Vec<Scaled>,
    /// The same multiplied out into a sum.
    linear: Vec<Vec<Scaled>>,
}

impl Compiler {
    fn new(graph: &Graph, offers: &[[usize; 3]], demand: usize) -> Self {
        let facts = survey(graph, offers, demand);
        let count = graph.nodes.len();
        let scalars = vec![Node::Constant(0.0), Node::Constant(1.0)];
        let mut this = Self {
            plan: Plan { scalars, ..Plan::default() },
            sources: Vec::new(),
            exact: vec![(Source::Ones, ZERO); count],
            product: vec![(Source::Ones, ZERO); count],
            linear: vec![Vec::new(); count],
        };
        for (index, (&node, own)) in graph.nodes.iter().zip(&facts).enumerate() {
            let shape = Shape::of(index, node, &facts);
            if own.exact {
                this.exact[index] = this.compile_exact(index, node, own, shape);
            }
            if own.product {
                this.product[index] = match shape {
                    Shape::Scaling(operation, row, by) => {
                        this.scale(this.product[row], operation, by)
                    }
                    _ => this.exact[index],
                };
            }
            if own.linear_uses > 0 {
                let mut terms = this.compile_linear(index, shape);
                let rows = terms.iter().filter(|term| term.0 != Source::Ones).count();
                if rows > if own.linear_uses > 1 { SHARED_TERMS } else { MOST_TERMS } {
                    let sum = this.sum(&terms);
                    terms = vec![this.emit(Instruction::Sum(sum))];
                }
                this.linear[index] = terms;
            }
        }
        this
    }

    fn compile_exact(&mut self, index: usize, node: Node, own: &Facts, shape: Shape) -> Scaled {
        match (node, shape) {
            _ if own.data && !own.parameters => (Source::Data(index), ONE),
            (_, Shape::Scaling(Multiply, row, by)) if self.exact[row].1 == ONE => {
                self.scale(self.exact[row], Multiply, by)
            }
            (Node::Apply(operation, arguments), _) if own.data => {
                let terms = arguments.map(|argument| self.term(self.exact[argument]));
                self.emit(Instruction::Apply(operation, terms))
            }
            (Node::Apply(operation, arguments), _) => {
                let arguments = arguments.map(|argument| self.exact[argument].1);
                (Source::Ones, self.scalar(Node::Apply(operation, arguments)))
            }
            (leaf, _) => (Source::Ones, self.scalar(leaf)),
        }
    }

    fn compile_linear(&mut self, index: usize, shape: Shape) -> Vec<Scaled> {
        let (mut terms, operation, added) = match shape {
            Shape::Other => return vec![self.exact[index]],
            Shape::Scaling(operation, row, by) => {
                let terms = self.linear[row].clone();
                return terms.into_iter().map(|term| self.scale(term, operation, by)).collect();
            }
            Shape::Negation(argument) => (Vec::new(), Subtract, argument),
            Shape::Addition(operation, left, right) => {
                (self.linear[left].clone(), operation, right)
            }
        };
        for (source, scalar) in self.linear[added].clone() {
            match terms.iter_mut().find(|term| term.0 == source) {
                Some(term) => term.1 = self.combine(operation, term.1, scalar),
                None => terms.push((source, self.combine(operation, ZERO, scalar))),
            }
        }
        terms
    }

    fn scale(&mut self, (source, scalar): Scaled, operation: Operation, by: usize) -> Scaled {
        (source, self.combine(operation, scalar, self.exact[by].1))
    }

    fn combine(&mut self, operation: Operation, left: usize, right: usize) -> usize {
        match (operation, left) {
            (Add, ZERO) | (Multiply, ONE) => right,
            _ => self.scalar(Node::Apply(operation, [left, right, right])),
        }
    }

    fn scalar(&mut self, node: Node) -> usize {
        self.plan.scalars.push(node);
        self.plan.scalars.len() - 1
    }

    fn term(&mut self, (source, scalar): Scaled) -> Term {
        self.sources.push(source);
        self.plan.coefficients.push(scalar);
        self.sources.len() - 1
    }

    fn sum(&mut self, terms: &[Scaled]) -> Sum {
        let constant = terms.iter().find(|term| term.0 == Source::Ones);
        let start = self.term(*constant.unwrap_or(&(Source::Ones, ZERO)));
        for &term in terms.iter().filter(|term| term.0 != Source::Ones) {
            self.term(term);
        }
        start..self.sources.len()
    }

    fn emit(&mut self, instruction: Instruction) -> Scaled {
        self.plan.instructions.push(instruction);
        (Source::Computed(self.plan.instructions.len() - 1), ONE)
    }
}
