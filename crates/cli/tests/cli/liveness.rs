//! Fairness and LTL.
