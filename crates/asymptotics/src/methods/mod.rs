//! The theorems. Each takes a pointwise system or a recurrence, and gives the parts of its coefficients or says why it
//! does not apply.

pub(crate) mod birkhoff;
pub(crate) mod entire;
pub(crate) mod fit;
pub(crate) mod goursat;
pub(crate) mod hayman;
pub(crate) mod meinardus;
pub(crate) mod positive;
pub(crate) mod signed;
pub(crate) mod splitting;
