//! What EO's library takes from Java: `Pattern`, `String.format` and `Double.toString`.
//!
//! It knows nothing of EO. Its tests compare it with a JVM.

mod decimal;
mod escapes;
pub mod format;
pub mod regex;

pub use decimal::double_to_string;
pub use escapes::unescaped;
