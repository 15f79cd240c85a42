//! A market written as an expression graph: offers, demand and price limits.

use crate::clearing::Limits;
use crate::error::{Result, require, zeros};
use crate::graph::Graph;
use crate::loss::plan::Plan;

pub struct Program {
    pub(crate) graph: Graph,
    /// The nodes of each offer's low end, high end and capacity.
    pub(crate) offers: Vec<[usize; 3]>,
    pub(crate) demand: usize,
    pub(crate) limits: Limits,
    pub(crate) plan: Plan,
    /// The plan's data rows by steps, computed once for all objectives.
    pub(crate) data: Vec<f64>,
}

impl Program {
    pub fn new(
        graph: Graph,
        offers: Vec<[usize; 3]>,
        demand: usize,
        limits: Limits,
    ) -> Result<Self> {
        graph.check(demand, "demand")?;
        for (offer, nodes) in offers.iter().enumerate() {
            for (&node, part) in nodes.iter().zip(["low", "high", "capacity"]) {
                graph.check(node, &format!("{part} of offer {offer}"))?;
            }
        }
        let plan = Plan::new(&graph, &offers, demand);
        let mut data = zeros(plan.data_nodes.len(), graph.steps)?;
        graph.evaluate(&[], &plan.data_nodes, graph.steps, |step| step, &mut data);
        Ok(Self { graph, offers, demand, limits, plan, data })
    }

    /// The values of any nodes, nodes by steps.
    pub fn evaluate(
        &self,
        parameters: &[f64],
        nodes: &[usize],
        start: usize,
        stop: usize,
    ) -> Result<Vec<f64>> {
        self.check_parameters(parameters.len())?;
        self.check_steps(start, stop)?;
        nodes.iter().try_for_each(|&node| self.graph.check(node, "a requested value"))?;
        let mut out = zeros(nodes.len(), stop - start)?;
        self.graph.evaluate(parameters, nodes, stop - start, |offset| start + offset, &mut out);
        Ok(out)
    }

    pub(crate) fn check_parameters(&self, given: usize) -> Result<()> {
        let expected = self.graph.parameters;
        require!(given == expected, "the program has {expected} parameters, but got {given}");
        Ok(())
    }

    pub(crate) fn check_steps(&self, start: usize, stop: usize) -> Result<()> {
        let steps = self.graph.steps;
        require!(
            start <= stop && stop <= steps,
            "steps {start} to {stop} are not within the program's {steps} steps"
        );
        Ok(())
    }
}
