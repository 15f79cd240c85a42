//! What the core reports in place of a panic.

#[derive(Debug, PartialEq)]
pub enum Error {
    Invalid(String),
    OutOfMemory,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Returns `Error::Invalid` with the formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::Error::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use require;

/// A matrix whose size the caller chose: a failed allocation must not abort the interpreter.
pub fn zeros(rows: usize, columns: usize) -> Result<Vec<f64>> {
    let length = rows.checked_mul(columns).ok_or(Error::OutOfMemory)?;
    bytemuck::allocation::try_zeroed_vec(length).map_err(|()| Error::OutOfMemory)
}
