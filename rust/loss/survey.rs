//! What the compiler needs to know about each node before it starts.

use crate::graph::{Graph, Node};
use crate::operation::Operation::{self, Add, Divide, Multiply, Negative, Subtract};

#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// What the node depends on.
    pub data: bool,
    pub parameters: bool,
    /// Which of its three forms the node is wanted in.
    pub exact: bool,
    pub product: bool,
    pub linear_uses: usize,
}

/// How a node that depends on both data and parameters can be multiplied out.
#[derive(Clone, Copy)]
pub enum Shape {
    /// A node that varies in time, multiplied or divided by one that does not.
    Scaling(Operation, usize, usize),
    Addition(Operation, usize, usize),
    Negation(usize),
    Other,
}

impl Shape {
    pub fn of(index: usize, node: Node, facts: &[Facts]) -> Self {
        match node {
            _ if !(facts[index].data && facts[index].parameters) => Self::Other,
            Node::Apply(operation @ (Add | Subtract), [a, b, _]) => Self::Addition(operation, a, b),
            Node::Apply(operation @ (Multiply | Divide), [a, b, _]) if !facts[b].data => {
                Self::Scaling(operation, a, b)
            }
            Node::Apply(Multiply, [a, b, _]) if !facts[a].data => Self::Scaling(Multiply, b, a),
            Node::Apply(Negative, [a, ..]) => Self::Negation(a),
            _ => Self::Other,
        }
    }
}

/// Finds what each node depends on, then from the roots down in which forms it is wanted.
pub fn survey(graph: &Graph, offers: &[[usize; 3]], demand: usize) -> Vec<Facts> {
    let mut facts: Vec<Facts> = Vec::with_capacity(graph.nodes.len());
    for node in &graph.nodes {
        let arguments = || node.arguments().iter().map(|&argument| facts[argument]);
        let data = matches!(node, Node::Column(_)) || arguments().any(|fact| fact.data);
        let parameters =
            matches!(node, Node::Parameter(_)) || arguments().any(|fact| fact.parameters);
        facts.push(Facts { data, parameters, ..Facts::default() });
    }
    facts[demand].linear_uses += 1;
    for &[low, high, capacity] in offers {
        facts[low].linear_uses += 1;
        facts[high].linear_uses += 1;
        facts[capacity].product = true;
    }
    for (index, &node) in graph.nodes.iter().enumerate().rev() {
        let shape = Shape::of(index, node, &facts);
        if facts[index].linear_uses > 0 {
            match shape {
                Shape::Scaling(_, row, by) => {
                    facts[row].linear_uses += 1;
                    facts[by].exact = true;
                }
                Shape::Addition(_, left, right) => {
                    facts[left].linear_uses += 1;
                    facts[right].linear_uses += 1;
                }
                Shape::Negation(argument) => facts[argument].linear_uses += 1,
                Shape::Other => facts[index].exact = true,
            }
        }
        if facts[index].product {
            match shape {
                Shape::Scaling(_, row, by) => (facts[row].product, facts[by].exact) = (true, true),
                _ => facts[index].exact = true,
            }
        }
        let own = facts[index];
        if own.exact && (own.parameters || !own.data) {
            node.arguments().iter().for_each(|&argument| facts[argument].exact = true);
        }
    }
    facts
}
