//! `eo lsp`, through its standard streams.

mod client;
mod protocol;
mod robustness;
mod runs;
mod sweeps;
mod workspace;

const BOOK: (&str, &str) = ("book.eo", "# A book.\n\n[title price] > book\n  price.times 2 > double\n");
const APP: (&str, &str) = ("app.eo", "# Sells.\n\n[args] > app\n  (book \"😀\" 21).double > @\n");
