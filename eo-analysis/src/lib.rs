//! The analysis of EO projects.
