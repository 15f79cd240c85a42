//! The numerics of mosim: exact clearing, expression graphs and calibration losses.
//!
//! Matrices are flat slices in row-major order. Only `binding` knows about Python.

#[cfg(feature = "python")]
mod binding;
pub mod clearing;
pub mod curve;
pub mod error;
pub mod graph;
pub mod loss;
pub mod operation;
pub mod program;
#[cfg(test)]
mod tests;
