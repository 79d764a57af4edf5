//! The bit-exact model and the cycle-accurate bench of a lutwave core.
