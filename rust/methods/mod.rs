//! One module per method, all built on `model` and `kernel`.
