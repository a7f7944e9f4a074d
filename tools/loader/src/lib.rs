//! Reads edge dumps into Cairn stores.
