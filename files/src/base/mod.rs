//! What every layer needs: threads, the memory budget, messages, and helpers for Arrow's types.

pub mod budget;
pub mod columns;
pub mod file;
pub mod format;
pub mod leaves;
pub mod observer;
pub mod order;
pub mod parallel;
pub mod plain;
pub mod row_error;
pub mod session;
pub mod sizes;
pub mod words;
